"""Recognises earliness and tardiness around one due date, and gives the orders that its schedules are made of."""

from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import sole_objective


class Weights(NamedTuple):
    due: Number
    early: Sequence[Number]  # by job
    tardy: Sequence[Number]


def weights_around_due_date(task: Task) -> Weights | None:
    measure = sole_objective(task)
    if task.features != {Feature.FALLING_COSTS} or task.limits or not (measure and measure.is_sum):
        return None
    costs = [measure.costs[job] for job in task.jobs if job in measure.costs]
    dates = {time for cost in costs for time in cost.breaks}
    if len(costs) < len(task.ids) or len(dates) != 1 or any(cost.has_step() for cost in costs):
        return None
    early, tardy = [-cost.lines[0].slope for cost in costs], [cost.lines[-1].slope for cost in costs]
    return Weights(dates.pop(), early, tardy) if min(*early, *tardy) >= 0 else None


def by_ratio(task: Task, weights: Sequence[Number]) -> list[int]:
    """The jobs from the one that belongs nearest to the due date."""
    return sorted(task.jobs, key=lambda job: divide(task.times.base[job], weights[job]) if weights[job] else INFINITY)


def without_gaps(task: Task, order: Sequence[int], time: Number) -> Schedule:
    return [Piece(job, 0, time, time := simplify(time + task.times.base[job])) for job in order]
