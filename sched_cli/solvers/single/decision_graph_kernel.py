"""The kernels that search a decision graph."""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, kernel
from sched_cli.solvers.support.labels.store import OPEN_STATE, Labels, append, close_state, is_full, offer

NO_JOB = -1


class Graph(NamedTuple):
    """A node is a stretch of a schedule, and each of its edges is a way to fill it: a node, a job and another node.

    Edges name only earlier nodes. The first node is the empty stretch, and the last is the whole schedule.
    """

    first: Array  # node v has the edges from first[v] up to first[v + 1]
    before: Array
    job: Array
    after: Array
    cost: Array  # by edge and criterion: what its job costs


class Bounds(NamedTuple):
    """A label x of node v is of use only if weights[i] . x + around[i, v] <= most[i] for every i."""

    weights: Array
    around: Array
    most: Array
    infinity: Value


@kernel
def cheapest_within(alarm: Array, graph: Graph, costs: Array, infinity: Value, within: Array, choice: Array) -> None:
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
def cheapest_around(alarm: Array, graph: Graph, costs: Array, infinity: Value, within: Array, around: Array) -> None:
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
def fill_graph(alarm: Array, labels: Labels, graph: Graph, bounds: Bounds) -> None:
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
                        candidate[criterion] = (
                            values[early, criterion] + values[late, criterion] + graph.cost[edge, criterion]
                        )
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
def _is_promising(bounds: Bounds, node: int, label: Array) -> bool:
    for bound in range(len(bounds.most)):
        total = bounds.around[bound, node]
        if total >= bounds.infinity:
            return False
        for criterion in range(len(label)):
            total += bounds.weights[bound, criterion] * label[criterion]
        if total > bounds.most[bound]:
            return False
    return True
