"""Completes a decision graph: the costs of its edges, and its last node."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sched_cli.solvers.single.decision_graph_kernel import NO_JOB, Graph
from sched_cli.solvers.single.whole_arrays import whole_type
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.solvers.support.kernels.tables import Tables

BYTES_PER_EDGE = 120  # at the peak, while a graph is built or searched


class Edges(NamedTuple):
    """As in `Graph`, with the time at which each edge's job ends."""

    first: Array
    before: Array
    job: Array
    end: Array
    after: Array
    is_put_off: Array | bool = False  # the job pays as for that time, but gets its place after all the graph's jobs


def priced_graph(tables: Tables, edges: Edges, jobs: Iterable[int], complete: int = 1) -> Graph:
    """The last `complete` nodes each hold all these jobs, whose costs have one break at most. Others' are constant."""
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
