"""Branch and bound over exact linear programs (Land and Doig, 1960), for any criteria.

Each model of the machines fixes some kind of order, under which the rest is linear. A cost that is not convex is
relaxed to its convex hull, and branched on too.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, pairwise, permutations
from typing import Generic, NamedTuple, TypeVar

from sched_cli.model.cost import FREE, Cost, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.preemption.conditions import costly_jobs, shortest_lengths
from sched_cli.solvers.preemption.interval_program import compression_cost, compression_variables
from sched_cli.solvers.support.bounds.general import convex_hull
from sched_cli.solvers.support.conditions.criteria import criteria_of, is_never_above
from sched_cli.solvers.support.linear.expressions import Linear, Point, constant, linear_sum
from sched_cli.solvers.support.linear.tableau import Tableau
from sched_cli.solvers.support.values import is_good_enough, keeps_limits, objective_of

_State = TypeVar("_State")
_BYTES_PER_VARIABLE = 400

Pair = tuple[int, int]  # the first ends no later than the second


class Span(NamedTuple):
    """When a job may end. Where the low end is open, a step of a cost there has been taken."""

    low: Number
    high: Number
    is_open: bool = False


Spans = tuple[Span, ...]


class Due(NamedTuple):
    """Jobs that all end by a time."""

    jobs: Sequence[int]
    time: Linear


class Criteria:
    """Gives a tableau its variables for completion and compression, its objective and its limits.

    The task must have no `missed_window`.
    """

    def __init__(self, task: Task, tableau: Tableau) -> None:
        fastest = max(task.speeds)
        earliest = [time + divide(length, fastest) for time, length in zip(task.release, shortest_lengths(task))]
        self.spans = tuple(Span(low, min(time, task.horizon)) for low, (time, _) in zip(earliest, task.deadlines))
        self.completion = [tableau.variable() + low for low in earliest]
        self.compression = compression_variables(tableau, task)
        self.estimates: list[list[tuple[Cost, Linear]]] = [[] for _ in task.ids]  # by job: a cost, and its variable
        self.dues = [
            Due([job for job in task.jobs if self.spans[job].high <= time], constant(time))
            for time in sorted({span.high for span in self.spans} - {task.horizon})
        ]
        self.levels: list[Due] = []  # the dues that move with a maximum
        self.timed_jobs: set[int] = set()  # those whose costs the dues do not fully state
        tableau.minimise(linear_sum(self._value(measure, tableau) for measure in task.merged_objectives))
        for measure, value, _ in task.sum_limits:
            tableau.at_most(self._value(measure, tableau), value)
        self.dues += self.levels
        for job, span in enumerate(self.spans):
            self._restrict(job, span, tableau)

    def compression_at(self, point: Point) -> list[Number]:
        return [own.at(point) for own in self.compression]

    def branches(self, spans: Spans, point: Point, tableau: Tableau) -> Iterator[tuple[Spans, Tableau]]:
        """Cut in two the span of the job whose cost the point understates most. Nothing if it understates none."""
        gaps = [
            (gap, job, cost)
            for job, estimates in enumerate(self.estimates)
            for cost, estimate in estimates
            if cost.breaks and (gap := cost.at(self.completion[job].at(point)) - estimate.at(point)) > 0
        ]
        if not gaps:
            return
        _, job, cost = max(gaps)
        span, end = spans[job], self.completion[job].at(point)
        inside = [
            time for time in cost.breaks if span.low < time < span.high or (time == span.low and not span.is_open)
        ]
        time = min(inside, key=lambda time: max(time - end, end - time))
        for part in (span._replace(high=time), Span(time, span.high, True)):
            child = tableau.copy()
            self._restrict(job, part, child)
            yield (*spans[:job], part, *spans[job + 1 :]), child

    def _value(self, measure: Measure, tableau: Tableau) -> Linear:
        """An expression that stands for the measure. It is exact for lines; other costs get `estimates`."""
        floors = {job: cost.at(self.spans[job].low) for job, cost in measure.costs.items()}
        if not measure.is_sum:
            level = tableau.variable() + max(floors.values())
            for job, cost in measure.costs.items():
                self.estimates[job].append((cost, level))
            lines = {job: own.lines[-1] for job, own in measure.costs.items() if own.as_line() or own.as_tardiness()}
            self.levels += _dues_at(lines, level)
            self.timed_jobs |= measure.costs.keys() - lines.keys()
            return level
        self.timed_jobs.update(costly_jobs(measure))
        terms = [compression_cost(measure, self.compression)]
        for job, cost in measure.costs.items():
            if line := cost.as_line():
                terms.append(self.completion[job] * line.slope + line.intercept)
            else:
                terms.append(tableau.variable() + floors[job])
                self.estimates[job].append((cost, terms[-1]))
        return linear_sum(terms)

    def _restrict(self, job: int, span: Span, tableau: Tableau) -> None:
        """The job ends within the span, and pays at least the convex hull of each of its costs there."""
        end = self.completion[job]
        tableau.at_most(end, span.high)
        if span.is_open:
            tableau.at_most(span.low, end)
        for cost, estimate in self.estimates[job]:
            least = cost.lines[bisect_right(cost.breaks, span.low)].at(span.low) if span.is_open else cost.at(span.low)
            for slope, intercept in convex_hull(cost, (span.low, least), span.high).lines:
                tableau.at_most(end * slope + intercept, estimate)


def _dues_at(lines: dict[int, Line], level: Linear) -> list[Due]:
    """Where costs lie on or above parallel lines, as lateness and tardiness do, the level gives nested deadlines."""
    return [
        Due(
            [job for job, line in lines.items() if line.slope == slope and line.intercept >= intercept],
            (level - intercept) * divide(1, slope),
        )
        for slope, intercept in sorted(set(lines.values()))
        if slope
    ]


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
    serial: int  # negated, so that of equal bounds the newest goes first
    state: _State
    spans: Spans
    tableau: Tableau


def branch_and_bound(model: Relaxation[_State], budget: Budget) -> Outcome:
    """The lowest bound first, and depth first among equals."""
    task, incumbent, serials = model.task, budget.incumbent(), count()
    best, value = (incumbent.schedule, incumbent.value) if incumbent else (None, INFINITY)

    def solved(state: _State, spans: Spans, tableau: Tableau) -> Iterator[_Node[_State]]:
        """The node, unless its linear program has no solution that beats the best schedule."""
        while tableau.solve(budget) and tableau.minimum < value:
            if not (planes := list(model.cutting_planes(state, tableau.point()))):
                yield _Node(tableau.minimum, -next(serials), state, spans, tableau)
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


def postponed_pairs(task: Task, jobs: Collection[int], postponable: Collection[int]) -> set[Pair]:
    """A job that can be put off at no harm to the others, and pays nothing for it, follows those that are as urgent."""
    sums = [measure for measure in criteria_of(task) if measure.is_sum]
    free = [job for job in postponable if all(measure.costs.get(job, FREE) == FREE for measure in sums)]
    return _without_ties({(i, j) for i in jobs for j in free if i != j and _is_as_urgent(task, i, j)})


def exchanged_pairs(task: Task, jobs: Collection[int]) -> set[Pair]:
    """Of preemptive jobs on P or Q, one that is no longer, no later and as urgent can take the earlier end of two."""
    lengths, release = task.times.base, task.release
    pairs = ((i, j) for i, j in permutations(jobs, 2) if lengths[i] <= lengths[j] and release[i] <= release[j])
    return _without_ties({pair for pair in pairs if _is_as_urgent(task, *pair) and _gains_as_much(task, *pair)})


def _without_ties(pairs: set[Pair]) -> set[Pair]:
    return {(i, j) for i, j in pairs if i < j or (j, i) not in pairs}


def _is_as_urgent(task: Task, job: int, other: int) -> bool:
    """Whether every deadline and maximum that allows the job to end at some time allows the other to."""
    if min(task.deadlines[job].time, task.horizon) > task.deadlines[other].time:
        return False
    return all(
        job in measure.costs and is_never_above(measure.costs[other], measure.costs[job], task.start)
        for measure in criteria_of(task)
        if not measure.is_sum and other in measure.costs
    )


def _gains_as_much(task: Task, job: int, other: int) -> bool:
    """Whether, of two completion times, giving the job the earlier one and the other the later raises no sum."""
    sums = [measure.costs for measure in criteria_of(task) if measure.is_sum]
    return all(_is_nondecreasing(costs.get(job, FREE).plus(costs.get(other, FREE).times(-1))) for costs in sums)


def _is_nondecreasing(function: Cost) -> bool:
    steps = [b.at(time) - a.at(time) for time, (a, b) in zip(function.breaks, pairwise(function.lines))]
    return min([*steps, *(line.slope for line in function.lines)]) >= 0
