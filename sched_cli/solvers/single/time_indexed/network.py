"""The two forms of the network: nodes alone, and nodes with arcs."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sched_cli.solvers.single.time_indexed import network_kernel as kernels
from sched_cli.solvers.single.time_indexed.cost_grid import CostGrid, as_words
from sched_cli.solvers.single.time_indexed.prices import Prices
from sched_cli.solvers.support.kernels import Array, Kernel
from sched_cli.solvers.support.kernels.mode import Mode

_Function = TypeVar("_Function", bound=Callable[..., Any])

_BYTES_PER_ARC = 16  # with the copy that a change makes
_MOST_ARCS = 100_000_000
_WORTH_DROPPING = 0.9  # the share of the lattice that stays


class Path(NamedTuple):
    bound: float  # infinite if there is no path
    jobs: Array  # in order, with idle time
    totals: Array  # by criterion


class _Nodes:
    """Nodes (job, completion time) in order of time. The source and the sink are idle time outside the horizon."""

    def __init__(self, grid: CostGrid, mode: Mode, job: Array, end: Array) -> None:
        self.grid, self.mode = grid, mode
        mode.budget.check()
        self._path = np.zeros(grid.horizon + 1, dtype=np.int64)
        self._set_nodes(job, end)

    def _set_nodes(self, job: Array, end: Array) -> None:
        self.job, self.end = job.astype(np.uint32), end.astype(np.uint32)
        self.costs = np.ascontiguousarray(self.grid.costs[:, job, np.minimum(end, self.grid.horizon)])
        self._distance = np.empty(len(job) + 1)

    def weights(self, prices: Prices) -> Array:
        weights: Array = self._cost(prices) - prices.jobs[self.job]
        return weights

    def _cost(self, prices: Prices) -> Array:
        cost: Array = self.costs[0]
        for factor, limited in zip(prices.criteria[1:], self.costs[1:]):
            cost = cost + factor * limited
        return cost

    def _traced(self, count: int, prices: Prices) -> Path:
        nodes = self._path[:count][::-1]
        bound = float(self._distance[len(self.job) - 1]) + prices.offset
        return Path(bound, self.job[nodes], self.costs[:, nodes].sum(axis=1))

    def _single_pass(self, kernel: Kernel[_Function]) -> _Function:
        """A kernel that ends too soon to need an alarm is called directly, not by `Mode.run`."""
        return kernel.compiled if self.mode.compiled else kernel.interpreted


class Lattice(_Nodes):
    """Every node leads to every node of another job that starts when it ends."""

    def __init__(self, grid: CostGrid, mode: Mode) -> None:
        end, job = np.nonzero(grid.is_open.T)
        super().__init__(grid, mode, np.r_[grid.idle, job, grid.idle], np.r_[0, end, grid.horizon + 1])
        self._two_nearest = np.zeros((grid.horizon + 2, 2), dtype=np.uint32)

    def _set_nodes(self, job: Array, end: Array) -> None:
        super()._set_nodes(job, end)
        self._start = np.maximum(end - self.grid.length[job], 0).astype(np.uint32)

    @property
    def size(self) -> int:
        return 2 * len(self.job)

    def shortest(self, prices: Prices) -> Path:
        walk = self._single_pass(kernels.shortest_walk)
        arrays = self.job, self._start, self.end, self._cost(prices), prices.jobs
        return self._traced(walk(*arrays, self._distance, self._two_nearest, self._path), prices)

    def reduce(self, prices: Prices, target: int) -> None:
        """Drop the nodes that no schedule of at most this value passes."""
        distance, room = self._slack(prices, target)
        kept = distance <= room + self.weights(prices)
        kept[[0, -1]] = True
        if kept.mean() < _WORTH_DROPPING:
            self._set_nodes(self.job[kept], self.end[kept])

    def linked(self, prices: Prices, target: int) -> "Network":
        """The network for schedules of at most this value. Raises MemoryError or OutOfTime."""
        grid = self.grid
        ending = np.searchsorted(self.end, np.arange(grid.horizon + 2))
        most = int(np.diff(ending)[self._start].sum())
        first = np.zeros(len(self.job) + 1, dtype=np.uint32)
        tail = np.empty(min(most, _MOST_ARCS, self.mode.budget.memory // _BYTES_PER_ARC), dtype=np.uint32)
        job, end = self.job.astype(np.int64), self.end.astype(np.int64)
        shortest, longest = self._slack(prices, target)
        jobs = kernels.Jobs(grid.length, grid.release, grid.deadline, grid.costs, grid.precedes.copy())
        count = self.mode.run(kernels.link_nodes, job, end, ending, shortest, longest, jobs, kernels.Arcs(first, tail))
        if count < 0:
            self.mode.budget.check()
            raise MemoryError
        return Network(grid, self.mode, self.job, self.end, first, tail[:count])

    def _slack(self, prices: Prices, target: int) -> tuple[Array, Array]:
        """By node: the shortest way up to its end, and the longest way to its start that leaves room for the rest."""
        self.shortest(prices)
        self.mode.budget.check()
        horizon, rest = self.grid.horizon, np.empty(len(self._distance))
        end = np.r_[horizon + 1, horizon - self._start[1:]].astype(np.uint32)
        start = np.r_[horizon - self.end[:-1], 0].astype(np.uint32)
        job, start, end, cost = (array[::-1].copy() for array in (self.job, start, end, self._cost(prices)))
        self._single_pass(kernels.shortest_walk)(
            job, start, end, cost, prices.jobs, rest, self._two_nearest, self._path
        )
        return self._distance[:-1], target - prices.offset - rest[-2::-1]


class Network(_Nodes):
    """Nodes with arcs. Several nodes may stand for one job and time, with different tracked jobs done."""

    def __init__(self, grid: CostGrid, mode: Mode, job: Array, end: Array, first: Array, tail: Array) -> None:
        super().__init__(grid, mode, job, end)
        self.first, self.tail = first, tail
        self.bits = as_words(np.eye(grid.idle + 1, grid.idle, dtype=bool))
        self.everyone = self.bits.sum(axis=0)

    @property
    def size(self) -> int:
        return len(self.tail) + 2 * len(self.job)

    def shortest(self, prices: Prices) -> Path:
        find = self._single_pass(kernels.shortest_path)
        arrays = self.first, self.tail, self.job, self._cost(prices), prices.jobs
        return self._traced(find(*arrays, self._distance, self._path), prices)

    def reduce(self, prices: Prices, target: int) -> None:
        """Drop the arcs and nodes that no schedule of at most this value passes."""
        self.shortest(prices)
        room, number = target - prices.offset - self.rest(prices), np.empty(len(self.job), dtype=np.int32)
        jobs = self.jobs_around(self.bits), self.grid.leaders, self.everyone
        drop = self._single_pass(kernels.drop_arcs)
        nodes = drop(kernels.Arcs(self.first, self.tail), self.job, self._distance, room, *jobs, number)
        self.first = self.first[: nodes + 1]
        self.tail = self.tail[: self.first[-1]]
        self._set_nodes(self.job[number >= 0], self.end[number >= 0])

    def track(self, jobs: Sequence[int], prices: Prices, target: int) -> bool:
        """Make every path visit these few jobs exactly once; False if the network would grow too large for that."""
        bits, sets = np.zeros((len(self.bits), 1), dtype=np.int64), 2 ** len(jobs)
        bits[jobs, 0] = 2 ** np.arange(len(jobs))
        memory = self.mode.budget.memory // 2
        origin = np.empty(min(sets * len(self.job), memory // self._bytes_per_node), dtype=np.int64)
        tail = np.empty(min(sets * len(self.tail), _MOST_ARCS, memory // _BYTES_PER_ARC), dtype=np.uint32)
        if len(origin) < len(self.job):
            return False
        first, number = np.empty(len(origin) + 1, dtype=np.uint32), np.full((len(self.job), sets), -1, dtype=np.int32)
        copies = kernels.Copies(number, origin, np.empty(len(origin)), kernels.Arcs(first, tail))
        room = target - prices.offset - self.rest(prices)
        own, around, weights = bits[self.job, 0], self.jobs_around(bits)[1][0], self.weights(prices)
        arcs = kernels.Arcs(self.first, self.tail)
        nodes = self.mode.run(kernels.split_nodes, arcs, own, around, weights, room, copies)
        if nodes < 0 or origin[nodes - 1] != len(self.job) - 1:
            self.mode.budget.check()
            return False
        self.first, self.tail = first[: nodes + 1], tail[: first[nodes]]
        self._set_nodes(self.job[origin[:nodes]], self.end[origin[:nodes]])
        return True

    def rest(self, prices: Prices) -> Array:
        """By node: the shortest way from its start to the sink."""
        rest = np.full(len(self.job), np.inf)
        rest[-1] = 0
        self._single_pass(kernels.look_ahead)(self.first, self.tail, self.weights(prices), rest)
        return rest

    def jobs_around(self, bits: Array) -> Array:
        """The jobs up to a node (0) and from it (1); by word and node, those on some path (0) and on every path (1)."""
        self.mode.budget.reserve(len(self.job) * self._bytes_per_node)
        behind, ahead = around = np.zeros((2, bits.shape[1], len(self.job), 2), dtype=np.int64)
        ahead[:, :-1, 1] = -1
        for word, bit in enumerate(bits.T):
            self._single_pass(kernels.trace_jobs)(self.first, self.tail, bit[self.job], behind[word], ahead[word])
        return around

    @property
    def _bytes_per_node(self) -> int:
        return 120 + 32 * len(self.everyone) + 16 * len(self.costs)
