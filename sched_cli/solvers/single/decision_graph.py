"""Finds the best schedules in the decision graph of a dynamic program.

With one criterion, one pass gives the minimum. With more, every node keeps its nondominated labels. For a minimum the
limits first get Lagrangian prices, whose bound is close enough to discard nearly all labels.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome, optimal
from sched_cli.solvers.single.whole_arrays import whole_type
from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel
from sched_cli.solvers.support.kernels.mode import LARGEST_WHOLE, Mode
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.labels import OPEN_STATE, Labels, append, close_state, is_full, offer
from sched_cli.solvers.support.labels.search import answers, fill
from sched_cli.solvers.support.values import is_good_enough
from sched_cli.timing.timetables import sequence_schedule, then_the_rest

NO_JOB = -1
BYTES_PER_EDGE = 120  # at the peak, while a graph is built or searched


class Parameters(NamedTuple):
    """The tuning of the search for a minimum within limits. It changes the speed, never the answer."""

    passes_per_limit: int = 30  # expected passes over the graph, which decide whether to compile
    finest_price: int = 2**20  # prices are whole multiples of one over this
    highest_price: int = 2**10  # in units of the objective; prices get coarser to leave room for it
    rounds_of_pricing: int = 20  # over several limits, one at a time
    growth_of_gap: int = 4  # between the bound and the cutoff, from one search with labels to the next


PARAMETERS = Parameters()


class Graph(NamedTuple):
    """A node is a stretch of a schedule, and each of its edges is a way to fill it: a node, a job and another node.

    Edges name only earlier nodes. The first node is the empty stretch, and the last is the whole schedule.
    """

    first: Array  # node v has the edges from first[v] up to first[v + 1]
    before: Array
    job: Array
    after: Array
    cost: Array  # by edge and criterion: what its job costs


class _Bounds(NamedTuple):
    """A label x of node v is of use only if weights[i] . x + around[i, v] <= most[i] for every i."""

    weights: Array
    around: Array
    most: Array
    infinity: Value


class Edges(NamedTuple):
    """As in `Graph`, with the time at which each edge's job ends."""

    first: Array
    before: Array
    job: Array
    end: Array
    after: Array
    is_put_off: Array | bool = False  # the job pays as for that time, but gets its place after all the graph's jobs


def graph_with_costs(tables: Tables, edges: Edges, jobs: Iterable[int], complete: int = 1) -> Graph:
    """Give the edges their costs, and add a last node that the last `complete` nodes lead to.

    Each of those holds all these jobs, whose costs have one break at most. The other jobs' costs are constant.
    """
    costs, horizon = tables.costs, tables.timing.start + tables.timing.base[0].sum()
    largest = max(1, costs.slope.max()) * (1 + horizon) + abs(costs.intercept).max()
    dtype = object if whole_type(len(tables.task.ids) * largest) is object else np.int64
    slope, intercept = costs.slope.astype(dtype), costs.intercept.astype(dtype)
    until, end = costs.until.clip(-1, horizon).astype(dtype), edges.end.astype(dtype, copy=False)
    others = list(set(tables.task.jobs).difference(jobs))
    cost = np.empty((len(end) + complete, len(tables.measures)), dtype)
    for criterion, first_segment in enumerate(costs.first.astype(np.int64)):
        segment = first_segment[edges.job]
        segment += end > until[segment]
        cost[: len(end), criterion] = slope[segment] * end + intercept[segment]
        cost[len(end) :, criterion] = intercept[first_segment[others]].sum()
    nodes = len(edges.first) - 1
    return Graph(
        first=np.append(edges.first, len(cost)),
        before=np.append(edges.before, np.arange(nodes - complete, nodes)),
        job=np.append(np.where(edges.is_put_off, NO_JOB, edges.job), np.full(complete, NO_JOB)),
        after=np.append(edges.after, np.zeros(complete, np.int64)),
        cost=cost,
    )


class _Solution(NamedTuple):
    values: list[int]  # by criterion
    edges: list[int]  # in the order of their jobs


def search_graph(
    graph: Graph, tables: Tables, budget: Budget, completed: Callable[[list[int]], list[int]] = list
) -> Outcome:
    """`completed` adds to an order of the graph's jobs those that cannot wait for the end."""
    task, search = tables.task, _Search(graph, tables, budget)

    def schedule(edges: list[int]) -> Schedule:
        order = completed([job for job in graph.job[edges].tolist() if job != NO_JOB])
        return sequence_schedule(task, then_the_rest(task, order))

    if task.goal is Goal.FRONT:
        schedules: list[Schedule] = []
        for edges in search.front():
            if schedules and budget.expired():
                return Outcome(schedules)
            schedules.append(schedule(edges))
        return optimal(*schedules)
    try:
        proved = search.minimise()
    except (OutOfTime, MemoryError):
        if search.incumbent is None:
            raise
        proved = False
    bound = None if search.bound is None or proved else tables.value(0, search.bound)
    return Outcome([schedule(search.incumbent.edges)] if search.incumbent else [], proved, bound)


class _Search:
    def __init__(self, graph: Graph, tables: Tables, budget: Budget) -> None:
        self.tables, self.nodes, self.criteria = tables, len(graph.first) - 1, len(tables.measures)
        # No sum along a schedule is larger than this.
        self.largest = 1 + len(tables.task.ids) * int(abs(graph.cost).max(initial=0))
        self.ceilings = {
            criterion: max(-self.largest, int(ceiling))
            for criterion, ceiling in enumerate(tables.costs.ceiling.tolist())
            if not is_infinite(ceiling) and ceiling < self.largest
        }
        labels = 1 if tables.task.goal is Goal.MINIMUM else len(tables.task.ids)
        passes = PARAMETERS.passes_per_limit * (self.criteria - 1) * labels
        weighted = 4 * self.criteria * self.largest
        mode = Mode.choose(replace(budget, floats_allowed=False), len(graph.job) * (1 + passes), weighted)
        self.mode = mode
        self.most_weight = LARGEST_WHOLE // weighted if mode.compiled else self.largest * PARAMETERS.finest_price
        self.graph = Graph(*(column.astype(mode.index_zeros(0).dtype, copy=False) for column in graph))
        self.within, self.choice = mode.number_zeros(self.nodes), mode.index_zeros(self.nodes)
        self.cheapest: dict[tuple[int, ...], _Solution | None] = {}
        self.incumbent: _Solution | None = None  # within the limits
        self.bound: int | None = None  # no schedule within the limits has a lower objective

    def front(self) -> Iterator[list[int]]:
        weights = [self._unit_weights(criterion) for criterion in self.ceilings] or [self._unit_weights(0)]
        return self._by_labels(self._bounds(weights), list(self.ceilings.values()) or [self.largest])

    def minimise(self) -> bool:
        """Improve the incumbent and the bound until they meet or epsilon allows the gap; whether they met."""
        free = self._cheapest(self._unit_weights(0))
        if free is None or free is self.incumbent:
            return True
        self.bound = free.values[0]
        if free.values[0] > self.ceilings.get(0, self.largest) or (weights := self._prices()) is None:
            return True
        priced = self._cheapest(weights)
        assert priced is not None
        allowance = sum(weights[criterion] * ceiling for criterion, ceiling in self.ceilings.items() if criterion)
        self.bound = max(free.values[0], -((allowance - _dot(weights, priced.values)) // weights[0]))
        # Labels multiply with the gap that they must close, and the optimum is most often next to the bound.
        most = self.incumbent.values[0] - 1 if self.incumbent else self.ceilings.get(0, self.largest)
        bounds, gap = self._bounds([weights, *map(self._unit_weights, self.ceilings)]), 0
        while self.bound <= most:
            if self.incumbent and is_good_enough(self.incumbent.values[0], self.bound, self.mode.budget.epsilon):
                return False
            self.mode.budget.report(bound=self.tables.value(0, self.bound))
            cutoff = min(self.bound + gap, most)
            for edges in self._by_labels(bounds, [weights[0] * cutoff + allowance, *self.ceilings.values()]):
                most = min(most, self._evaluate(edges).values[0] - 1)
            self.bound, gap = cutoff + 1, PARAMETERS.growth_of_gap * gap + 1
        return True

    def _prices(self) -> list[int] | None:
        """Weights for the criteria under which the Lagrangian bound is high; None if a limit cannot be met at all."""
        least_in_criterion = {}
        for criterion, ceiling in self.ceilings.items():
            if criterion and (solution := self._cheapest(self._unit_weights(criterion))):
                if solution.values[criterion] > ceiling:
                    return None
                least_in_criterion[criterion] = solution
        weights = [0] * self.criteria
        weights[0] = max(1, min(PARAMETERS.finest_price, self.most_weight // PARAMETERS.highest_price))
        for _ in range(PARAMETERS.rounds_of_pricing if len(least_in_criterion) > 1 else 1):
            earlier = list(weights)
            for criterion, solution in least_in_criterion.items():
                self._adjust(weights, criterion, solution)
            if weights == earlier:
                break
        return weights

    def _adjust(self, weights: list[int], criterion: int, meeting: _Solution) -> None:
        """Raise one price until a schedule that meets its limit ties with one that breaks it."""
        weights[criterion], tried = 0, set()
        breaking = None
        while weights[criterion] not in tried:
            tried.add(weights[criterion])
            solution = self._cheapest(weights)
            assert solution is not None
            if solution.values[criterion] > self.ceilings[criterion]:
                breaking = solution
            else:
                meeting = solution
            if breaking is None:
                return
            weights[criterion] = 0
            rise = _dot(weights, meeting.values) - _dot(weights, breaking.values)
            price = rise // (breaking.values[criterion] - meeting.values[criterion])
            weights[criterion] = max(0, min(price, self.most_weight))

    def _unit_weights(self, criterion: int) -> list[int]:
        return [int(other == criterion) for other in range(self.criteria)]

    def _cheapest(self, weights: list[int]) -> _Solution | None:
        """The schedule of least weighted cost. Pricing comes back to the same ratios, so they are remembered."""
        divisor = math.gcd(*weights)
        if (ratios := tuple(weight // divisor for weight in weights)) not in self.cheapest:
            self.cheapest[ratios] = self._shortest_path(ratios)
        return self.cheapest[ratios]

    def _shortest_path(self, weights: tuple[int, ...]) -> _Solution | None:
        mode, graph = self.mode, self.graph
        mode.run(_cheapest_within, graph, graph.cost @ mode.numbers(weights), mode.infinity, self.within, self.choice)
        mode.budget.check()
        if self.within[-1] >= mode.infinity:
            return None
        edges: list[int] = []
        waiting: list[int] = []
        node = self.nodes - 1
        while node or waiting:
            if node:
                waiting.append(edge := int(self.choice[node]))
                node = graph.before[edge]
            else:
                edges.append(waiting.pop())
                node = graph.after[edges[-1]]
        return self._evaluate(edges)

    def _evaluate(self, edges: list[int]) -> _Solution:
        """The schedule with its values. It becomes the incumbent if it keeps the limits and is better."""
        solution = _Solution(self.graph.cost[edges].sum(axis=0).tolist(), edges)
        is_within_limits = all(solution.values[criterion] <= most for criterion, most in self.ceilings.items())
        if is_within_limits and (self.incumbent is None or solution.values[0] < self.incumbent.values[0]):
            self.incumbent = solution
        return solution

    def _bounds(self, weights: list[list[int]]) -> _Bounds:
        mode = self.mode
        rows, around = mode.numbers(weights), mode.number_zeros(len(weights), self.nodes)
        for row, own in zip(rows, around):
            costs = self.graph.cost @ row
            mode.run(_cheapest_within, self.graph, costs, mode.infinity, self.within, self.choice)
            mode.run(_cheapest_around, self.graph, costs, mode.infinity, self.within, own)
        mode.budget.check()
        return _Bounds(rows, around, mode.number_zeros(len(weights)), mode.infinity)

    def _by_labels(self, bounds: _Bounds, most: list[int]) -> Iterator[list[int]]:
        mode, graph = self.mode, self.graph
        bounds.most[:] = most
        labels = fill(mode, self.nodes, self.criteria, 0, lambda labels: mode.run(_fill_labels, labels, graph, bounds))
        best = answers(self.tables, labels, range(self.criteria))
        return (_edges_of(labels, label, len(graph.job)) for label in best)


def _dot(weights: list[int], values: list[int]) -> int:
    return sum(weight * value for weight, value in zip(weights, values))


def _edges_of(labels: Labels, label: int, edge_count: int) -> list[int]:
    edges: list[int] = []
    waiting: list[int] = []
    while (parent := labels.parent.item(label)) >= 0 or waiting:
        if parent >= 0:
            waiting.append(labels.move.item(label))
            label = parent
        else:
            label, edge = divmod(waiting.pop(), edge_count)
            edges.append(edge)
    return edges


@kernel
def _cheapest_within(alarm: Array, graph: Graph, costs: Array, infinity: Value, within: Array, choice: Array) -> None:
    """Each node's least cost, and the edge that gives it. `costs` holds one number for each edge."""
    first, before, after = graph.first, graph.before, graph.after
    within[0] = 0
    for node in range(1, len(within)):
        least = infinity
        for edge in range(first[node], first[node + 1]):
            early, late = within[before[edge]], within[after[edge]]
            if early < infinity and late < infinity and early + late + costs[edge] < least:
                least, choice[node] = early + late + costs[edge], edge
        within[node] = least
        if alarm[0]:
            return


@kernel
def _cheapest_around(alarm: Array, graph: Graph, costs: Array, infinity: Value, within: Array, around: Array) -> None:
    """The least cost of the rest of a schedule that holds each node."""
    for node in range(len(around) - 1):
        around[node] = infinity
    around[len(around) - 1] = 0
    for node in range(len(around) - 1, 0, -1):
        if around[node] < infinity:
            for edge in range(graph.first[node], graph.first[node + 1]):
                before, after = graph.before[edge], graph.after[edge]
                if within[before] < infinity and within[after] < infinity:
                    cost = around[node] + costs[edge]
                    around[before] = min(around[before], cost + within[after])
                    around[after] = min(around[after], cost + within[before])
        if alarm[0]:
            return


@kernel
def _fill_labels(alarm: Array, labels: Labels, graph: Graph, bounds: _Bounds) -> None:
    """A label's parent is that of the stretch before its job; its move holds the edge and the label after the job."""
    candidate, values, first = labels.candidate, labels.values, labels.first
    for node in range(labels.cursor[OPEN_STATE], len(first) - 1):
        if node == 0:
            for criterion in range(len(candidate)):
                candidate[criterion] = 0
            append(labels, -1, 0)
        for edge in range(graph.first[node], graph.first[node + 1]):
            for late in range(first[graph.after[edge]], first[graph.after[edge] + 1]):
                for early in range(first[graph.before[edge]], first[graph.before[edge] + 1]):
                    for criterion in range(len(candidate)):
                        both = values[early, criterion] + values[late, criterion]
                        candidate[criterion] = both + graph.cost[edge, criterion]
                    if not _is_promising(bounds, node, candidate):
                        continue
                    if graph.after[edge]:
                        offer(labels, early, late * len(graph.job) + edge)
                    else:
                        append(labels, early, edge)
                if alarm[0] or is_full(labels):
                    return
        if is_full(labels):
            return
        close_state(labels)


@inlined
def _is_promising(bounds: _Bounds, node: int, label: Array) -> bool:
    for bound in range(len(bounds.most)):
        total = bounds.around[bound, node]
        if total >= bounds.infinity:
            return False
        for criterion in range(len(label)):
            total += bounds.weights[bound, criterion] * label[criterion]
        if total > bounds.most[bound]:
            return False
    return True
