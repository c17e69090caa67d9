"""A task's criteria as kernels read them. `tables.py` fills the arrays."""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined


class Costs(NamedTuple):
    """The criteria: the objectives, and then the other sums that have limits."""

    objectives: int
    is_sum: Array
    empty: Array  # the value before any job: 0 for a sum, and a lower bound for a maximum
    ceiling: Array  # the most that a criterion may be; only ever ask whether a value is above it
    first: Array  # by criterion and job: the cost's first segment; a job that does not count costs `empty`
    until: Array  # by segment: the last time at which it holds
    slope: Array
    intercept: Array


@inlined
def cost_at(costs: Costs, criterion: int, job: int, time: Value) -> Value:
    segment = costs.first[criterion, job]
    while time > costs.until[segment]:
        segment += 1
    return costs.slope[segment] * time + costs.intercept[segment]


@inlined
def charged(costs: Costs, criterion: int, value: Value, job: int, time: Value) -> Value:
    """The criterion's value once this job has completed at this time."""
    cost = cost_at(costs, criterion, job, time)
    return value + cost if costs.is_sum[criterion] else max(value, cost)
