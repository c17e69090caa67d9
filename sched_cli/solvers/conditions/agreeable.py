"""Orders on which several priorities agree."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import takewhile
from operator import le
from typing import Any

from sched_cli.model.cost import Cost
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.task import Task
from sched_cli.solvers.conditions.criteria import are_alike

# A value for each job, lower for the job that should go first.
Priority = Sequence[Any] | Mapping[int, Any]
_Pair = tuple[Number, Number]

_NEVER_URGENT = (INFINITY, INFINITY)


def agreeable_order(jobs: Iterable[int], priorities: Sequence[Priority]) -> list[int] | None:
    """An order of these jobs along which no priority falls; None if there is none."""
    order = list(jobs)
    for priority in priorities:
        order.sort(key=priority.__getitem__)
    for priority in priorities[:-1]:
        values = [priority[job] for job in order]
        if not all(map(le, values, values[1:])):
            return None
    return order


def urgency(task: Task, measure: Measure) -> list[Priority] | None:
    """Priorities such that, of two completion times, the measure never gains if the more urgent job gets the later.

    In a sum the more urgent job's cost grows no slower at any time; in a maximum it is no lower. None if the costs have
    shapes that this cannot compare. A job that the measure ignores is the least urgent.
    """
    costs = measure.costs.values()
    keys: Sequence[Callable[[Cost], _Pair | None]] = (_growth,) if measure.is_sum else (_height, _tardiness)
    if are_alike(measure):
        pairs: list[Any] = [(0, 0)] * len(costs)
    else:
        attempts = (list(takewhile(bool, map(key, costs))) for key in keys)
        if not (pairs := next((attempt for attempt in attempts if len(attempt) == len(costs)), [])):
            return None
    by_job = [_NEVER_URGENT] * len(task.ids)
    for job, pair in zip(measure.costs, pairs):
        by_job[job] = pair
    return [priority for priority in zip(*by_job) if priority.count(priority[0]) < len(priority)]


def _growth(cost: Cost) -> _Pair | None:
    if (line := cost.as_line()) is None:
        return _tardiness(cost)
    return (-INFINITY, -line.slope) if line.slope else _NEVER_URGENT


def _height(cost: Cost) -> _Pair | None:
    line = cost.as_line()
    return line and (-line.slope, -line.intercept)


def _tardiness(cost: Cost) -> _Pair | None:
    ramp = cost.as_tardiness()
    return ramp and (ramp[0], -ramp[1])
