"""Lawler and Moore's (1969) dynamic program for K sums of late jobs' weights, in O(n W_1 ... W_K)."""

import math
from operator import le
from typing import NamedTuple

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, common_unit, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver, infeasible, optimal
from sched_cli.solvers.support.conditions.criteria import criteria_of
from sched_cli.solvers.support.conditions.due_jobs import DueJobs, by_date, deadline_fault, due_jobs
from sched_cli.solvers.support.conditions.order_free import are_proportional
from sched_cli.solvers.support.grid import most_units
from sched_cli.timing.timetables import sequence_schedule, then_the_rest

_STEPS_PER_FRACTION = 5000


class Axis(NamedTuple):
    """A sum as a coordinate of the table."""

    unit: Number
    losses: list[int]  # by job, in units
    size: int
    is_objective: bool


class LateJobs(Solver):
    """Jobs that are on time run by due date, and the late ones after them all.

    After each job in that order, a state is the late weight so far in each sum, and holds the earliest end of the jobs
    on time. A step makes the next job late or, if it can be, on time.
    """

    name = "late-jobs"
    method = Method.POLYNOMIAL
    running_time = "O(n^(K+1)) for K counts of late jobs, O(n W_1 ... W_K) with weights"
    source = "Lawler and Moore (1969); Agnetis, Mirchandani, Pacciarelli and Pacifici (2004)"
    conditions = (
        "A minimum or a front of sum U and sum wU, within bounds on such sums, with one due date for each job; other"
        " jobs may have deadlines or bounds on max criteria; fixed times, b_j(a+bt), or releases in order of due date."
    )
    handles = frozenset({Feature.DEADLINES, Feature.RELEASES, Feature.LINEAR_TIMES})

    def misfit(self, task: Task) -> str | None:
        if task.goal not in (Goal.MINIMUM, Goal.FRONT):
            return "it finds a minimum or a front"
        if isinstance(due := due_jobs(task, criteria_of(task, merged=False)), str):
            return due
        if not task.has_exact_times:
            return NEEDS_EXACT_TIMES
        if not are_proportional(task.times.base, task.times.rate):
            return "it needs fixed times or b_j(a+bt)"
        if Feature.RELEASES in task.features:
            if Feature.LINEAR_TIMES in task.features or len(task.sum_limits) < len(task.limits):
                return "with release dates it needs fixed times and no bound on a max criterion"
            releases = [task.release[job] for job in by_date(task, due.optional)[0]]
            if not all(map(le, releases, releases[1:])):
                return "it needs jobs that are released later to be due no earlier"
        return None

    def method_for(self, task: Task) -> Method:
        are_counts = all(max(axis.losses) <= 1 for axis in _axes(task, task.objectives))
        return Method.POLYNOMIAL if are_counts else Method.PSEUDO_POLYNOMIAL

    def work(self, task: Task) -> float:
        per_cell = _STEPS_PER_FRACTION if Feature.LINEAR_TIMES in task.features else 1
        return to_float(len(task.ids) * _cells(_smallest_axes(task)) * per_cell)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.single.late_jobs_kernel import on_time_orders

        if reason := deadline_fault(task):
            return infeasible(reason)
        due, axes = due_jobs(task, criteria_of(task, merged=False)), _smallest_axes(task)
        assert isinstance(due, DueJobs)
        losses, sizes = list(zip(*(axis.losses for axis in axes))), tuple(axis.size for axis in axes)
        units = [axis.unit for axis in axes if axis.is_objective]
        orders = on_time_orders(task, due, losses, sizes, units, budget) if min(sizes) > 0 else []
        return optimal(*(sequence_schedule(task, then_the_rest(task, order)) for order in orders))


def _smallest_axes(task: Task) -> list[Axis]:
    """A combination is one axis or one for each term."""
    return min((_axes(task, objectives) for objectives in {task.merged_objectives, task.objectives}), key=_cells)


def _cells(axes: list[Axis]) -> int:
    return math.prod(max(1, axis.size) for axis in axes)


def _axes(task: Task, objectives: tuple[Measure, ...]) -> list[Axis]:
    measures = list(dict.fromkeys([*objectives, *(limit.measure for limit in task.sum_limits)]))
    axes = []
    for measure in measures:
        weights: list[Number] = [0] * len(task.ids)
        for job, cost in measure.costs.items():
            weights[job] = cost.lines[-1].intercept
        unit = common_unit(weights)
        losses = [int(weight // unit) for weight in weights]
        limits = [limit for limit in task.sum_limits if limit.measure is measure]
        ceilings = [most_units(limit.value, unit, limit.strict) for limit in limits]
        axes.append(Axis(unit, losses, min([sum(losses), *ceilings]) + 1, measure in objectives))
    return axes
