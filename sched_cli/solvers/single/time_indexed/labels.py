"""Searches the network for schedules, with labels that know which jobs are done."""

import math
from typing import NamedTuple

import numpy as np

from sched_cli.solvers.single.time_indexed.network import Network
from sched_cli.solvers.single.time_indexed.prices import Prices
from sched_cli.solvers.support.kernels import Array, inlined, kernel, subroutine

INFINITY = math.inf
_HALVINGS = 12  # of the range in which the beam is cut
_CANDIDATES_PER_LABEL = 16  # room for one time before its beam is cut


class _Route(NamedTuple):
    """The network, by node, and what a label must meet there."""

    first: Array
    tail: Array
    job: Array
    end: Array
    costs: Array
    weight: Array
    rest: Array
    ahead: Array
    bits: Array  # this and the next two are by job
    leaders: Array
    keys: Array  # a set's key is the exclusive or of its jobs' keys
    everyone: Array
    ceilings: Array
    longest: float  # the longest path that is of interest


class _Store(NamedTuple):
    """The labels, node after node. A label that is dropped has an infinite distance until its time is closed."""

    first: Array  # by node
    links: Array  # by label: its PARENT, its NODE, the KEY of its set, and the NEXT label in its bucket
    done: Array
    totals: Array
    distance: Array
    buckets: Array  # by key: the newest label of the open time, or -1


PARENT, NODE, KEY, NEXT = range(4)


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
    route = _Route(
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
    store = _Store(
        first=np.zeros(len(network.job) + 1, dtype=np.int64),
        links=np.zeros((capacity, 4), dtype=np.int64),
        done=np.zeros((capacity, words), dtype=np.int64),
        totals=np.zeros((capacity, criteria)),
        distance=np.zeros(capacity),
        buckets=np.full(2 ** (4 * min(width, most // _CANDIDATES_PER_LABEL)).bit_length(), -1, dtype=np.int64),
    )
    lost, steps = network.mode.run(_extend_labels, route, store, width)
    budget.check()
    order, (begin, end) = None, store.first[-2:]
    if begin < end:
        order, label = [], begin + store.totals[begin:end, 0].argmin()
        while label:
            order.append(int(network.job[store.links[label, NODE]]))
            label = store.links[label, PARENT]
        order.reverse()
    return Beam(order, lost + prices.offset, int(steps), width >= most or end > most // 2)


@kernel
def _extend_labels(alarm: Array, route: _Route, store: _Store, width: int) -> tuple[float, int]:
    """Keep at most `width` labels at each time. Label 0, all zeros, is the source's.

    Returns the shortest path that may have been lost that way, and the steps taken. The sink's labels come last.
    """
    lost, steps, count, node = INFINITY, 0, 1, 1
    store.first[0], store.first[1] = 0, 1
    while node < len(route.job) and not alarm[0]:
        opened, begin = node, count
        while node < len(route.job) and route.end[node] == route.end[opened]:
            room = route.longest - route.rest[node]
            for arc in range(route.first[node], route.first[node + 1]):
                other = int(route.tail[arc])
                steps += store.first[other + 1] - store.first[other]
                for label in range(store.first[other], store.first[other + 1]):
                    if store.distance[label] > room or not _may_enter(route, store, label, node):
                        continue
                    steps += 10
                    if count == len(store.distance):
                        lost = min(lost, store.distance[label] + route.rest[node])
                    elif _offer(route, store, label, node, count):
                        count += 1
            node += 1
        count, dropped = _close_time(route, store, opened, node, begin, count, width)
        lost = min(lost, dropped)
    return lost, steps


@inlined
def _may_enter(route: _Route, store: _Store, label: int, node: int) -> bool:
    faults = 0
    for word in range(len(route.everyone)):
        done = store.done[label, word]
        faults |= done & route.ahead[word, node, 1]
        faults |= (route.everyone[word] & ~route.ahead[word, node, 0] | route.leaders[route.job[node], word]) & ~done
    return not faults


@inlined
def _offer(route: _Route, store: _Store, parent: int, node: int, label: int) -> bool:
    """Write the label, and drop those of the same set and time that it beats; False if it is beaten itself."""
    job, links, totals = route.job[node], store.links, store.totals
    for criterion in range(len(route.ceilings)):
        totals[label, criterion] = totals[parent, criterion] + route.costs[criterion, node]
        if totals[label, criterion] > route.ceilings[criterion]:
            return False
    for word in range(len(route.everyone)):
        store.done[label, word] = store.done[parent, word] | route.bits[job, word]
    key = links[parent, KEY] ^ route.keys[job]
    bucket = key & len(store.buckets) - 1
    rival = store.buckets[bucket]
    while rival >= 0:
        is_comparable = links[rival, KEY] == key and store.distance[rival] < INFINITY
        for word in range(len(route.everyone) if is_comparable else 0):
            is_comparable &= store.done[rival, word] == store.done[label, word]
        if is_comparable:
            wins = loses = False
            for criterion in range(len(route.ceilings)):
                wins |= totals[label, criterion] < totals[rival, criterion]
                loses |= totals[label, criterion] > totals[rival, criterion]
            # The arcs were chosen for the schedule that, in a tie, has the higher job last.
            if not wins and (loses or job <= route.job[links[rival, NODE]]):
                return False
            if not loses:
                store.distance[rival] = INFINITY
        rival = links[rival, NEXT]
    links[label, PARENT], links[label, NODE], links[label, KEY] = parent, node, key
    links[label, NEXT], store.buckets[bucket] = store.buckets[bucket], label
    store.distance[label] = store.distance[parent] + route.weight[node]
    return True


@subroutine
def _close_time(
    route: _Route, store: _Store, opened: int, closed: int, begin: int, end: int, width: int
) -> tuple[int, float]:
    """Pack the labels of one time. Returns where they end, and the shortest path through one that had no room."""
    links, kept, lost, label = store.links, begin, INFINITY, begin
    low, high = _cut(route, store, begin, end, width)
    spare = width - _count_up_to(route, store, begin, end, low)
    for node in range(opened, closed):
        while label < end and links[label, NODE] == node:
            store.buckets[links[label, KEY] & len(store.buckets) - 1] = -1
            through = _through(route, store, label)
            if through <= low or (through <= high and spare > 0):
                spare -= through > low
                for column in range(NEXT):
                    links[kept, column] = links[label, column]
                for word in range(store.done.shape[1]):
                    store.done[kept, word] = store.done[label, word]
                for criterion in range(store.totals.shape[1]):
                    store.totals[kept, criterion] = store.totals[label, criterion]
                store.distance[kept], kept = store.distance[label], kept + 1
            else:
                lost = min(lost, through)
            label += 1
        store.first[node + 1] = kept
    return kept, lost


@inlined
def _cut(route: _Route, store: _Store, begin: int, end: int, width: int) -> tuple[float, float]:
    """A narrow range of path lengths: all labels up to its low end have room, and none is kept beyond its high end."""
    low, high = INFINITY, -INFINITY
    for label in range(begin, end):
        through = _through(route, store, label)
        if through < INFINITY:
            low, high = min(low, through), max(high, through)
    if end - begin <= width or low > high:
        return high, high
    low -= 1e-9 * (1 + abs(low))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if _count_up_to(route, store, begin, end, middle) <= width:
            low = middle
        else:
            high = middle
    return low, high


@subroutine
def _count_up_to(route: _Route, store: _Store, begin: int, end: int, length: float) -> int:
    count = 0
    for label in range(begin, end):
        count += _through(route, store, label) <= length
    return count


@inlined
def _through(route: _Route, store: _Store, label: int) -> float:
    """The shortest path that begins with the label."""
    node = store.links[label, NODE]
    through: float = store.distance[label] - route.weight[node] + route.rest[node]
    return through
