"""The decision graph of `chains.py`: the product of a small graph for each chain."""

import math
from typing import NamedTuple

import numpy as np

from sched_cli.model.cost import Deadline
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.kernels.compiling import Array
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.labels.single.graph_kernel import NO_JOB, Graph
from sched_cli.solvers.labels.single.whole_arrays import whole_type
from sched_cli.solvers.rules.due_jobs import DueJobs

_NOWHERE = -1
_BYTES_PER_EDGE = 100


class _Step(NamedTuple):
    """By a chain's node: one way into it."""

    source: Array
    job: Array
    is_late: bool = False


class _Chain(NamedTuple):
    load: Array  # by node: the length of the jobs that have run
    steps: list[_Step]
    ends: int = 1  # how many of the last nodes have dealt with every job


def chain_graph(tables: Tables, chains: list[list[int]], due: DueJobs, budget: Budget) -> Graph:
    jobs = _Jobs(tables, due)
    factors = [_plain_chain(jobs, chain) for chain in chains]
    factors.append(_due_chain(jobs, budget, math.prod(len(factor.load) for factor in factors)))
    shape = [len(factor.load) for factor in factors]
    nodes, slots = math.prod(shape), sum(len(factor.steps) for factor in factors)
    budget.reserve(nodes * slots * _BYTES_PER_EDGE * (5 if jobs.dtype is object else 1))

    def spread(values: Array, axis: int) -> Array:
        """A chain's values, for every node of the product."""
        return values[np.newaxis, :, np.newaxis].repeat(math.prod(shape[:axis]), 0).repeat(strides[axis], 2).ravel()

    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    time = sum((spread(factor.load, axis) for axis, factor in enumerate(factors)), start=jobs.start)
    sources, placed, lateness = np.empty((nodes, slots), np.int64), np.empty((nodes, slots), np.int64), []
    for axis, factor in enumerate(factors):
        for step in factor.steps:
            budget.check()
            job, back = spread(step.job, axis), spread(np.arange(shape[axis]) - step.source, axis)
            is_open = spread(step.source != _NOWHERE, axis) & (step.is_late or time <= jobs.date[job])
            sources[:, len(lateness)] = np.where(is_open, np.arange(nodes) - back * strides[axis], _NOWHERE)
            placed[:, len(lateness)] = job
            lateness.append(step.is_late)
    target, slot = np.nonzero(sources != _NOWHERE)
    job, is_late = placed[target, slot], np.array(lateness, bool)[slot]
    cost = jobs.slope[job] * time[target, np.newaxis] + jobs.constant[is_late.astype(int), job]
    # One more node stands for all those in which every job is dealt with.
    ends = factors[-1].ends
    before = np.concatenate([sources[target, slot], np.arange(nodes - ends, nodes)])
    return Graph(
        first=np.concatenate([[0], np.cumsum(np.bincount(target, minlength=nodes)), [len(before)]]),
        before=before,
        job=np.concatenate([np.where(is_late, NO_JOB, job), np.full(ends, NO_JOB)]),
        after=np.zeros_like(before),
        cost=np.concatenate([cost, np.tile(jobs.unplaced_cost(chains), (ends, 1))]),
    )


class _Jobs:
    """The jobs in whole numbers. One that runs costs slope * time + constant[0], and a late one constant[1]."""

    def __init__(self, tables: Tables, due: DueJobs) -> None:
        task, costs = tables.task, tables.costs
        self.start, lengths = tables.timing.start, tables.timing.base[0]
        self.optional, (self.due_order, dates) = due.optional, due.in_order(task)
        horizon = self.start + lengths.sum()
        self.dtype = object if whole_type(len(lengths) * _largest_cost(tables, horizon)) is object else np.int64
        latest = [Deadline(time * tables.ticks, inclusive).last_whole_time() for time, inclusive in dates]
        self.date = np.array([max(-1, min(time, horizon)) for time in latest], self.dtype)
        self.length = lengths.astype(self.dtype)
        first = costs.first.astype(np.int64).T
        last = first + (costs.until[first] < math.inf)
        self.slope = costs.slope[first].astype(self.dtype)
        self.constant = np.stack([costs.intercept[first], costs.intercept[last]]).astype(self.dtype)

    def unplaced_cost(self, chains: list[list[int]]) -> Array:
        """Of the jobs in no chain, whose costs are constant."""
        is_unplaced = np.ones(len(self.length), bool)
        is_unplaced[[job for chain in (*chains, self.due_order) for job in chain]] = False
        return np.asarray(self.constant[0, is_unplaced].sum(axis=0))


def _largest_cost(tables: Tables, horizon: int) -> int:
    return int(max(1, tables.costs.slope.max()) * (1 + horizon) + abs(tables.costs.intercept).max())


def _plain_chain(jobs: _Jobs, chain: list[int]) -> _Chain:
    load = np.concatenate([np.zeros(1, jobs.dtype), np.cumsum(jobs.length[chain])])
    return _Chain(load, [_Step(np.arange(-1, len(chain)), np.array([0, *chain]))])


def _due_chain(jobs: _Jobs, budget: Budget, copies: int) -> _Chain:
    """A node is a number of jobs, and a length that those on time among them can have."""
    layers = [np.zeros(1, jobs.dtype)]
    on_time, late, placed = [np.array([_NOWHERE])], [np.array([_NOWHERE])], [np.zeros(1, np.int64)]
    offset = 0
    for job in jobs.due_order:
        loads = layers[-1]
        longer = (
            loads[: np.searchsorted(loads, jobs.date[job] - jobs.start - jobs.length[job], "right")] + jobs.length[job]
        )
        shorter = loads if job in jobs.optional else loads[:0]
        layers.append(layer := np.union1d(shorter, longer))
        for sources, own in ((on_time, longer), (late, shorter)):
            sources.append(np.full(len(layer), _NOWHERE))
            sources[-1][np.searchsorted(layer, own)] = offset + np.arange(len(own))
        placed.append(np.full(len(layer), job))
        offset += len(loads)
        budget.check()
        budget.reserve(copies * offset * 2 * _BYTES_PER_EDGE)
    job_of = np.concatenate(placed)
    steps = [_Step(np.concatenate(on_time), job_of), _Step(np.concatenate(late), job_of, is_late=True)]
    return _Chain(np.concatenate(layers), steps if jobs.due_order else [], len(layers[-1]))
