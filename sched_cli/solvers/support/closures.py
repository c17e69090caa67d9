"""The best closed set of a graph's nodes, by a minimum cut (Picard, 1976)."""

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from sched_cli.model.errors import InternalError
from sched_cli.solvers.support.kernels import Array


def best_closure(gains: Array, tails: Array, heads: Array, is_barred: Array | bool = False) -> Array:
    """The smallest set of the greatest gain that no arc leaves. The positive gains must add up to less than 2^62."""
    source, sink, beyond_all = len(gains), len(gains) + 1, int(np.maximum(gains, 0).sum()) + 1
    gains, flow = np.where(is_barred, -beyond_all, gains), SimpleMaxFlow()
    gainers, losers = np.flatnonzero(gains > 0), np.flatnonzero(gains < 0)
    if not len(gainers):
        return gainers
    flow.add_arcs_with_capacity(tails, heads, np.full(len(tails), beyond_all))
    flow.add_arcs_with_capacity(np.full(len(gainers), source), gainers, gains[gainers])
    flow.add_arcs_with_capacity(losers, np.full(len(losers), sink), -gains[losers])
    flow.add_arc_with_capacity(source, sink, 0)  # without any arc the sink would be no node
    if (status := flow.solve(source, sink)) != flow.OPTIMAL:
        raise InternalError(f"the maximum flow ended with {status}")
    reached = np.array(flow.get_source_side_min_cut())
    closure: Array = reached[reached != source]
    return closure
