"""Lays out the labels of the subset search, runs it a layer at a time and builds its schedules."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, common_denominator, is_infinite, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.general.subsets_kernel import Layout, Past, Pruning, Steps, fill_layer
from sched_cli.solvers.single.dominance import Dominance
from sched_cli.solvers.support.bounds import FIXED_JOBS
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.bounds.lagrangian_kernel import Splitting, linear_dual
from sched_cli.solvers.support.bounds.state_space import States, StateSpace
from sched_cli.solvers.support.conditions.order_free import WITHOUT_WAITING
from sched_cli.solvers.support.findings import Progress
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.mode import LARGEST_WHOLE, Mode
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.labels import Labels
from sched_cli.solvers.support.labels.search import answers, fill
from sched_cli.timing.timetables import batch_timetable

_TIME_FOLLOWS_FROM_SUBSET = {Feature.DEADLINES, Feature.PRECEDENCE, Feature.GROUPS}
_ROUNDING = 1e-14  # times in floats that differ by less than this share are one time
_WORTH_A_DUAL, _WORTH_A_STATE_SPACE = 1e6, 3e8  # steps of work
_GUESSES = 1 / 2, 1 / 6, 1 / 24, 0  # of a maximum, as shares of the first gap below the incumbent
_PASSES_FOR_DUAL = 300
_STEPS_PER_LABEL_AND_JOB = 20

_SETS_AT_ONCE = 2**17


def search_subsets(task: Task, budget: Budget, work: float) -> Outcome:
    if task.goal is not Goal.MINIMUM:
        search = _Search(task, budget, work)
        for _ in task.jobs:
            search.advance()
        return Outcome(search.schedules(), proved=True, floating=search.tables.mode.floating)
    progress, is_floating = Progress(task, budget), False
    space = StateSpace(task) if work > _WORTH_A_STATE_SPACE and StateSpace.fits(task) else None
    try:
        with suppress(OutOfTime):
            for question, to_beat in _questions(progress, guesses=space is not None):
                search = _Search(question, budget, work)
                is_floating |= search.tables.mode.floating
                if space and search.tables.mode.floating:
                    search.prune_by(space, progress.value)
                _minimise(search, progress, to_beat)
    except MemoryError:
        if progress.bound == -INFINITY:
            raise
    return progress.outcome(floating=is_floating)


def _questions(progress: Progress, *, guesses: bool) -> Iterator[tuple[Task, Number]]:
    """Each with a value that its schedules beat. A guess that is too low is soon refuted, and is then a bound."""
    task = progress.task
    if progress.schedule is None or [measure.is_sum for measure in task.objectives] != [False]:
        yield task, INFINITY
        return
    (maximum,) = task.objectives
    gap = to_float(progress.value) - to_float(GeneralBound(task).of(maximum)) if guesses else INFINITY
    for share in _GUESSES if gap < INFINITY else [0]:
        if not progress.is_settled:
            # As a limit, the value to beat gives the jobs deadlines, which prune far better than a cutoff.
            to_beat = Fraction(to_float(progress.value) - share * gap) if share else progress.value
            yield task.asking(task.goal, task.objectives, [*task.limits, Limit(maximum, to_beat, True)]), to_beat


def _minimise(search: "_Search", progress: Progress, to_beat: Number) -> None:
    task, tables = progress.task, search.tables
    for _ in task.jobs:
        least = search.advance(progress.value)
        # Without batching every schedule passes through every layer.
        if not task.batches and least < INFINITY:
            progress.prove(min(to_beat, least if tables.mode.floating else Fraction(least)))
            if progress.is_settled:
                return
        progress.catch_up(_STEPS_PER_LABEL_AND_JOB * len(task.ids) * search.layers.count)
    for schedule in search.schedules():
        progress.offer(schedule)
    progress.prove(to_beat)


class _Search:
    def __init__(self, task: Task, budget: Budget, work: float) -> None:
        self.tables = tables = Tables(task, budget, work)
        self.layout, self.keys = _layout(tables)
        self.steps = _steps(tables)
        self.pruning = _pruning(tables, self.layout, with_dual=work > _WORTH_A_DUAL)
        root = tables.mode.number_zeros(1, self.layout.criteria + len(tables.measures))
        root[0, self.layout.time : self.layout.time + self.layout.lanes] = tables.timing.start
        root[0, self.layout.criteria :] = tables.costs.empty
        self.layers = Layers(tables.mode, self.steps, root)

    def prune_by(self, space: StateSpace, incumbent: Number) -> None:
        tables, objective = self.tables, self.tables.measures[0]
        goal = to_float(objective.value([tables.task.horizon] * len(tables.task.ids)))
        states, factors, offset = space.dual(tables, min(goal, to_float(incumbent)) * tables.units[0])
        lines = [line for cost in objective.costs.values() for line in cost.lines]
        only_counts = all(not slope and type(intercept) is int for slope, intercept in lines)
        self.pruning = self.pruning._replace(
            states=states,
            factors=factors,
            offset=offset,
            unit=float(objective.is_sum),
            most=INFINITY if objective.is_sum else 0.0,
            is_whole=tables.is_whole or only_counts,
        )

    def advance(self, to_beat: Number = INFINITY) -> Number:
        """Fill the next layer. Returns the least bound on the objective among its labels."""
        tables, mode, layers = self.tables, self.tables.mode, self.layers
        mode.budget.check()
        cutoff = to_beat if is_infinite(to_beat) else tables.most(to_beat * tables.units[0], strict=True)
        pruning = self.pruning._replace(cutoff=mode.number(cutoff), least=mode.numbers([INFINITY]))
        sets, past = layers.next_sets(), layers.past()

        def step(labels: Labels) -> None:
            if len(sets):
                mode.run(fill_layer, labels, sets, past, self.layout, self.steps, pruning, tables.timing, tables.costs)

        self.labels = fill(
            replace(mode, budget=replace(mode.budget, memory=layers.spare_memory() // 2)),
            len(sets),
            past.values.shape[1],
            self.keys,
            step,
        )
        layers.add(sets, self.labels)
        return tables.value(0, pruning.least[0]) if self.labels.first[-1] and tables.costs.objectives else INFINITY

    def schedules(self) -> list[Schedule]:
        """Those that answer the task, once the last layer is filled."""
        if not self.labels.first[-1]:
            return []
        best = answers(self.tables, self.labels, range(self.layout.criteria, len(self.labels.candidate)))
        return [_schedule(self.tables, self.layers.moves_to(label), self.steps.is_ordered) for label in best]


def _layout(tables: Tables) -> tuple[Layout, int]:
    """The columns, and how many of them are keys."""
    task, machines = tables.task, tables.machines
    # Machines fill one after another, unless a job on one can wait for a job on another.
    lanes = machines if task.precedence else 1
    sizes = {
        "machine": int(lanes < machines),
        "position": lanes * (task.times.formulas is not None and not task.batches),
        "earlier": lanes * (task.times.formulas is not None and not task.batches),
        "group": lanes * (task.group is not None or task.changeovers is not None),
        "groups": lanes * (task.group is not None),
        "time": lanes,
        "ready": len(task.ids) * bool(task.precedence and (lanes > 1 or task.lags or task.rejection_prices)),
    }
    starts, column = {}, 0
    for name, size in sizes.items():
        starts[name] = column if size else -1
        column += size
    keys = starts["time"] + (task.features <= _TIME_FOLLOWS_FROM_SUBSET and not tables.mode.floating)
    return Layout(lanes=lanes, criteria=column, **starts), keys


def _steps(tables: Tables) -> Steps:
    task, mode, batches = tables.task, tables.mode, tables.task.batches
    dominance, members = Dominance(task), [0] * len(task.ids)
    for job, group in enumerate(task.group or ()):
        members[group] |= 1 << job
    sizes, capacity = _whole_sizes(task)
    return Steps(
        machines=tables.machines,
        are_identical=task.has_identical_machines,
        is_batching=batches is not None,
        completes_items=Feature.ITEM_AVAILABILITY in task.features,
        is_ordered=batches is None or task.order_in_batch_matters,
        capacity=capacity,
        size=mode.indices(sizes),
        kind=mode.indices(batches.kind if batches else list(task.jobs)),
        group_members=mode.indices(members),
        predecessors=mode.indices(dominance.leaders),
        successors=mode.indices([0 if batches else dominance.followers(job) for job in task.jobs]),
        lag=mode.numbers([[tables.lag(before, after) for after in task.jobs] for before in task.jobs]),
        optional=sum(1 << job for job in task.rejection_prices),
        never=mode.number(mode.infinity),
        prices=tables.prices,
        rounding=mode.number(_ROUNDING if mode.floating else 0),
        batch=mode.index_zeros(len(task.ids) + 1),
        ends=mode.number_zeros(len(task.ids)),
    )


def _pruning(tables: Tables, layout: Layout, *, with_dual: bool) -> Pruning:
    mode = tables.mode
    none, no_indices = np.zeros(0), np.zeros(0, dtype=np.int64)
    pruning = Pruning(
        cutoff=mode.infinity,
        least=mode.number_zeros(1),
        time=layout.time if tables.machines == 1 else -1,
        criteria=layout.criteria,
        optional=sum(1 << job for job in tables.task.rejection_prices),
        runs_next_is_best=tables.machines == 1 and not tables.timing.has_programs,
        delay_persists=_delay_persists(tables),
        factors=none,
        offset=0.0,
        unit=0.0,
        ticks=1.0,
        is_whole=tables.is_whole,
        most=INFINITY,
        states=States.none(),
        jobs=Splitting(no_indices, none, none, none, no_indices, none, 0.0, none, no_indices, none),
    )
    return _with_dual(tables, pruning) if with_dual else pruning


def _with_dual(tables: Tables, pruning: Pruning) -> Pruning:
    """Add the Lagrangian bound, where it holds and has a sum or deadlines to work on."""
    task, mode = tables.task, tables.mode
    has_sum = task.goal is Goal.MINIMUM and tables.measures[0].is_sum
    has_deadlines = not all(is_infinite(deadline.time) for deadline in task.deadlines)
    mixes_with_floats = tables.is_whole or mode.floating
    if not (mixes_with_floats and task.features <= FIXED_JOBS and (has_sum or has_deadlines)):
        return pruning
    objective = tables.measures[0] if has_sum else Measure("", True, {})
    dual = linear_dual(task, objective, mode.budget, _PASSES_FOR_DUAL)
    if dual is None or max(tables.ticks, *tables.units, 1) > LARGEST_WHOLE:
        return pruning
    factors = np.zeros(max(1, len(tables.measures)))
    if has_sum:
        factors[0] = 1
        for limit, price in zip(task.sum_limits, dual.prices):
            factors[tables.measures.index(limit.measure)] += price
        factors /= [float(unit) for unit in tables.units]
        pruning = pruning._replace(offset=dual.offset, unit=float(tables.units[0]))
    jobs = dual.jobs if mode.compiled else dual.jobs.as_lists()
    return pruning._replace(
        factors=factors if mode.compiled else factors.astype(object), ticks=float(tables.ticks), jobs=jobs
    )


def _delay_persists(tables: Tables) -> bool:
    """See `Pruning`."""
    task = tables.task
    if len(tables.measures) != 1 or task.goal is not Goal.MINIMUM or not task.features <= WITHOUT_WAITING:
        return False
    if min(task.times.rate) < 0 or not tables.timing.ignores_clock:
        return False
    return tables.measures[0].is_sum and all(cost.is_convex() for cost in tables.measures[0].costs.values())


def _whole_sizes(task: Task) -> tuple[list[int], int]:
    """The jobs' sizes and the capacity as integers that fit a kernel. Without batching one job fills a batch."""
    if task.batches is None or task.batches.capacity is None:
        return [1] * len(task.ids), len(task.ids) if task.batches else 1
    unit = common_denominator(task.batches.size)
    if task.batches.capacity * unit > LARGEST_WHOLE:
        raise MemoryError
    return [int(size * unit) for size in task.batches.size], int(task.batches.capacity * unit)


def _schedule(tables: Tables, moves: list[int], ordered: bool) -> Schedule:
    jobs = tables.task.jobs
    orders: list[list[list[int]]] = [[] for _ in range(tables.machines + 1)]  # the last has the rejected jobs
    for move in moves:
        code, machine = divmod(move, tables.machines + 1)
        batch = [] if ordered else [job for job in jobs if code >> job & 1]
        while ordered and code:
            code, digit = divmod(code, len(jobs) + 1)
            batch.insert(0, digit - 1)
        orders[machine].append(batch)
    return batch_timetable(tables.task, orders[:-1])


class _Layer(NamedTuple):
    sets: Array
    counts: Array  # of each set's labels
    values: Array


class Layers:
    def __init__(self, mode: Mode, steps: Steps, root: Array) -> None:
        self._mode, self._is_batching = mode, steps.is_batching
        self._predecessors = steps.predecessors.astype(np.int64)
        self._bits = 1 << np.arange(len(steps.size), dtype=np.int64)
        self._frontier = np.zeros(1, dtype=np.int64)
        largest_batch = int((np.cumsum(np.sort(steps.size)) <= steps.capacity).sum())
        self._recent = deque([_Layer(self._frontier, np.ones(1, dtype=np.int64), root)], maxlen=largest_batch)
        self._links = [(np.zeros(1, dtype=np.int64),) * 2]  # by layer, from the oldest: its labels' parents and moves
        self.count = 1  # of all labels so far

    def next_sets(self) -> Array:
        """The sets with one job more that keep the precedence, in rising order."""
        parts: list[Array] = [self._frontier[:0]]
        for begin in range(0, len(self._frontier), _SETS_AT_ONCE):
            self._mode.budget.check()
            sets = self._frontier[begin : begin + _SETS_AT_ONCE, None]
            is_free = sets & (self._bits | self._predecessors) == self._predecessors
            parts.append(_distinct((sets | self._bits)[is_free]))
            if 24 * sum(map(len, parts)) > self.spare_memory():
                raise MemoryError
        return self._for_kernel(_distinct(np.concatenate(parts)))

    def past(self) -> Past:
        sets, counts, values = (part[0] if len(part) == 1 else np.concatenate(part) for part in zip(*self._recent))
        layer_first = np.cumsum([0, *(len(layer.sets) for layer in self._recent)])
        first = np.append(0, np.cumsum(counts))
        return Past(self._for_kernel(layer_first), self._for_kernel(sets), self._for_kernel(first), values)

    def add(self, sets: Array, labels: Labels) -> None:
        sets, counts, used = sets.astype(np.int64), np.diff(labels.first).astype(np.int64), int(labels.first[-1])
        self._recent.appendleft(_Layer(sets[counts > 0], counts[counts > 0], labels.values[:used].copy()))
        self._links.append((labels.parent[:used].astype(np.uint32), labels.move[:used].astype(np.int64)))
        self.count += used
        # A batch can pass through a set that has no label of its own.
        self._frontier = sets if self._is_batching else self._recent[0].sets

    def spare_memory(self) -> int:
        entry_bytes = 8 if self._mode.compiled else 40
        used = 12 * self.count + sum(entry_bytes * layer.values.size + 24 * len(layer.sets) for layer in self._recent)
        self._mode.budget.reserve(used)
        return int(self._mode.budget.memory - used)

    def moves_to(self, label: int) -> list[int]:
        """The moves from the empty set to a label of the newest layer."""
        moves, layer = [], len(self._links) - 1
        while layer:
            parent, move = self._links[layer]
            moves.append(int(move[label]))
            label, layer = int(parent[label]), layer - 1
            while label >= (size := len(self._links[layer][0])):
                label, layer = label - size, layer - 1
        return moves[::-1]

    def _for_kernel(self, indices: Array) -> Array:
        return indices if self._mode.compiled else indices.astype(object)


def _distinct(numbers: Array) -> Array:
    """Sorting in place is many times faster than `np.unique`."""
    numbers.sort()
    distinct: Array = numbers[np.diff(numbers, prepend=-1) != 0]
    return distinct
