"""Searches for one order of the jobs in a plain flow shop: for its makespan, and for its total completion time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from random import Random

import numpy as np

from sched_cli.model.numbers import Number
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.shops.permutations_kernel import BEST, iterate_greedy
from sched_cli.solvers.support.conditions.criteria import makespan_jobs, total_completion_jobs
from sched_cli.solvers.support.grid import RoundedGrid
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import objective_of
from sched_cli.timing.floor import Floor

_Layer = tuple[int, list[int] | None]  # the steps that it took, and after a beam's last its best order


class PermutationParameters:
    """The beam's tables have an entry for each partial order, job and machine."""

    temperature = 0.05  # in mean lengths of an operation
    first_width, growth = 16, 3  # of the beam
    idle_weights = 0.35, 0.18, 0.7, 0.1  # in its guide, by worker; times the jobs over the square of the machines
    steps_per_entry = 4  # of the beam's tables
    bytes_per_entry = 100
    most_ticks = 2**24  # single floats hold them exactly


def permutation_searcher(task: Task, start: Schedule, random: Random, number: int) -> "_Searcher | None":
    """The worker with this number, if the task is one for these searches."""
    if task.features != {Feature.SHOP, Feature.SEVERAL_MACHINES, Feature.PERMUTATION}:
        return None
    if any(len(own) < task.machines for own in task.operations):
        return None
    if len(makespan_jobs(task) or ()) == len(task.ids):
        return IteratedGreedy(task, start, random)
    return BeamSearch(task, start, number) if len(total_completion_jobs(task) or ()) == len(task.ids) else None


class _Searcher(ABC):
    def __init__(self, task: Task, start: Schedule) -> None:
        self._task, self._best = task, (objective_of(task, start), start)
        grid = RoundedGrid(task, PermutationParameters.most_ticks)
        self._lengths = np.array([[length for _, length in route] for route in grid.visits])

    @abstractmethod
    def advance(self, budget: Budget, steps: int) -> None: ...

    def points(self) -> list[list[Number]]:
        return [[self._best[0]]]

    def solution(self, index: int) -> Schedule:
        return self._best[1]

    def _offer(self, order: list[int]) -> None:
        floor = Floor(self._task)
        for job in order:
            floor.place_job(job)
        self._best = min(self._best, (objective_of(self._task, floor.pieces), floor.pieces), key=lambda own: own[0])


class IteratedGreedy(_Searcher):
    """Take a few jobs out, put each back at its best place, and descend (Ruiz and Stützle, 2007)."""

    def __init__(self, task: Task, start: Schedule, random: Random) -> None:
        super().__init__(task, start)
        jobs, machines = self._lengths.shape
        self._orders = np.tile(list(dict.fromkeys(piece.job for piece in start)), (4, 1))
        self._values, self._chance = np.full(2, np.iinfo(np.int64).max // 2), np.array([random.randrange(1, STATES)])
        self._paths = np.zeros((2, jobs + 1, machines + 1), np.int64)

    def advance(self, budget: Budget, steps: int) -> None:
        best, heat = self._values[BEST], PermutationParameters.temperature * float(self._lengths.mean())
        mode = Mode(budget, compiled=True, floating=False)
        mode.run(iterate_greedy, self._lengths, self._orders, self._values, self._paths, self._chance, heat, steps)
        if self._values[BEST] < best:
            self._offer(self._orders[BEST].tolist())


class BeamSearch(_Searcher):
    """Ever wider beams, guided at first by idle time and later by the sum so far (Libralesso et al., 2022)."""

    def __init__(self, task: Task, start: Schedule, number: int) -> None:
        super().__init__(task, start)
        weights = PermutationParameters.idle_weights
        self._credit, self._idle_weight = 0, weights[number % len(weights)] * len(task.ids) / task.machines**2
        self._layers: Iterator[_Layer] | None = None

    def advance(self, budget: Budget, steps: int) -> None:
        self._layers = self._layers or _all_beams(self._lengths, self._idle_weight, budget.memory)
        self._credit += steps
        while self._credit > 0 and not budget.expired():
            spent, order = next(self._layers, (self._credit, None))
            self._credit -= spent
            if order:
                self._offer(order)


def _all_beams(lengths: Array, idle_weight: float, memory: int) -> Iterator[_Layer]:
    """It holds no searcher, or the circle of references would keep its tables long after the search."""
    width = PermutationParameters.first_width
    while PermutationParameters.bytes_per_entry * width * len(lengths) * 4 < memory:
        yield from _beam(lengths.T.astype(np.float32), idle_weight, width)
        width *= PermutationParameters.growth


def _beam(lengths: Array, idle_weight: float, width: int) -> Iterator[_Layer]:
    """`lengths` is by machine and job. A row of `orders` has its scheduled jobs first."""
    machines, jobs = lengths.shape
    orders, fronts = np.arange(jobs, dtype=np.int32)[None], np.zeros((machines, 1), np.float32)
    totals, idles = np.zeros(1, np.float32), np.zeros(1, np.float32)
    for depth in range(jobs):
        left = orders[:, depth:].astype(np.intp)
        end, idle = fronts[0, :, None] + lengths[0].take(left), np.repeat(idles[:, None], jobs - depth, axis=1)
        for machine in range(1, machines):
            front = fronts[machine, :, None]
            np.maximum(end, front, out=end)
            idle += np.float32((depth / jobs + 1) * (machines - machine) + machines) * (end - front)
            end += lengths[machine].take(left)
        total, share = totals[:, None] + end, (depth + 1) / jobs
        guide = (np.float32(share) * total + np.float32((1 - share) * idle_weight) * idle).ravel()
        kept = np.argpartition(guide, width)[:width] if len(guide) > width else np.arange(len(guide))
        parents, places = np.divmod(kept, jobs - depth)
        orders, fronts, rows = orders[parents], fronts[:, parents], np.arange(len(kept))
        totals, idles, added = total.ravel()[kept], idle.ravel()[kept], left.ravel()[kept]
        orders[rows, depth + places], orders[:, depth] = orders[:, depth], added
        for machine in range(machines):
            fronts[machine] = np.maximum(fronts[machine], fronts[max(0, machine - 1)]) + lengths[machine].take(added)
        yield PermutationParameters.steps_per_entry * machines * (left.size + 2_000), None
    yield 0, orders[totals.argmin()].tolist()
