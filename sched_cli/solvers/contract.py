"""What a solver states, is asked and answers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.model.numbers import Number
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget

NEEDS_EXACT_TIMES = "it needs times that are exact numbers"
# Estimates of work are worst cases, so this is far above any machine's real pace.
HOPELESS_STEPS_PER_SECOND = 1e10


class Outcome(NamedTuple):
    """Schedules within the task's limits, and what is proved of them.

    `proved` says that one of them is optimal, that they cover the whole front or, if there is none, that the task is
    infeasible. Worse and dominated schedules may be among them.
    """

    schedules: Sequence[Schedule] = ()
    proved: bool = False
    bound: Number | None = None  # a proved lower bound on a minimum; it is what makes an answer approximate
    floating: bool = False  # the search compared floats
    reason: str | None = None  # why there is no schedule
    solver: str | None = None  # dispatch fills in these two
    method: Method | None = None


def optimal(*schedules: Schedule, floating: bool = False) -> Outcome:
    return Outcome(schedules, proved=True, floating=floating)


def infeasible(reason: str | None = None) -> Outcome:
    return Outcome(proved=True, reason=reason)


class Solver(ABC):
    """An algorithm with its conditions. A solver keeps no state between calls."""

    name: str
    method: Method  # at best; see `method_for`
    running_time: str
    source: str
    conditions: str  # one sentence, for people
    handles: frozenset[Feature] = frozenset()  # a task with any other feature is never offered
    is_anytime = False  # it often ends long before its worst case, and has a bound to show when it is stopped
    is_portfolio = False  # it runs the other exponential solvers itself, so none is tried after it

    @abstractmethod
    def misfit(self, task: Task) -> str | None:
        """Why the solver does not fit, as in "it needs equal weights"; None if it does.

        Judge the limits by their measures, not by their values: reductions ask with stand-in values. Any limit may
        be strict.
        """

    @abstractmethod
    def solve(self, task: Task, budget: Budget) -> Outcome:
        """Solve a task that fits. Raise MemoryError to give way to another solver."""

    def method_for(self, task: Task) -> Method:
        """The class of the worst case on tasks like this one."""
        return self.method

    def work(self, task: Task) -> float:
        """Roughly how many steps of compiled code it takes; a step of plain Python counts 50."""
        return 0

    def anytime_form(self) -> "Solver | None":
        """For a solver that is anytime on some tasks only: the same solver, with conditions that admit just those."""
        return None

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        """Whether tightening strict limits on this solver reaches the end of this front in polynomially many runs."""
        return False

    def objection(self, task: Task) -> str | None:
        """`misfit`, after the test of the features."""
        if not task.features <= self.handles:
            return f"it does not handle {next(f.value for f in Feature if f in task.features - self.handles)}"
        return self.misfit(task)
