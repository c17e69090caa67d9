"""Builds the decision graph of the merged chains, as the product of a small graph for each chain."""

import math
from typing import NamedTuple

import numpy as np

from sched_cli.model.cost import Deadline
from sched_cli.model.numbers import Number
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.single.decision_graph import BYTES_PER_EDGE, Edges, graph_with_costs, search_graph
from sched_cli.solvers.single.whole_arrays import union, whole_tables, whole_type
from sched_cli.solvers.support.conditions.due_jobs import by_date
from sched_cli.solvers.support.kernels import Array

_NOWHERE = -1


class _Step(NamedTuple):
    """By a chain's node: one way into it."""

    source: Array
    job: Array
    is_late: bool = False


class _Chain(NamedTuple):
    load: Array  # by node: the length of the jobs that have run
    steps: list[_Step]
    complete: int = 1  # how many of the last nodes have dealt with every job


class ChainProduct:
    def __init__(self, task: Task, chains: list[list[int]], stepped: dict[int, Number], budget: Budget) -> None:
        self.tables = tables = whole_tables(task, budget)
        self.chains, self.stepped, self.budget = chains, stepped, budget
        self.start, self.horizon = tables.timing.start, tables.timing.start + tables.timing.base[0].sum()
        self.dtype = whole_type(2 * self.horizon + 2)
        self.length = tables.timing.base[0].astype(self.dtype)
        self.due_order, dates = by_date(task, stepped)
        latest = [Deadline(time * tables.ticks, inclusive).last_whole_time() for time, inclusive in dates]
        self.date: Array = np.array([max(-1, min(time, self.horizon)) for time in latest], self.dtype)

    def solve(self) -> Outcome:
        chains = [self._plain_chain(jobs) for jobs in self.chains]
        chains.append(self._due_chain(math.prod(len(chain.load) for chain in chains)))
        jobs = [job for own in (*self.chains, self.due_order) for job in own]
        graph = graph_with_costs(self.tables, self._product(chains), jobs, chains[-1].complete)
        return search_graph(graph, self.tables, self.budget)

    def _plain_chain(self, jobs: list[int]) -> _Chain:
        load = np.concatenate([np.zeros(1, self.dtype), np.cumsum(self.length[jobs], dtype=self.dtype)])
        return _Chain(load, [_Step(np.arange(-1, len(jobs)), np.array([0, *jobs]))])

    def _due_chain(self, copies: int) -> _Chain:
        """A node is a number of jobs, and a length that those on time among them can have."""
        layers: list[Array] = [np.zeros(1, self.dtype)]
        on_time, late, placed = [np.array([_NOWHERE])], [np.array([_NOWHERE])], [np.zeros(1, np.int64)]
        offset = 0
        for job in self.due_order:
            loads, length = layers[-1], self.length[job]
            longer = loads[: np.searchsorted(loads, self.date[job] - self.start - length, "right")] + length
            same = loads if job in self.stepped else loads[:0]
            layers.append(layer := union(same, longer))
            for sources, own in ((on_time, longer), (late, same)):
                sources.append(np.full(len(layer), _NOWHERE))
                sources[-1][np.searchsorted(layer, own)] = offset + np.arange(len(own))
            placed.append(np.full(len(layer), job))
            offset += len(loads)
            self._reserve(2 * copies * offset)
        job_of = np.concatenate(placed)
        steps = [_Step(np.concatenate(on_time), job_of), _Step(np.concatenate(late), job_of, is_late=True)]
        return _Chain(np.concatenate(layers), steps if self.due_order else [], len(layers[-1]))

    def _product(self, chains: list[_Chain]) -> Edges:
        shape = [len(chain.load) for chain in chains]
        steps = [(axis, step) for axis, chain in enumerate(chains) for step in chain.steps]
        nodes = math.prod(shape)
        self._reserve(nodes * len(steps))

        def along(axis: int, values: Array) -> Array:
            return values.reshape([-1 if other == axis else 1 for other in range(len(shape))])

        time = self.start + sum(along(axis, chain.load) for axis, chain in enumerate(chains))
        is_open = np.empty((*shape, len(steps)), bool)
        job, back = np.empty_like(is_open, np.int32), np.empty_like(is_open, np.int64)
        for slot, (axis, step) in enumerate(steps):
            self.budget.check()
            is_on_time = step.is_late or time <= along(axis, self.date[step.job])
            is_open[..., slot] = along(axis, step.source != _NOWHERE) & is_on_time
            job[..., slot] = along(axis, step.job)
            back[..., slot] = along(axis, np.arange(shape[axis]) - step.source) * math.prod(shape[axis + 1 :])
        node, slot_of = np.nonzero(is_open.reshape(nodes, len(steps)))
        is_late = np.array([step.is_late for _, step in steps], bool)[slot_of]
        end = time.ravel()[node]
        end[is_late] = self.horizon
        first = np.append(0, np.cumsum(np.bincount(node, minlength=nodes)))
        return Edges(first, node - back[is_open], job[is_open], end, np.zeros_like(node), is_late)

    def _reserve(self, edges: int) -> None:
        self.budget.check()
        self.budget.reserve(edges * BYTES_PER_EDGE * (4 if self.dtype is object else 1))
