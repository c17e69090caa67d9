"""Pairs of jobs that some optimal schedule ends in a known order."""

from collections.abc import Collection
from itertools import pairwise, permutations

from sched_cli.model.cost import FREE, Cost
from sched_cli.model.task import Task
from sched_cli.solvers.support.conditions.criteria import criteria_of, is_never_above

Pair = tuple[int, int]  # the first ends no later than the second


def postponed_pairs(task: Task, jobs: Collection[int], postponable: Collection[int]) -> set[Pair]:
    """A job that can be put off at no harm to the others, and pays nothing for it, follows those that are as urgent."""
    sums = [measure for measure in criteria_of(task) if measure.is_sum]
    free = [job for job in postponable if all(measure.costs.get(job, FREE) == FREE for measure in sums)]
    return _without_ties({(i, j) for i in jobs for j in free if i != j and _is_as_urgent(task, i, j)})


def exchanged_pairs(task: Task, jobs: Collection[int]) -> set[Pair]:
    """Of preemptive jobs on P or Q, one that is no longer, no later and as urgent can take the earlier end of two."""
    lengths, release = task.times.base, task.release
    pairs = ((i, j) for i, j in permutations(jobs, 2) if lengths[i] <= lengths[j] and release[i] <= release[j])
    return _without_ties({pair for pair in pairs if _is_as_urgent(task, *pair) and _gains_as_much(task, *pair)})


def _without_ties(pairs: set[Pair]) -> set[Pair]:
    return {(i, j) for i, j in pairs if i < j or (j, i) not in pairs}


def _is_as_urgent(task: Task, job: int, other: int) -> bool:
    """Whether every deadline and maximum that allows the job to end at some time allows the other to."""
    if min(task.deadlines[job].time, task.horizon) > task.deadlines[other].time:
        return False
    return all(
        job in measure.costs and is_never_above(measure.costs[other], measure.costs[job], task.start)
        for measure in criteria_of(task)
        if not measure.is_sum and other in measure.costs
    )


def _gains_as_much(task: Task, job: int, other: int) -> bool:
    """Whether, of two completion times, giving the job the earlier one and the other the later raises no sum."""
    sums = [measure.costs for measure in criteria_of(task) if measure.is_sum]
    return all(_is_nondecreasing(costs.get(job, FREE).plus(costs.get(other, FREE).times(-1))) for costs in sums)


def _is_nondecreasing(function: Cost) -> bool:
    steps = [b.at(time) - a.at(time) for time, (a, b) in zip(function.breaks, pairwise(function.lines))]
    return min([*steps, *(line.slope for line in function.lines)]) >= 0
