"""Branch and bound over exact linear programs."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.preemption.branching.criteria import Criteria, Spans
from sched_cli.solvers.support.linear.expressions import Linear, Point
from sched_cli.solvers.support.linear.tableau import Tableau
from sched_cli.solvers.support.values import is_good_enough, keeps_limits, objective_of

_State = TypeVar("_State")
_BYTES_PER_VARIABLE = 400


class Relaxation(ABC, Generic[_State]):
    """The machines' side of a task: decisions under which the completion times obey linear constraints.

    The costs' side is `criteria`. A state holds the decisions so far, and a tableau the constraints that they imply.
    """

    def __init__(self, task: Task) -> None:
        self.task, self.tableau = task, Tableau()
        self.criteria = Criteria(task, self.tableau)

    @abstractmethod
    def root(self) -> _State:
        """The state in which nothing is decided."""

    @abstractmethod
    def cutting_planes(self, state: _State, point: Point) -> Iterable[Linear]:
        """Expressions that the decisions make nonnegative, but that are negative at the point."""

    @abstractmethod
    def branches(self, state: _State, point: Point, tableau: Tableau) -> Iterator[tuple[_State, Tableau]]:
        """The ways to decide more, on copies of the tableau. There is none only if the point can be scheduled."""

    @abstractmethod
    def schedule(self, state: _State, point: Point) -> Schedule | None:
        """A schedule near the point. If there are no branches, no job ends later in it than the point says."""


class _Node(NamedTuple, Generic[_State]):
    bound: Number
    age: int  # negated, so that of equal bounds the newest goes first
    state: _State
    spans: Spans
    tableau: Tableau


def branch_and_bound(model: Relaxation[_State], budget: Budget) -> Outcome:
    """The lowest bound first, and depth first among equals."""
    task, incumbent, births = model.task, budget.incumbent(), count()
    best, value = (incumbent.schedule, incumbent.value) if incumbent else (None, INFINITY)

    def solved(state: _State, spans: Spans, tableau: Tableau) -> Iterator[_Node[_State]]:
        """The node, unless its linear program has no solution that beats the best schedule."""
        while tableau.solve(budget) and tableau.minimum < value:
            if not (planes := list(model.cutting_planes(state, tableau.point()))):
                yield _Node(tableau.minimum, -next(births), state, spans, tableau)
                return
            for plane in planes:
                tableau.at_most(0, plane)

    def children(node: _Node[_State], point: Point) -> Iterator[_Node[_State]]:
        """A cost that the point understates is put right first, and then the machines."""
        halves = list(model.criteria.branches(node.spans, point, node.tableau))
        for spans, tableau in halves:
            yield from solved(node.state, spans, tableau)
        for state, tableau in () if halves else model.branches(node.state, point, node.tableau):
            yield from solved(state, node.spans, tableau)

    bound: Number | None = None
    try:
        queue = list(solved(model.root(), model.criteria.spans, model.tableau))
        while queue and (node := heappop(queue)).bound < value:
            if bound is None or node.bound > bound:
                budget.report(bound=(bound := node.bound))
            if best is not None and is_good_enough(value, bound, budget.epsilon):
                break
            budget.check()
            budget.reserve(len(queue) * node.tableau.size * _BYTES_PER_VARIABLE)
            point = node.tableau.point()
            schedule = model.schedule(node.state, point)
            if schedule is not None and keeps_limits(task, schedule) and objective_of(task, schedule) < value:
                best, value = schedule, objective_of(task, schedule)
                budget.report(value)
            for child in children(node, point) if node.bound < value else ():
                heappush(queue, child)
        else:
            return Outcome([] if best is None else [best], proved=True)
    except (OutOfTime, MemoryError):
        pass
    return Outcome([] if best is None else [best], bound=bound if task.objectives else None)
