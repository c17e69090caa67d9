"""Acyclic networks whose paths are the schedules of one machine, where a job may come more than once."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sched_cli.model.schedule import Schedule
from sched_cli.solvers.single.whole_arrays import cost_by_tick
from sched_cli.solvers.support.grid import Grid, WholeCost
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.timing.timetables import timetable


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
