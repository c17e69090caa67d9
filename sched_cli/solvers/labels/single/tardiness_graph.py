"""The decision graph of `tardiness.py`."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.kernels.lookup import cost_at
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.labels.single.graph_kernel import NO_JOB, Graph
from sched_cli.solvers.labels.single.roles import Roles
from sched_cli.solvers.labels.single.whole_arrays import whole_type

_BYTES_PER_NODE = 600
_NODES_BETWEEN_CHECKS = 256


class _Stretch(NamedTuple):
    jobs: tuple[int, ...]  # those that can be tardy, by due date
    low: int  # the chain's jobs from `low` up to `high`
    high: int
    start: int  # on a clock that stands still while reserved jobs run

    @property
    def key(self) -> tuple[int, ...]:
        """The jobs are the shortest of a range, so its ends and their number tell them."""
        jobs, low, high, start = self
        return (jobs[0], jobs[-1], len(jobs), low, high, start) if jobs else (low, high, start) if low < high else ()


class _Split(NamedTuple):
    before: _Stretch
    job: int
    end: int
    after: _Stretch


class Decomposition:
    def __init__(self, tables: Tables, roles: Roles, budget: Budget) -> None:
        self.tables, self.budget = tables, budget
        self.length: list[int] = tables.timing.base[0].tolist()
        self.due = {job: due * tables.ticks for job, due in roles.tardy.items()}
        self.tardy = tuple(sorted(self.due, key=lambda job: (self.due[job], self.length[job])))
        self.rank = {job: rank for rank, job in enumerate(sorted(self.tardy, key=self.length.__getitem__))}
        self.chain = [job for chain in roles.chains for job in chain]
        self.chain_load = [0, *accumulate(self.length[job] for job in self.chain)]
        self._reserve(tables.timing.deadline.tolist())

    def _reserve(self, deadlines: list[int]) -> None:
        """Put the jobs with deadlines as late as they can go, and note where the clock stops for each."""
        self.reserved = sorted(
            (job for job, time in enumerate(deadlines) if time < INFINITY), key=deadlines.__getitem__
        )
        self.reserved_load = [0, *accumulate(self.length[job] for job in self.reserved)]
        slacks = [deadlines[job] - load for job, load in zip(self.reserved, self.reserved_load[1:])]
        self.stops = list(accumulate(reversed(slacks), min))[::-1]

    def _real(self, time: int) -> int:
        return time + self.reserved_load[bisect_left(self.stops, time)] if self.stops else time

    def with_reserved_jobs(self, order: list[int]) -> list[int]:
        """A job that would flow round reserved ones runs after them instead, and ends no later."""
        ends = list(accumulate((self.length[job] for job in order), initial=self.tables.timing.start))[1:]
        timed = [*zip(ends, order), *zip(self.stops, self.reserved)]
        return [job for _, job in sorted(timed, key=lambda pair: pair[0])]

    def graph(self) -> Graph:
        """Depth first, so that a node is numbered after all that it needs."""
        whole = _Stretch(self.tardy, 0, len(self.chain), self.tables.timing.start)
        nodes: dict[tuple[int, ...], int] = {(): 0}
        first, edges = [0, 0], []
        stack: list[tuple[_Stretch, list[_Split] | None]] = [(whole, None)]
        while stack:
            stretch, splits = stack.pop()
            if splits is not None:
                edges += [(nodes[before.key], job, nodes[after.key], end) for before, job, end, after in splits]
                nodes[stretch.key] = len(nodes)
                first.append(len(edges))
                if not len(nodes) % _NODES_BETWEEN_CHECKS:
                    self.budget.check()
                    self.budget.reserve(_BYTES_PER_NODE * (len(nodes) + len(edges)))
            elif stretch.key not in nodes:
                splits = list(self._splits(stretch))
                stack.append((stretch, splits))
                stack += [(part, None) for split in splits for part in (split.before, split.after)]
        costs, criteria = self.tables.costs, range(len(self.tables.measures))
        cost = [[cost_at(costs, criterion, job, end) for criterion in criteria] for _, job, _, end in edges]
        # A last node adds what the other jobs cost, which is constant.
        others = set(self.tables.task.jobs).difference(self.tardy, self.chain)
        cost.append([sum(cost_at(costs, criterion, job, 0) for job in others) for criterion in criteria])
        before, job, after = np.array([edge[:3] for edge in edges] + [(len(nodes) - 1, NO_JOB, 0)]).T.copy()
        values = np.array(cost, object)
        dtype = whole_type(len(self.length) * abs(values).max())
        return Graph(np.array([*first, len(cost)]), before, job, after, values.astype(dtype))

    def _splits(self, stretch: _Stretch) -> Iterator[_Split]:
        jobs, low, high, start = stretch
        if not jobs:
            end = start + self.chain_load[high] - self.chain_load[low]
            yield _Split(stretch._replace(high=high - 1), self.chain[high - 1], self._real(end), _Stretch((), 0, 0, 0))
            return
        length, due = self.length, self.due
        longest = max(jobs, key=self.rank.__getitem__)
        place, own_due = jobs.index(longest), due[longest]
        load = start - self.chain_load[low] + sum([length[job] for job in jobs[:place]])
        loosest = None  # of the jobs that it passes, the one that could start the latest
        for last in range(place, len(jobs)):
            job = jobs[last]
            load += length[job]
            if due[job] > own_due and (loosest is None or due[job] + length[job] > due[loosest] + length[loosest]):
                loosest = job
            next_due = due[jobs[last + 1]] if last + 1 < len(jobs) else INFINITY
            for middle in range(low, high + 1):
                end = load + self.chain_load[middle]
                if max(own_due, real := self._real(end)) >= next_due:
                    break
                # If a job that it passes would be due after the longest could end, that job is better behind it.
                if loosest is None or (due[job] <= real and due[loosest] <= self._real(end - length[loosest])):
                    before = _Stretch(jobs[:place] + jobs[place + 1 : last + 1], low, middle, start)
                    yield _Split(before, longest, real, _Stretch(jobs[last + 1 :], middle, high, end))
