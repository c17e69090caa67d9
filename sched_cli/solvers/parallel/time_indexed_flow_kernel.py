"""The Lagrangian relaxation of a network: prices for the jobs by Shor's (1985) r-algorithm, and their bounds."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.single.whole_arrays import cost_by_tick
from sched_cli.solvers.support.grid import Grid, WholeCost
from sched_cli.solvers.support.kernels import Array, kernel, subroutine
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.timing.timetables import timetable

PRECISION = 256  # prices and bounds are whole multiples of a cost unit divided by this
_UNREACHED = 2**61
_STEP_SIZE, _STEPS_STRAIGHT, _BEST_BOUND = range(3)  # the entries of `_Prices.progress`
_CONTRACTION = 1 / 3  # of the space, across each ridge
_SHORTER, _LONGER = 0.95, 1.2  # factors on the step size


class Network(NamedTuple):
    """Each kind of machine has its own part. All arcs into a node come before those that leave it."""

    nodes: int
    copies: Array  # by kind: how many machines it has
    source: Array
    sink: Array
    tail: Array  # by arc, like the rest
    head: Array
    job: Array  # the number of jobs, for an arc that does none
    cost: Array
    moment: Array  # when its job starts, as a node of the network of instants

    def keeping(self, arcs: Array) -> "Network":
        columns = self.tail, self.head, self.job, self.cost, self.moment
        return Network(self.nodes, self.copies, self.source, self.sink, *(column[arcs] for column in columns))

    def compacted(self) -> "Network":
        """The same network, with only the nodes that have arcs, numbered anew."""
        is_used, columns = np.zeros(self.nodes, dtype=bool), (self.source, self.sink, self.tail, self.head)
        for nodes in columns:
            is_used[nodes] = True
        number = np.cumsum(is_used) - 1
        source, sink, tail, head = (number[nodes] for nodes in columns)
        return _network(int(is_used.sum()), self.copies, source, sink, tail, head, self.job, self.cost, self.moment)


class Timeline:
    """Builds the networks of a task. Node kind * width + t of the first stands for tick t on that kind of machine."""

    def __init__(self, grid: Grid, costs: Mapping[int, WholeCost], horizon: int) -> None:
        self.grid, self.jobs, self.width = grid, len(grid.operations), horizon + 1
        kinds: dict[tuple[int, ...], list[int]] = {}
        for machine in range(grid.machines):
            # A length beyond the horizon is as good as any other such.
            lengths = tuple(min(grid.length(job, machine), self.width) for job in range(self.jobs))
            kinds.setdefault(lengths, []).append(machine)
        self.machines, self.lengths = list(kinds.values()), np.array(list(kinds))
        self._release = np.array([min(tick, self.width) for tick in grid.release])
        self._deadline = np.array([min(tick, self.width - 1) for tick in grid.deadline])
        self.costs = np.zeros((self.jobs, self.width), dtype=np.int64)  # by job and end
        for job, cost in costs.items():
            self.costs[job] = cost_by_tick(cost, horizon)

    def instants(self) -> Network:
        """An arc is a job from one tick to another, or a tick of idle time."""
        ticks, parts = np.arange(self.width)[:, None], []
        for kind, lengths in enumerate(self.lengths):
            is_allowed = (ticks >= self._release) & (ticks + lengths <= self._deadline)
            start, job = np.nonzero(np.hstack([is_allowed, ticks < self.width - 1]))
            end, is_job = start + np.append(lengths, 1)[job], job < self.jobs
            cost = np.where(is_job, self.costs[job * is_job, end], 0)
            parts.append((kind * self.width + start, kind * self.width + end, job, cost))
        tail, head, job, cost = map(np.concatenate, zip(*parts))
        source = self.width * np.arange(len(self.machines))
        copies = np.array([len(own) for own in self.machines])
        return _network(self.width * len(copies), copies, source, source + self.width - 1, tail, head, job, cost, tail)

    def schedule(self, moments: Array) -> Schedule:
        """Each job on the kind of machine of its moment, in their order. It ends no job later, if they fit."""
        orders: list[list[int]] = [[] for _ in range(self.grid.machines)]
        free = [0] * len(orders)
        for job in np.argsort(moments, kind="stable").tolist():
            machine = min(self.machines[int(moments[job]) // self.width], key=free.__getitem__)
            orders[machine].append(job)
            free[machine] = max(free[machine], self.grid.release[job]) + self.grid.length(job, machine)
        return timetable(self.grid.task, orders)

    def count_pairs(self, instants: Network) -> int:
        """The most arcs that `pairs` can have."""
        is_job, nodes = instants.job < self.jobs, instants.nodes
        starting, ending = (np.bincount(side[is_job], minlength=nodes) for side in (instants.tail, instants.head))
        return int(ending @ starting)

    def pairs(self, instants: Network) -> Network:
        """Each job arc of the first network becomes a node, and its instants now stand for an idle machine.

        After idle time a job starts at its release. Two jobs in a row are left out if they are better swapped, or as
        good swapped and out of order by number.
        """
        work = instants.keeping(instants.job < self.jobs)
        node = instants.nodes + np.arange(len(work.job))
        # All pairs of job arcs of which the second leaves the instant that the first reaches.
        low, high = np.searchsorted(work.tail, work.head), np.searchsorted(work.tail, work.head, side="right")
        first = np.repeat(np.arange(len(low)), high - low)
        second = np.arange(len(first)) + np.repeat(high - np.cumsum(high - low), high - low)
        is_kept = ~self._are_better_swapped(work, first, second)
        first, second = first[is_kept], second[is_kept]
        opening = np.flatnonzero(work.tail % self.width == self._release[work.job])
        entered = np.concatenate([second, opening])
        waiting = np.flatnonzero(np.arange(instants.nodes) % self.width < self.width - 1)
        resting = np.concatenate([work.head, waiting + 1])
        # The arcs: job to job, idle to job, job to idle, and idle to idle.
        network = _network(
            instants.nodes + len(node),
            instants.copies,
            instants.source,
            instants.sink,
            np.concatenate([node[first], work.tail[opening], node, waiting]),
            np.concatenate([node[entered], resting]),
            np.concatenate([work.job[entered], np.full(len(resting), self.jobs)]),
            np.concatenate([work.cost[entered], np.zeros(len(resting), dtype=np.int64)]),
            np.concatenate([work.tail[entered], resting]),
        )
        return network.keeping(np.argsort(2 * network.moment + (network.job < self.jobs), kind="stable"))

    def _are_better_swapped(self, work: Network, first: Array, second: Array) -> Array:
        earlier, later = work.job[first], work.job[second]
        start, end = work.tail[first] % self.width, work.head[second] % self.width
        middle = start + work.head[second] - work.tail[second]
        gain = work.cost[first] + work.cost[second] - self.costs[later, middle] - self.costs[earlier, end]
        can_swap = (start >= self._release[later]) & (end <= self._deadline[earlier])
        swapped: Array = (earlier == later) | (can_swap & ((gain > 0) | ((gain == 0) & (later < earlier))))
        return swapped


def _network(nodes: int, copies: Array, source: Array, sink: Array, *arcs: Array) -> Network:
    # Short indices make a pass over the arcs faster.
    types = (np.int32, np.int32, np.int32, np.int64, np.int32)
    return Network(nodes, copies, source, sink, *(column.astype(own, copy=False) for column, own in zip(arcs, types)))


class _Prices(NamedTuple):
    """The search runs in floats. Whatever it finds, the whole prices give an exact bound."""

    most: float  # no price goes beyond this size, so that no path overflows
    progress: Array
    metric: Array  # by job and job: the map from the stretched space to the prices
    best: Array  # by job, like the next six
    current: Array
    direction: Array
    shortage: Array  # the subgradient: how much less than once the paths take the job
    last_shortage: Array
    stretched: Array
    mapped: Array
    whole: Array  # by job, and a last 0 for the arcs without one
    distance: Array  # by node, like the next two
    to_sink: Array
    last_arc: Array
    usage: Array  # by arc: how many of the paths took it
    through: Array  # by arc: the bound on the schedules that use it


class Relaxation:
    """The bound is on those schedules in the network that cost at most the cutoffs so far."""

    def __init__(self, network: Network, start: Array, step_size: float, longest_path: int) -> None:
        """The prices begin at `start`, with steps of so many cost units."""
        self.network, self.jobs, self.bound = network, len(start), -_UNREACHED
        by_job, by_node = partial(np.zeros, self.jobs), partial(np.zeros, network.nodes, dtype=np.int64)
        self.prices = _Prices(
            most=_UNREACHED / 8 / (longest_path * int(network.copies.sum()) + self.jobs),
            progress=np.array([PRECISION * step_size, 0, -INFINITY]),
            metric=np.eye(self.jobs),
            best=start.copy(),
            current=start.copy(),
            direction=by_job(),
            shortage=by_job(),
            last_shortage=by_job(),
            stretched=by_job(),
            mapped=by_job(),
            whole=np.zeros(self.jobs + 1, dtype=np.int64),
            distance=by_node(),
            to_sink=by_node(),
            last_arc=by_node(),
            usage=np.zeros(0),  # `improve` makes these two anew, as arcs are dropped
            through=np.zeros(0),
        )

    def improve(self, mode: Mode, steps: int, cutoff: int) -> float:
        """Raise the bound, and drop the arcs that it rules out. Returns the gain, in cost units."""
        usage, through = (np.zeros(len(self.network.job), dtype=np.int64) for _ in range(2))
        prices = self.prices._replace(usage=usage, through=through)
        before, self.bound = self.bound, int(mode.run(_raise_bound, self.network, prices, PRECISION * cutoff, steps))
        is_kept = through <= PRECISION * cutoff
        self.network, self.prices = self.network.keeping(is_kept), prices._replace(usage=usage[is_kept])
        return (self.bound - before) / PRECISION

    @property
    def whole_bound(self) -> int:
        return -(-self.bound // PRECISION)

    def usual_moments(self) -> Array:
        """When each job starts, in the median over the last paths."""
        arcs, shares = self._shares()
        order = np.lexsort((self.network.moment[arcs], self.network.job[arcs]))
        middles = np.searchsorted(np.cumsum(shares[order]), np.arange(self.jobs) + 0.5)
        moments: Array = self.network.moment[arcs[order[middles]]]
        return moments

    def has_every_job(self) -> bool:
        return bool(np.bincount(self.network.job, minlength=self.jobs)[: self.jobs].all())

    def halves(self) -> list[Network]:
        """Split the moments of the job whose cost the last paths least agree on. The likelier half comes last."""
        network, (arcs, shares) = self.network, self._shares()
        job, moment = network.job[arcs], network.moment[arcs]

        def spread(values: Array) -> tuple[Array, Array]:
            mean = np.bincount(job, shares * values)
            return mean, np.bincount(job, shares * abs(values - mean[job]))

        first, last = np.full(self.jobs, moment.max()), np.zeros(self.jobs, dtype=moment.dtype)
        np.minimum.at(first, job, moment)
        np.maximum.at(last, job, moment)
        if (first == last).all():
            return []
        mean, time_spread = spread(moment)
        score = spread(network.cost[arcs])[1] + time_spread / (1 + time_spread.max())
        chosen = int(np.argmax(np.where(first < last, score, -1)))
        split = min(max(int(mean[chosen]), first[chosen]), last[chosen] - 1)
        is_other, is_early = network.job != chosen, network.moment <= split
        share_early = shares[(job == chosen) & (moment <= split)].sum()
        sides = [~is_early, is_early] if share_early > 0.5 else [is_early, ~is_early]
        return [network.keeping(is_other | side).compacted() for side in sides]

    def _shares(self) -> tuple[Array, Array]:
        """The arcs that have jobs, and each one's share of its job. An arc that no path took has a tiny share."""
        arcs = np.flatnonzero(self.network.job < self.jobs)
        weights, job = self.prices.usage[arcs] + 1 / len(arcs), self.network.job[arcs]
        return arcs, weights / np.bincount(job, weights)[job]


@kernel
def _raise_bound(alarm: Array, network: Network, prices: _Prices, target: int, steps: int) -> int:
    """Take so many steps, unless the bound passes the target sooner, and return the best bound."""
    progress, through = prices.progress, prices.through
    for _ in range(steps):
        bound = _evaluate(network, prices, prices.current)
        if bound > progress[_BEST_BOUND]:
            progress[_BEST_BOUND] = bound
            for job in range(len(prices.best)):
                prices.best[job] = prices.current[job]
        if alarm[0] or bound > target:
            break
        _step(prices)
    bound = _evaluate(network, prices, prices.best)
    for node in range(network.nodes):
        prices.to_sink[node] = _UNREACHED
    for sink in network.sink:
        prices.to_sink[sink] = -prices.distance[sink]
    for arc in range(len(network.job) - 1, -1, -1):
        tail, onward = network.tail[arc], prices.to_sink[network.head[arc]]
        through[arc] = _UNREACHED
        if onward < _UNREACHED and prices.distance[tail] < _UNREACHED:
            onward += PRECISION * network.cost[arc] - prices.whole[network.job[arc]]
            prices.to_sink[tail] = min(prices.to_sink[tail], onward)
            through[arc] = bound + prices.distance[tail] + onward
    return bound


@subroutine
def _evaluate(network: Network, prices: _Prices, rough: Array) -> int:
    """The prices' total plus each machine's cheapest path."""
    distance, whole, bound = prices.distance, prices.whole, 0
    for job in range(len(rough)):
        whole[job], prices.shortage[job] = int(rough[job]), 1
        bound += whole[job]
    for node in range(network.nodes):
        distance[node] = _UNREACHED
    for source in network.source:
        distance[source] = 0
    for arc in range(len(network.job)):
        before, head = distance[network.tail[arc]], network.head[arc]
        after = before + PRECISION * network.cost[arc] - whole[network.job[arc]]
        if after < distance[head] and before < _UNREACHED:
            distance[head], prices.last_arc[head] = after, arc
    for kind in range(len(network.sink)):
        node = network.sink[kind]
        if distance[node] == _UNREACHED:
            return _UNREACHED
        bound += network.copies[kind] * distance[node]
        while node != network.source[kind]:
            arc = prices.last_arc[node]
            prices.usage[arc] += 1
            if network.job[arc] < len(rough):
                prices.shortage[network.job[arc]] -= network.copies[kind]
            node = network.tail[arc]
    return bound


@subroutine
def _step(prices: _Prices) -> None:
    """Go on while the bound rises that way. Then shrink space across the ridge that was crossed, and turn."""
    direction, shortage, progress, jobs = prices.direction, prices.shortage, prices.progress, len(prices.best)
    rise = 0.0
    for job in range(jobs):
        rise += direction[job] * shortage[job]
    if rise > 0:
        progress[_STEPS_STRAIGHT] += 1
        factor = _LONGER if progress[_STEPS_STRAIGHT] > 1 else 1
        progress[_STEP_SIZE] = min(prices.most, progress[_STEP_SIZE] * factor)
    else:
        progress[_STEP_SIZE] *= 1 if progress[_STEPS_STRAIGHT] else _SHORTER
        progress[_STEPS_STRAIGHT] = 0
        for job in range(jobs):
            direction[job], prices.last_shortage[job] = shortage[job] - prices.last_shortage[job], shortage[job]
        _map(prices, direction, prices.mapped)
        for row in range(jobs):
            for column in range(jobs):
                prices.metric[row, column] += (_CONTRACTION - 1) * prices.mapped[row] * prices.stretched[column]
        _map(prices, shortage, direction)
    for job in range(jobs):
        moved = prices.current[job] + progress[_STEP_SIZE] * direction[job]
        prices.current[job] = max(-prices.most, min(moved, prices.most))


@subroutine
def _map(prices: _Prices, gradient: Array, image: Array) -> None:
    """Put the gradient into `stretched`, at length 1 there, and that direction back among the prices into `image`."""
    metric, stretched, jobs = prices.metric, prices.stretched, len(gradient)
    for column in range(jobs):
        stretched[column] = 0
    for row in range(jobs):
        for column in range(jobs):
            stretched[column] += metric[row, column] * gradient[row]
    square = 0.0
    for column in range(jobs):
        square += stretched[column] ** 2
    for column in range(jobs):
        stretched[column] = stretched[column] / square**0.5 if square else 0
    for row in range(jobs):
        total = 0.0
        for column in range(jobs):
            total += metric[row, column] * stretched[column]
        image[row] = total
