"""Builds the decision graph of Lawler's decomposition. The kernel numbers the jobs that can be tardy by due date.

Its clock stands still while reserved jobs run; real times are those of the machine.
"""

import math
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.single.chains import Roles
from sched_cli.solvers.single.decision_graph import BYTES_PER_EDGE, Edges, graph_with_costs, search_graph
from sched_cli.solvers.single.whole_arrays import whole_tables
from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.mode import Mode

# A state holds the jobs from FIRST to LAST that rank no higher than LONGEST, and the chain from LOW up to HIGH.
FIRST, LAST, LONGEST, LOW, HIGH, START, SIZE, FIRST_SPLIT = range(8)
# A split places JOB, to end at the real time END. The chain's jobs are numbered after the others.
BEFORE, JOB, END, AFTER = range(4)
STATES, SPLITS = range(2)
_FIRST_ROOM = 256
_GROWTH = 4
_BYTES_PER_SPLIT = 80 + BYTES_PER_EDGE  # a state has at least one


class Jobs(NamedTuple):
    length: Array
    rank: Array  # by length
    due: Array  # rounded up
    due_rank: Array  # equal only for equal due dates
    chain_load: Array  # of the chain's first so many jobs
    stops: Array  # by reserved job: when it stops the clock
    reserved_load: Array  # of the first so many reserved jobs
    start: Value


class Found(NamedTuple):
    states: Array  # the first is empty, and the second holds all jobs
    splits: Array
    counts: Array
    slots: Array  # a hash table of the states' numbers, with 0 for none


class Decomposition:
    def __init__(self, task: Task, roles: Roles, budget: Budget) -> None:
        self.tables = tables = whole_tables(task, budget)
        self.budget = replace(budget, floats_allowed=False)
        self.length: list[int] = tables.timing.base[0].tolist()
        self.horizon = tables.timing.start + sum(self.length)
        self.due = roles.tardy
        self.tardy = sorted(self.due, key=lambda job: (self.due[job], self.length[job]))
        self.chain = [job for chain in roles.chains for job in chain]
        # Jobs with deadlines are reserved as late as they can go.
        deadlines = tables.timing.deadline.tolist()
        with_deadlines = [job for job in task.jobs if deadlines[job] < INFINITY]
        self.reserved = sorted(with_deadlines, key=deadlines.__getitem__)
        slacks = [deadlines[job] - load for job, load in zip(self.reserved, self._loads(self.reserved)[1:])]
        self.stops = list(accumulate(reversed(slacks), min))[::-1]

    def _loads(self, jobs: list[int]) -> list[int]:
        return list(accumulate((self.length[job] for job in jobs), initial=0))

    def _with_reserved_jobs(self, order: list[int]) -> list[int]:
        """A job that would flow round reserved ones runs after them instead, and ends no later."""
        ends = [self.tables.timing.start + load for load in self._loads(order)[1:]]
        by_time = sorted([*zip(ends, order), *zip(self.stops, self.reserved)], key=lambda pair: pair[0])
        return [job for _, job in by_time]

    def solve(self) -> Outcome:
        """A state's parts are smaller than it, so the graph's nodes are the states in order of size."""
        states, splits = self._explore()
        size, first_split = states[:, SIZE].astype(np.int64), states[:, FIRST_SPLIT].astype(np.int64)
        by_size = np.argsort(size, kind="stable")
        node_of = np.empty_like(by_size)
        node_of[by_size] = np.arange(len(by_size))
        degree = np.diff(first_split, append=len(splits))[by_size]
        first = np.concatenate([[0], np.cumsum(degree)])
        splits = splits[np.arange(len(splits)) + np.repeat(first_split[by_size] - first[:-1], degree)]
        before, job, after = (splits[:, column].astype(np.int64) for column in (BEFORE, JOB, AFTER))
        placed = np.array([*self.tardy, *self.chain], np.int64)
        edges = Edges(first, node_of[before], placed[job], splits[:, END], node_of[after])
        graph = graph_with_costs(self.tables, edges, placed.tolist())
        return search_graph(graph, self.tables, self.budget, self._with_reserved_jobs)

    def _explore(self) -> tuple[Array, Array]:
        """The states and their splits. How many there are is not known, so this starts over with more room."""
        jobs = len(self.tardy) + 1
        room = max(_FIRST_ROOM, (jobs * (1 + len(self.chain))) ** 2)
        while True:
            mode = Mode.choose(self.budget, room * jobs, self.horizon + 1)
            most = self.budget.memory // (_BYTES_PER_SPLIT * (1 if mode.compiled else 4))
            room = min(room, most)
            found = Found(
                states=mode.number_zeros(room + 2, FIRST_SPLIT + 1),
                splits=mode.number_zeros(room, AFTER + 1),
                counts=mode.index_zeros(2),
                slots=mode.index_zeros(2 * room + 3),
            )
            if mode.run(decompose, self._jobs(mode), found):
                return found.states[: found.counts[STATES]], found.splits[: found.counts[SPLITS]]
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


@kernel
def decompose(alarm: Array, jobs: Jobs, found: Found) -> bool:
    """Whether there was room and time for every state."""
    states, counts = found.states, found.counts
    counts[STATES], state = 1, 1
    _state(jobs, found, 0, len(jobs.length) - 1, len(jobs.length), 0, len(jobs.chain_load) - 1, jobs.start)
    while state < counts[STATES]:
        states[state, FIRST_SPLIT] = counts[SPLITS]
        if states[state, FIRST] <= states[state, LAST]:
            _place_longest(jobs, found, state)
        else:
            low, high, start = states[state, LOW], states[state, HIGH], states[state, START]
            before = _state(jobs, found, 0, -1, 0, low, high - 1, start)
            end = _real(jobs, start + jobs.chain_load[high] - jobs.chain_load[low])
            _add_split(found, before, len(jobs.length) + high - 1, end, 0)
        if alarm[0] or counts[STATES] == len(states) or counts[SPLITS] == len(found.splits):
            return False
        state += 1
    return True


@subroutine
def _place_longest(jobs: Jobs, found: Found, state: int) -> None:
    length, due, due_rank, states = jobs.length, jobs.due, jobs.due_rank, found.states
    first, last, longest = states[state, FIRST], states[state, LAST], states[state, LONGEST]
    low, high, start, rank = states[state, LOW], states[state, HIGH], states[state, START], jobs.rank[longest]
    load = start - jobs.chain_load[low]
    for job in range(first, longest):
        load += length[job] if jobs.rank[job] < rank else 0
    job, loosest = longest, -1  # of the jobs that the longest passes and that are due later
    while job <= last:
        load += length[job]
        if due_rank[job] > due_rank[longest] and (
            loosest < 0 or due[job] + length[job] > due[loosest] + length[loosest]
        ):
            loosest = job
        following = job + 1
        while following <= last and jobs.rank[following] > rank:
            following += 1
        for middle in range(low, high + 1):
            end = load + jobs.chain_load[middle]
            real = _real(jobs, end)
            if following <= last and (due[following] <= real or due_rank[following] == due_rank[longest]):
                break
            # A job is better behind the longest if it is due after the longest would then end.
            if loosest < 0 or (due[job] <= real and due[loosest] <= _real(jobs, end - length[loosest])):
                before = _state(jobs, found, first, job, rank, low, middle, start)
                _add_split(found, before, longest, real, _state(jobs, found, following, last, rank, middle, high, end))
        job = following


@subroutine
def _state(jobs: Jobs, found: Found, first: int, last: int, rank: int, low: int, high: int, start: Value) -> int:
    """The number of the state with the jobs of this range below this rank. A new one is added if there is room."""
    while first <= last and jobs.rank[first] >= rank:
        first += 1
    while first <= last and jobs.rank[last] >= rank:
        last -= 1
    if first > last:
        if low == high:
            return 0
        first, last = 0, -1
    longest, size = first, high - low
    for job in range(first, last + 1):
        if jobs.rank[job] < rank:
            size += 1
            if jobs.rank[job] > jobs.rank[longest]:
                longest = job
    states, slots = found.states, found.slots
    slot = ((((((start * 1009 + first) * 1013 + last) * 1019 + longest) * 1021 + low) * 1031) + high) % len(slots)
    while slots[slot]:
        state = slots[slot]
        if (
            states[state, START] == start
            and (states[state, FIRST], states[state, LAST], states[state, LONGEST]) == (first, last, longest)
            and (states[state, LOW], states[state, HIGH]) == (low, high)
        ):
            return int(state)
        slot = (slot + 1) % len(slots)
    state = found.counts[STATES]
    if state < len(states):
        states[state, FIRST], states[state, LAST], states[state, LONGEST] = first, last, longest
        states[state, LOW], states[state, HIGH], states[state, START], states[state, SIZE] = low, high, start, size
        slots[slot], found.counts[STATES] = state, state + 1
    return int(state)


@inlined
def _add_split(found: Found, before: int, job: int, end: Value, after: int) -> None:
    splits, split = found.splits, found.counts[SPLITS]
    if split < len(splits):
        splits[split, BEFORE], splits[split, JOB], splits[split, END], splits[split, AFTER] = before, job, end, after
        found.counts[SPLITS] = split + 1


@inlined
def _real(jobs: Jobs, time: Value) -> Value:
    low, high = 0, len(jobs.stops)
    while low < high:
        middle = (low + high) >> 1
        if jobs.stops[middle] < time:
            low = middle + 1
        else:
            high = middle
    return time + jobs.reserved_load[low]
