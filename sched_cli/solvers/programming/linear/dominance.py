"""Pairs of jobs that some optimal schedule ends in a known order."""

from itertools import pairwise

from sched_cli.model.cost import Cost
from sched_cli.model.measure import Measure
from sched_cli.model.task import Task
from sched_cli.solvers.preemption.conditions import FREE
from sched_cli.solvers.preemption.levels import height


def measures_of(task: Task) -> list[Measure]:
    """Those that `task.deadlines` does not cover."""
    return [*task.merged_objectives, *(limit.measure for limit in task.sum_limits)]


def is_as_urgent(task: Task, job: int, other: int) -> bool:
    """Whether every deadline and maximum that allows the job to end at some time allows the other to."""
    if min(task.deadlines[job].time, task.horizon) > task.deadlines[other].time:
        return False
    return all(
        job in measure.costs and _is_nonnegative(_excess(measure, job, other), task)
        for measure in measures_of(task)
        if not measure.is_sum and other in measure.costs
    )


def gains_as_much(task: Task, job: int, other: int) -> bool:
    """Whether, of two completion times, giving the job the earlier one and the other the later raises no sum."""
    return all(_is_nondecreasing(_excess(measure, job, other)) for measure in measures_of(task) if measure.is_sum)


def _excess(measure: Measure, job: int, other: int) -> Cost:
    return measure.costs.get(job, FREE).plus(measure.costs.get(other, FREE).times(-1))


def _is_nonnegative(function: Cost, task: Task) -> bool:
    sides = [height(line, time) for time, pair in zip(function.breaks, pairwise(function.lines)) for line in pair]
    return min([function.at(task.start), function.at(task.horizon), *sides]) >= 0


def _is_nondecreasing(function: Cost) -> bool:
    steps = [height(b, time) - height(a, time) for time, (a, b) in zip(function.breaks, pairwise(function.lines))]
    return min([*steps, *(line.slope for line in function.lines)]) >= 0
