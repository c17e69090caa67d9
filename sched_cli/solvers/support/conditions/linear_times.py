"""Time laws under which a job that starts at t takes base + rate * t. Fixed times are those of rate 0."""

from collections.abc import Sequence

from sched_cli.model.numbers import INFINITY, Number, absolute, divide
from sched_cli.model.task import Task


def are_proportional(base: Sequence[Number], rate: Sequence[Number]) -> bool:
    """Whether the times are all fixed, or all multiples of one a + bt."""
    a, b = next((line for line in zip(base, rate) if line[1]), (1, 0))
    return not b or all(own_base * b == own_rate * a for own_base, own_rate in zip(base, rate))


def proportional_sizes(task: Task) -> Sequence[Number] | None:
    """By job, a number in proportion to its length at any start; None unless the times are proportional."""
    base, rate, formulas = task.times
    if formulas is not None or not are_proportional(base, rate):
        return None
    return list(map(absolute, rate)) if any(rate) else base


def stays_shorter(task: Task, job: int, other: int) -> bool:
    """Whether a job that is no longer than the other at the machine's start is no longer at any later time."""
    base, rate, _ = task.times
    # Two lengths that shrink in proportion cross only at 0, which no schedule passes.
    return rate[job] <= rate[other] or (rate[job] <= 0 and base[job] * rate[other] == base[other] * rate[job])


def relative_growth(task: Task, job: int, setup: Number = 0) -> Number:
    """The job's rate over its length, setup included. Two neighbours end soonest if the greater goes first."""
    rate = task.times.rate[job]
    length = setup + task.times.base[job] + rate * (task.start + setup)
    if not length:
        return -INFINITY if rate < 0 else INFINITY
    return divide(rate, length)
