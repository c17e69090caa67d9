"""The decision graph of Lawler's decomposition."""

import math
from dataclasses import replace
from itertools import accumulate

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.single import tardiness_decomposition_kernel as columns
from sched_cli.solvers.single.decision_graph_edges import BYTES_PER_EDGE, Edges, priced_graph
from sched_cli.solvers.single.decision_graph_kernel import Graph
from sched_cli.solvers.single.roles import Roles
from sched_cli.solvers.single.tardiness_decomposition_kernel import Found, Jobs, decompose
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.kernels.tables import Tables

_FIRST_ROOM = 256
_GROWTH = 4
_BYTES_PER_SPLIT = 80 + BYTES_PER_EDGE  # a state has at least one


class Decomposition:
    def __init__(self, tables: Tables, roles: Roles, budget: Budget) -> None:
        self.tables, self.budget = tables, replace(budget, floats_allowed=False)
        self.length: list[int] = tables.timing.base[0].tolist()
        self.horizon = tables.timing.start + sum(self.length)
        self.due = roles.tardy
        self.tardy = sorted(self.due, key=lambda job: (self.due[job], self.length[job]))
        self.chain = [job for chain in roles.chains for job in chain]
        # Jobs with deadlines are reserved as late as they can go.
        deadlines = tables.timing.deadline.tolist()
        self.reserved = sorted(
            (job for job, time in enumerate(deadlines) if time < INFINITY), key=deadlines.__getitem__
        )
        slacks = [deadlines[job] - load for job, load in zip(self.reserved, self._loads(self.reserved)[1:])]
        self.stops = list(accumulate(reversed(slacks), min))[::-1]

    def _loads(self, jobs: list[int]) -> list[int]:
        return list(accumulate((self.length[job] for job in jobs), initial=0))

    def with_reserved_jobs(self, order: list[int]) -> list[int]:
        """A job that would flow round reserved ones runs after them instead, and ends no later."""
        ends = [self.tables.timing.start + load for load in self._loads(order)[1:]]
        return [
            job for _, job in sorted([*zip(ends, order), *zip(self.stops, self.reserved)], key=lambda pair: pair[0])
        ]

    def graph(self) -> Graph:
        """A state's parts are smaller than it, so the nodes are the states in order of size."""
        states, splits = self._explore()
        size, first_split = states[:, columns.SIZE].astype(np.int64), states[:, columns.FIRST_SPLIT].astype(np.int64)
        by_size = np.argsort(size, kind="stable")
        node_of = np.empty_like(by_size)
        node_of[by_size] = np.arange(len(by_size))
        degree = np.diff(first_split, append=len(splits))[by_size]
        first = np.concatenate([[0], np.cumsum(degree)])
        splits = splits[np.arange(len(splits)) + np.repeat(first_split[by_size] - first[:-1], degree)]
        before, job, after = (
            splits[:, column].astype(np.int64) for column in (columns.BEFORE, columns.JOB, columns.AFTER)
        )
        placed = np.array([*self.tardy, *self.chain], np.int64)
        edges = Edges(first, node_of[before], placed[job], splits[:, columns.END], node_of[after])
        return priced_graph(self.tables, edges, placed.tolist())

    def _explore(self) -> tuple[Array, Array]:
        """The states and their splits. How many there are is not known, so this starts over with more room."""
        jobs = len(self.tardy) + 1
        room = max(_FIRST_ROOM, (jobs * (1 + len(self.chain))) ** 2)
        while True:
            mode = Mode.choose(self.budget, room * jobs, self.horizon + 1)
            most = self.budget.memory // (_BYTES_PER_SPLIT * (1 if mode.compiled else 4))
            room = min(room, most)
            found = Found(
                states=mode.number_zeros(room + 2, columns.FIRST_SPLIT + 1),
                splits=mode.number_zeros(room, columns.AFTER + 1),
                counts=mode.index_zeros(2),
                slots=mode.index_zeros(2 * room + 3),
            )
            if mode.run(decompose, self._jobs(mode), found):
                return found.states[: found.counts[columns.STATES]], found.splits[: found.counts[columns.SPLITS]]
            self.budget.check()
            if room == most:
                raise MemoryError
            room *= _GROWTH

    def _jobs(self, mode: Mode) -> Jobs:
        lengths, dues = [self.length[job] for job in self.tardy], [self.due[job] for job in self.tardy]
        rank = {job: rank for rank, job in enumerate(sorted(self.tardy, key=self.length.__getitem__))}
        due_rank = {due: rank for rank, due in enumerate(dues)}
        return Jobs(
            length=mode.numbers(lengths),
            rank=mode.indices([rank[job] for job in self.tardy]),
            due=mode.numbers([math.ceil(due * self.tables.ticks) for due in dues]),
            due_rank=mode.indices([due_rank[due] for due in dues]),
            chain_load=mode.numbers(self._loads(self.chain)),
            stops=mode.numbers(self.stops),
            reserved_load=mode.numbers(self._loads(self.reserved)),
            start=mode.number(self.tables.timing.start),
        )
