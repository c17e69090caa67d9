"""A start for many jobs with tardiness, from the transportation problem of Lawler (1964).

Jobs that flow into slots of time like a fluid show which of them had best be late. No move of a few jobs finds that.
"""

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from sched_cli.solvers.general.local_search.dispatch_rules import list_schedule
from sched_cli.solvers.general.local_search.dynasearch import prices_of
from sched_cli.solvers.general.local_search.dynasearch_kernel import DEADLINE, DUE, FINE, SLOPE, WEIGHT
from sched_cli.solvers.general.local_search.lineup import Lineup
from sched_cli.solvers.general.local_search.priorities import VAST, Estimates, Urgency, backwards, rough
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.tables import Tables

_UNITS_PER_SLOT, _DEAREST_UNIT = 10**4, 10**7


def fluid_lineup(tables: Tables, slots: int) -> Lineup:
    """The tables must suit dynasearch."""
    task, estimates = tables.task, Estimates(tables.task)
    prices = prices_of(tables)[0].astype(float)
    lengths = np.maximum(1 / VAST, estimates.pace * tables.ticks * np.array(estimates.lengths))
    width, start = lengths.sum() / slots, float(tables.timing.start)
    ends = start + width * (np.arange(slots) + 0.5) + lengths[:, None] / 2
    slope, weight, due, fine, deadline = (prices[:, [own]] for own in (SLOPE, WEIGHT, DUE, FINE, DEADLINE))
    costs = slope * ends + weight * np.maximum(0, ends - due) + fine * np.maximum(0, ends - deadline)
    supplies = np.ceil(_UNITS_PER_SLOT * lengths / width).astype(np.int64)
    times = start + width * _mean_slots(costs / supplies[:, None], supplies)
    # A job that the flow keeps in time waits for its due date. The others go last in the flow's order.
    is_free = prices[:, SLOPE] == 0
    is_late = ~is_free | (times > prices[:, DUE] + width)
    dues = np.where(is_free, np.where(prices[:, WEIGHT] > 0, prices[:, DUE] / tables.ticks, VAST), -VAST)
    needs = 1 + np.argsort(np.argsort(np.where(is_late, -times, np.inf), kind="stable"))
    deadlines = [rough(own.time) for own in task.deadlines]
    order = backwards(task.jobs, Urgency(dues.tolist(), needs.tolist()), deadlines, estimates)
    return list_schedule(task, [order], 1, estimates)


def _mean_slots(costs: Array, supplies: Array) -> Array:
    """By job, in the cheapest flow. The costs are by job and slot, and never fall."""
    (count, slots), network = costs.shape, SimpleMinCostFlow()
    costs = costs - costs[:, :1]
    # A unit may slip to an earlier slot for nothing, so of slots that cost the same only the last needs an arc.
    jobs, targets = np.nonzero(np.diff(costs, append=np.inf) > 0)
    whole = (_DEAREST_UNIT * costs[jobs, targets] / (costs.max() or 1)).astype(np.int64)
    arcs = network.add_arcs_with_capacity_and_unit_cost(jobs, count + targets, supplies[jobs], whole)
    later, total = count + np.arange(1, slots), int(supplies.sum())
    network.add_arcs_with_capacity_and_unit_cost(later, later - 1, np.full_like(later, total), np.zeros_like(later))
    demands = np.diff(total * np.arange(slots + 1) // slots)
    network.set_nodes_supplies(np.arange(count + slots), np.append(supplies, -demands))
    if network.solve() != network.OPTIMAL:
        return np.zeros(count)
    means: Array = np.bincount(jobs, network.flows(arcs) * (targets + 0.5)) / supplies
    return means
