"""Orders on which several priorities agree, and the priorities that a criterion gives its jobs."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile
from operator import le
from typing import Any

from sched_cli.model.cost import Cost
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.task import Task
from sched_cli.solvers.support.conditions.criteria import are_alike

# A value for each job, lower for the job that should go first.
Priority = Sequence[Any] | Mapping[int, Any]
_Pair = tuple[Number, Number]  # a job's place in two priorities, which must agree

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
    """Priorities such that a job that leads another in all of them should have the earlier of two completion times.

    In a sum the more urgent job's cost grows no slower at any time; in a maximum it is no lower. None if the costs have
    shapes that this cannot compare. A job that the measure ignores is the least urgent.
    """
    if (pairs := _pairs(measure)) is None:
        return None
    by_job = [_NEVER_URGENT] * len(task.ids)
    for job, pair in zip(measure.costs, pairs):
        by_job[job] = pair
    # A priority in which all jobs are equal says nothing.
    return [priority for priority in zip(*by_job) if priority.count(priority[0]) < len(priority)]


def _pairs(measure: Measure) -> Sequence[Any] | None:
    """A pair for each cost, by the first way to compare costs that suits them all."""
    costs = measure.costs.values()
    if are_alike(measure):
        return [(0, 0)] * len(costs)
    for pair_of in [_as_term_of_sum] if measure.is_sum else [_as_line, _as_tardiness]:
        if len(pairs := list(takewhile(bool, map(pair_of, costs)))) == len(costs):
            return pairs
    return None


def _as_term_of_sum(cost: Cost) -> _Pair | None:
    """A line grows like the tardiness of a job that has always been due."""
    if (line := cost.as_line()) is None:
        return _as_tardiness(cost)
    return (-INFINITY, -line.slope) if line.slope else _NEVER_URGENT


def _as_line(cost: Cost) -> _Pair | None:
    """Steeper and higher is more urgent."""
    line = cost.as_line()
    return line and (-line.slope, -line.intercept)


def _as_tardiness(cost: Cost) -> _Pair | None:
    """Due earlier and heavier is more urgent."""
    ramp = cost.as_tardiness()
    return ramp and (ramp[0], -ramp[1])
