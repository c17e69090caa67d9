"""Time laws under which a set of jobs ends at the same time in any order.

The end of the last position is then known before its job is, and replacing a job by a smaller one delays nothing.
The backward rules and Moore's rule need no more than that.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from sched_cli.model.formula import EARLIER_WORK
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.conditions.time_laws.linear import are_proportional
from sched_cli.solvers.conditions.time_laws.separable import SeparableLaw, separable_law

VARIABLE_TIMES = frozenset({Feature.LINEAR_TIMES, Feature.GENERAL_TIMES})
ORDER_FREE_LAWS = "fixed times, b_j(a+bt), p_j(a+bS) or p_j+g(r)"
NEEDS_ORDER_FREE_LAW = f"it needs a time law under which the order does not change the makespan: {ORDER_FREE_LAWS}"
# A step can be slow, since proportional times grow to thousands of digits.
JOBS_BETWEEN_CHECKS = 64


class Load(ABC):
    """A set of jobs that runs from the start without a gap. It is empty at first."""

    size: Sequence[Number]  # by job
    end: Number

    @abstractmethod
    def add(self, job: int) -> None: ...

    @abstractmethod
    def remove(self, job: int) -> None: ...


class _FixedLoad(Load):
    def __init__(self, task: Task) -> None:
        self.size, self.end = task.times.base, task.start

    def add(self, job: int) -> None:
        self.end += self.size[job]

    def remove(self, job: int) -> None:
        self.end -= self.size[job]


class _ProportionalLoad(Load):
    """Each job multiplies a + bt by a factor of its own."""

    def __init__(self, task: Task) -> None:
        self.base, self.rate, self.end = task.times.base, task.times.rate, task.start
        self.size = [base + rate * task.start for base, rate in zip(self.base, self.rate)]

    def add(self, job: int) -> None:
        self.end = simplify(self.end * (1 + self.rate[job]) + self.base[job])

    def remove(self, job: int) -> None:
        self.end = divide(self.end - self.base[job], 1 + self.rate[job])


class _SeparableLoad(Load):
    """A job takes size * (a + bS) + g(r)."""

    def __init__(self, task: Task, law: SeparableLaw) -> None:
        self.size, self.end, self.extra = law.size, task.start, law.by_position(law.extra)
        self.constant, self.growth = law.factor.get((), 0), law.factor.get((EARLIER_WORK,), 0)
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


def empty_load(task: Task) -> Load | None:
    """None if the order of the jobs can change the time at which the last one ends."""
    if Feature.LINEAR_TIMES in task.features:
        base, rate, _ = task.times
        # A job of rate -1 ends at one time whenever it starts, so its start cannot be told from its end.
        return _ProportionalLoad(task) if are_proportional(base, rate) and -1 not in rate else None
    if Feature.GENERAL_TIMES not in task.features:
        return _FixedLoad(task)
    law = separable_law(task)
    if law is None or not law.factor.keys() <= {(), (EARLIER_WORK,)} or (law.depends_on_work and law.extra):
        return None
    return _SeparableLoad(task, law)


def load_of(task: Task) -> Load:
    """`empty_load`, for a task that is known to have one."""
    load = empty_load(task)
    assert load is not None
    return load
