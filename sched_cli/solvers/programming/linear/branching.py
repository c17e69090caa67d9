"""Branch and bound over exact linear programs."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.programming.linear.criteria import Criteria, Spans
from sched_cli.solvers.programming.linear.expressions import Linear, Point
from sched_cli.solvers.programming.linear.tableau import Tableau
from sched_cli.solvers.values import is_good_enough, keeps_limits, objective_of

_State = TypeVar("_State")


class Relaxation(ABC, Generic[_State]):
    """The machines' side of a task: decisions under which the completion times obey linear constraints."""

    def __init__(self, task: Task) -> None:
        self.task, self.tableau = task, Tableau()
        self.criteria = Criteria(task, self.tableau)

    @abstractmethod
    def root(self) -> _State:
        """The state in which nothing is decided."""

    @abstractmethod
    def cuts(self, state: _State, point: Point) -> Iterable[Linear]:
        """Expressions that the decisions make nonnegative, but that are negative at the point."""

    @abstractmethod
    def branches(self, state: _State, point: Point, tableau: Tableau) -> Iterator[tuple[_State, Tableau]]:
        """The ways to decide more, on copies of the tableau. There is none only if the point can be scheduled."""

    @abstractmethod
    def schedule(self, state: _State, point: Point) -> Schedule | None:
        """A schedule near the point. If there are no branches, no job ends later in it than the point says."""


class _Node(NamedTuple, Generic[_State]):
    bound: Number
    state: _State
    spans: Spans
    tableau: Tableau


def branch_and_bound(model: Relaxation[_State], budget: Budget) -> Outcome:
    """Depth first, the lowest bound first."""
    task, incumbent = model.task, budget.incumbent()
    best, value = (incumbent.schedule, incumbent.value) if incumbent else (None, INFINITY)

    def solved(state: _State, spans: Spans, tableau: Tableau) -> Iterator[_Node[_State]]:
        while tableau.solve(budget) and tableau.minimum < value:
            if not (cuts := list(model.cuts(state, tableau.point()))):
                yield _Node(tableau.minimum, state, spans, tableau)
                return
            for cut in cuts:
                tableau.at_most(0, cut)

    def children(node: _Node[_State], point: Point) -> Iterator[_Node[_State]]:
        halves = list(model.criteria.branches(node.spans, point, node.tableau))
        for spans, tableau in halves:
            yield from solved(node.state, spans, tableau)
        for state, tableau in () if halves else model.branches(node.state, point, node.tableau):
            yield from solved(state, node.spans, tableau)

    stack, bound = list(solved(model.root(), model.criteria.spans, model.tableau)), -INFINITY
    try:
        while (lowest := min([value, *(node.bound for node in stack)])) < value:
            if lowest > bound:
                budget.report(bound=(bound := lowest))
            budget.check()
            if best is not None and is_good_enough(value, bound, budget.epsilon):
                break
            if (node := stack.pop()).bound >= value:
                continue
            point = node.tableau.point()
            schedule = model.schedule(node.state, point)
            if schedule is not None and keeps_limits(task, schedule) and objective_of(task, schedule) < value:
                best, value = schedule, objective_of(task, schedule)
                budget.report(value)
            if node.bound < value:
                stack += sorted(children(node, point), key=lambda child: child.bound)[::-1]
        else:
            return Outcome([] if best is None else [best], proved=True)
    except OutOfTime:
        pass
    return Outcome([] if best is None else [best], bound=bound if task.objectives else None)
