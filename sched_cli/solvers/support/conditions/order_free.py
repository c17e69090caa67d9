"""Time laws under which a set of jobs ends at the same time in any order.

The end of the last position is then known before its job is, and replacing a job by a smaller one delays nothing.
The backward rules and Moore's rule need no more than that.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import chain

from sched_cli.model.formula import EARLIER_WORK
from sched_cli.model.numbers import INFINITY, Number, absolute, divide, simplify, to_float
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.separable import separable_law

# Under these, one machine runs one job after another and is never idle.
WITHOUT_WAITING = frozenset({Feature.DEADLINES, Feature.PRECEDENCE, Feature.LINEAR_TIMES, Feature.GENERAL_TIMES})
VARIABLE_TIMES = frozenset({Feature.LINEAR_TIMES, Feature.GENERAL_TIMES})
VARIABLE_ORDER_FREE_LAWS = "b_j(a+bt), p_j(a+bS) or p_j+g(r)"
ORDER_FREE_LAWS = f"fixed times, {VARIABLE_ORDER_FREE_LAWS}"
NEEDS_ORDER_FREE_LAW = f"it needs a time law under which the order does not change the makespan: {ORDER_FREE_LAWS}"
# Between two looks at the clock. They are few, since proportional times grow to thousands of digits.
JOBS_BETWEEN_CHECKS = 64


class Load(ABC):
    """A set of jobs that runs from the start without a gap. It is empty at first."""

    size: Sequence[Number]  # by job; a smaller job in the place of a larger one makes the end no later
    end: Number

    @abstractmethod
    def add(self, job: int) -> None: ...

    @abstractmethod
    def remove(self, job: int) -> None: ...


def order_free_load(task: Task) -> Load | None:
    """An empty load; None if the order of the jobs can change the time at which the last one ends."""
    base, rate, formulas = task.times
    if Feature.LINEAR_TIMES in task.features:
        # A job of rate -1 ends at one time whenever it starts, so its start cannot be told from its end.
        if not are_proportional(base, rate) or -1 in rate:
            return None
        if min(rate) >= 0:  # taking a job away then shrinks any rounding error
            return _ProportionalLoad(task.start, base, rate)
        return _without_drift(_ProportionalLoad, task.start, base, rate)
    if formulas is None:
        return _without_drift(_FixedLoad, task.start, base)
    law = separable_law(task)
    if law is None or not law.factor.keys() <= {(), (EARLIER_WORK,)} or (law.depends_on_work and law.extra):
        return None
    factor = law.factor.get((), 0), law.factor.get((EARLIER_WORK,), 0)
    return _without_drift(_SeparableLoad, task.start, law.size, factor, law.by_position(law.extra))


class _FixedLoad(Load):
    def __init__(self, start: Number, lengths: Sequence[Number]) -> None:
        self.size, self.end = lengths, start

    def add(self, job: int) -> None:
        self.end += self.size[job]

    def remove(self, job: int) -> None:
        self.end -= self.size[job]


class _ProportionalLoad(Load):
    """Each job multiplies a + bt by a factor of its own."""

    def __init__(self, start: Number, base: Sequence[Number], rate: Sequence[Number]) -> None:
        self.base, self.rate, self.end = base, rate, start
        self.size = [own_base + own_rate * start for own_base, own_rate in zip(base, rate)]

    def add(self, job: int) -> None:
        self.end = simplify(self.end * (1 + self.rate[job]) + self.base[job])

    def remove(self, job: int) -> None:
        self.end = divide(self.end - self.base[job], 1 + self.rate[job])


class _SeparableLoad(Load):
    """A job takes size * (a + bS) + g(r), where `factor` is a and b, and `extra` is g by position."""

    def __init__(
        self, start: Number, size: Sequence[Number], factor: Sequence[Number], extra: Sequence[Number]
    ) -> None:
        self.size, self.end, self.extra = size, start, extra
        self.constant, self.growth = factor
        self.count = 0
        self.work: Number = 0

    def add(self, job: int) -> None:
        self.end += self._length(job)
        self.count, self.work = self.count + 1, self.work + self.size[job]

    def remove(self, job: int) -> None:
        self.count, self.work = self.count - 1, self.work - self.size[job]
        self.end -= self._length(job)

    def _length(self, job: int) -> Number:
        return self.size[job] * (self.constant + self.growth * self.work) + self.extra[self.count]


def _without_drift(kind: Callable[..., Load], start: Number, *columns: Sequence[Number]) -> Load:
    """Floats are added up exactly, since a long job's rounding error would outlast it and delay the short ones."""
    if float not in map(type, chain(*columns)):
        return kind(start, *columns)
    return _RoundedLoad(kind(start, *([Fraction(value) for value in column] for column in columns)))


class _RoundedLoad(Load):
    """An exact load that shows floats, which meet a deadline to the tolerance."""

    def __init__(self, exact: Load) -> None:
        self.exact, self.size, self.end = exact, list(map(to_float, exact.size)), exact.end

    def add(self, job: int) -> None:
        self.exact.add(job)
        self.end = to_float(self.exact.end)

    def remove(self, job: int) -> None:
        self.exact.remove(job)
        self.end = to_float(self.exact.end)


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
