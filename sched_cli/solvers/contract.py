"""What a solver states, is asked and answers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence, Set
from typing import NamedTuple

from sched_cli.model.lower_set import LowerSet
from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget

NEEDS_EXACT_TIMES = "it needs times that are exact numbers"
# Estimates of work are worst cases, so this is far above any machine's real pace.
HOPELESS_STEPS_PER_SECOND = 1e10

# Groups of features, by which a solver, a heuristic, a bound or a reduction names what it accepts. They never grow:
# whatever accepts a later feature names it beside them.
_CONSTRAINTS = frozenset({Feature.SEVERAL_MACHINES, Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE})
_MACHINES = frozenset({Feature.SPEEDS, Feature.UNRELATED_MACHINES})
SEQUENCE_FEATURES = _CONSTRAINTS.union(  # each job runs once, in one piece, on one machine
    _MACHINES,
    {Feature.SERIAL_BATCHES, Feature.PARALLEL_BATCHES, Feature.ITEM_AVAILABILITY, Feature.CAPACITY, Feature.SIZES},
    {Feature.SETUPS, Feature.GROUPS, Feature.LINEAR_TIMES, Feature.GENERAL_TIMES},
)
SHOP_FEATURES = _CONSTRAINTS | {Feature.SHOP}
PREEMPTIVE_FEATURES = SHOP_FEATURES | _MACHINES | {Feature.PREEMPTION, Feature.COMPRESSION}
PLANT_FEATURES = (SHOP_FEATURES | _MACHINES).union(  # fixed times, without batches or groups
    {Feature.ELIGIBILITY, Feature.FLEXIBILITY, Feature.PERMUTATION, Feature.NO_WAIT, Feature.BLOCKING},
    {Feature.CHANGEOVERS, Feature.SETUP_COSTS, Feature.BREAKS, Feature.RESUMING, Feature.SHIFTS},
    {Feature.LAGS, Feature.RESOURCES, Feature.REJECTION, Feature.FALLING_COSTS},
)
# What of those a method for sequences can take: each machine still goes its own way, and never waits by choice.
PLANT_SEQUENCE_FEATURES = SEQUENCE_FEATURES.union(
    {Feature.ELIGIBILITY, Feature.CHANGEOVERS, Feature.SETUP_COSTS, Feature.LAGS, Feature.REJECTION},
    {Feature.BREAKS, Feature.RESUMING, Feature.SHIFTS},
)
CLASSICAL_FEATURES = SEQUENCE_FEATURES | PREEMPTIVE_FEATURES  # all that the plugin contract describes


class Scope(NamedTuple):
    """The tasks that have no feature but the accepted ones and, if any are needed, at least one of those."""

    accepts: Set[Feature]
    needs: Set[Feature] = frozenset()

    def covers(self, task: Task) -> bool:
        return task.features <= self.accepts and (not self.needs or not task.features.isdisjoint(self.needs))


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
    lower_set: LowerSet | None = None  # what is proved of a front that is not whole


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
    walks_the_clock = False  # it is exponential, but its usual work grows with the ticks, so rounding helps it
    is_portfolio = False  # it runs the other exponential solvers itself, so none is tried after it
    is_plugin = False  # the registry sets it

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
        """Roughly how many steps of compiled code it takes on ordinary data; a step of plain Python counts 50."""
        return 0

    def is_worth_a_thread(self, task: Task, seconds: float) -> bool:
        """For an anytime solver beside local search: whether it may prove or find anything in so much time."""
        return True

    def gives_way_to(self, task: Task) -> Sequence[str]:
        """The names of solvers that do better on this task. Where one of them fits, it runs in place of this one."""
        return ()

    def anytime_form(self) -> "Solver | None":
        """For a solver that is anytime on some tasks only: the same solver, with conditions that admit just those."""
        return None

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        """Whether tightening strict limits on this solver reaches the end of this front in polynomially many runs."""
        return False

    def unhandled_features(self, task: Task) -> frozenset[Feature]:
        """A plugin cannot know of features that came after its contract, whatever it declares."""
        unhandled = task.features.difference(self.handles)
        return unhandled | (task.features - CLASSICAL_FEATURES) if self.is_plugin else unhandled

    def objection(self, task: Task) -> str | None:
        """`misfit`, after the test of the features."""
        if unhandled := self.unhandled_features(task):
            first = next((feature for feature in Feature if feature in unhandled), next(iter(unhandled)))
            return f"it does not handle {first.value}"
        if task.goal is Goal.FRONT and task.problem.continuum and not self.is_portfolio:
            return "it needs a front of finitely many points"
        return self.misfit(task)
