"""Searches the network for schedules, with a label for each way to reach a node."""

from typing import NamedTuple

import numpy as np

from sched_cli.solvers.single.time_indexed.label_kernel import NODE, PARENT, Route, Store, extend_labels
from sched_cli.solvers.single.time_indexed.network import Network
from sched_cli.solvers.single.time_indexed.prices import Prices

_CANDIDATES_PER_LABEL = 16


class Beam(NamedTuple):
    order: list[int] | None  # the best schedule found
    bound: float  # on the schedules that the search may have missed
    steps: int
    is_widest: bool  # the memory would not hold a wider search


def search_labels(network: Network, prices: Prices, target: int, width: int) -> Beam:
    """Look for schedules of at most this value, with the `width` most promising labels at each time.

    Of two labels with the same jobs done at the same time, one that is no better in any criterion is dropped. A search
    that never runs out of width is exact. Raises OutOfTime.
    """
    grid, budget = network.grid, network.mode.budget
    route = Route(
        first=network.first,
        tail=network.tail,
        job=network.job,
        end=network.end,
        costs=network.costs,
        weight=network.weights(prices),
        rest=network.rest(prices),
        ahead=network.jobs_around(network.bits)[1],
        bits=network.bits,
        leaders=grid.leaders,
        keys=np.append(np.random.default_rng(0).integers(2**62, size=grid.idle), 0),
        everyone=network.everyone,
        ceilings=np.append(target, grid.ceilings[1:]),
        longest=target - prices.offset,
    )
    words, criteria = len(network.everyone), len(grid.costs)
    most = max(2, budget.memory // 2 // (8 * (5 + words + criteria)))
    capacity = min(most, width * (grid.horizon + _CANDIDATES_PER_LABEL) + len(network.tail))
    store = Store(
        first=np.zeros(len(network.job) + 1, dtype=np.int64),
        links=np.zeros((capacity, 4), dtype=np.int64),
        done=np.zeros((capacity, words), dtype=np.int64),
        totals=np.zeros((capacity, criteria)),
        distance=np.zeros(capacity),
        buckets=np.full(2 ** (4 * min(width, most // _CANDIDATES_PER_LABEL)).bit_length(), -1, dtype=np.int64),
    )
    lost, steps = network.mode.run(extend_labels, route, store, width)
    budget.check()
    order, (begin, end) = None, store.first[-2:]
    if begin < end:
        order, label = [], begin + store.totals[begin:end, 0].argmin()
        while label:
            order.append(int(network.job[store.links[label, NODE]]))
            label = store.links[label, PARENT]
        order.reverse()
    return Beam(order, lost + prices.offset, int(steps), width >= most or end > most // 2)
