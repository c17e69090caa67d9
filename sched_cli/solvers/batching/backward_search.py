"""Puts the chains of `backward.py` into arrays, runs the kernel that suits them, and builds the schedules."""

import sys
from itertools import accumulate, pairwise

import numpy as np

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.batching.backward_kernel import (
    Arrays,
    Blocks,
    Columns,
    Lattice,
    Live,
    Position,
    Pruning,
    fill_open_batches,
    fill_pairs,
)
from sched_cli.solvers.batching.chains import Chain, grouped, kind_and_setup, positions, strides
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, infeasible
from sched_cli.solvers.support.grid import count_totals
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.labels import MOST_QUICK_COLUMNS, Labels
from sched_cli.solvers.support.labels.search import answers, fill, moves_to, states_to

_MOST_VALUES_PER_JOB = 10  # of a criterion that serves as a key
_BEAM_WIDTH = 64  # labels for each state in the first pass


class Layout:
    """The columns are the keys, the open batch's length, the other criteria, and the lateness against the deadlines.

    `fill_pairs` needs no open batch, and columns of zeros make up its two.
    """

    def __init__(self, tables: Tables, chains: list[Chain], due: dict[int, Number]) -> None:
        task = self.task = tables.task
        self.tables, self.mode, self.chains, self.due = tables, tables.mode, chains, due
        self.members = [block for chain in chains for block in reversed(chain)]
        self.first, self.stride = [0, *accumulate(map(len, chains))], strides(chains)
        self.own_phase = [kind_and_setup(task, chain[0][0]) for chain in chains]
        self.setups = [task.setup_time(job) for job in task.jobs]
        self.phases = list(dict.fromkeys(self.own_phase))
        self.is_parallel = Feature.PARALLEL_BATCHES in task.features
        self.completes_items = Feature.ITEM_AVAILABILITY in task.features
        self.latest = [self._latest(block[0]) for block in self.members]
        self.has_deadlines = min(self.latest) < INFINITY

        criteria = range(len(tables.measures))
        needed = len(criteria) + self.has_deadlines
        self.mixes = len({kind for kind, _ in self.phases}) < len(chains)
        self.has_pairs = needed <= 2 and not (self.mixes or due or self.completes_items)
        self.states_per_position = 1 if self.has_pairs else len(self.phases) + 1
        self.width = 2 if self.has_pairs else 1 + needed
        # Labels with different counts rarely dominate each other, so counts can be keys, which sifts faster.
        counts = [k for k in reversed(criteria) if _has_few_values(tables.measures[k])]
        keyed = counts[: max(0, self.width - MOST_QUICK_COLUMNS)]
        self.keys = len(keyed)
        in_columns = [*keyed, *[None] * (self.width - needed), *(k for k in criteria if k not in keyed)]
        self.column_of = [in_columns.index(k) for k in criteria]
        self.is_sum = [k is None or tables.measures[k].is_sum for k in in_columns] + [False] * self.has_deadlines

        combine, base = max if self.is_parallel else sum, task.times.base
        self.length = self._in_ticks([combine([base[job] for job in block]) for block in self.members])
        self.may_be_late = np.array([block[0] in due for block in self.members])
        self.slope, self.intercept, self.penalty = self._costs()

    def _in_ticks(self, times: list[Number]) -> Array:
        return np.array([simplify(time * self.tables.ticks) for time in times], dtype=object)

    def _latest(self, job: int) -> Number:
        """Kept near the horizon, so that a lateness cannot overflow."""
        tables = self.tables
        time: Number = (
            tables.most(self.due[job] * tables.ticks) if job in self.due else tables.timing.deadline.item(job)
        )
        return INFINITY if time > 2 * self.task.horizon * tables.ticks else max(-1, time)

    def _costs(self) -> tuple[Array, Array, Array]:
        tables = self.tables
        slope, intercept, penalty = np.zeros((3, len(self.members), self.width), dtype=object)
        intercept[:, np.logical_not(self.is_sum)] = -INFINITY
        for measure, unit, column in zip(tables.measures, tables.units, self.column_of):
            for block, (host, *_) in enumerate(self.members):
                if (cost := measure.costs.get(host)) is None:
                    continue
                line = cost.lines[0 if measure.is_sum else -1]
                slope[block, column] = divide(line.slope * unit, tables.ticks)
                intercept[block, column] = simplify(line.intercept * unit)
                if host in self.due:
                    penalty[block, column] = simplify(cost.lines[-1].intercept * unit)
        for block, time in enumerate(self.latest):
            if time < INFINITY:
                slope[block, -1], intercept[block, -1] = 1, -time
        return slope, intercept, penalty

    def arrays(self) -> Arrays:
        here = Position(self.mode.index_zeros(len(self.chains)), *self.mode.number_zeros(3, self.width))
        return Arrays(self._lattice(), self._blocks(), self._columns(), here)

    def _blocks(self) -> Blocks:
        mode, is_weighed = self.mode, (self.slope[:, self.is_sum] != 0).any(axis=1)
        return Blocks(
            length=mode.numbers(self.length),
            slope=mode.numbers(self.slope),
            intercept=mode.numbers(self.intercept),
            penalty=mode.numbers(self.penalty),
            may_be_late=mode.indices(self.may_be_late),
            may_wait=mode.indices(~is_weighed & ~self.may_be_late),
        )

    def _columns(self) -> Columns:
        mode, ceiling = self.mode, [INFINITY] * self.width
        pace = np.where(self.is_sum, 0, self.slope.max(axis=0))
        # An item ends with its own length, as though it were alone in its batch.
        if not (self.has_pairs or self.completes_items):
            pace[self.keys] = 1
        for column, most in zip(self.column_of, self.tables.costs.ceiling.tolist()):
            ceiling[column] = most
        if self.has_deadlines:
            ceiling[-1] = 0
        drops_slack = self.has_deadlines and not mode.floating
        return Columns(
            -mode.infinity, mode.indices(self.is_sum), mode.numbers(pace), mode.numbers(ceiling), drops_slack
        )

    def _lattice(self) -> Lattice:
        mode, (start,) = self.mode, self._in_ticks([self.task.start])
        slope, intercept = (np.where(self.is_sum, table, 0) for table in (self.slope, self.intercept))
        needed = np.where(self.may_be_late | self.is_parallel, 0, self.length)
        own_setups = self._in_ticks([setup for _, setup in self.own_phase])
        weight, time_left, cost_left, most_time_left, latest_left = [], [], [], [], []
        for (begin, end), setup in zip(pairwise(self.first), own_setups):
            most_time_left.append(_sums_from(self.length[begin:end] + setup))
            latest_left += [*accumulate(reversed(self.latest[begin:end]), max, initial=start)][::-1]
            time_left.append(_sums_from(needed[begin:end]))
            earliest = start + np.maximum(time_left[-1][:-1], self.length[begin:end])
            cost_left.append(_sums_from(slope[begin:end] * earliest[:, None] + intercept[begin:end]))
            weight.append(_sums_from(slope[begin:end][::-1])[::-1])
        return Lattice(
            start=mode.number(start),
            is_parallel=self.is_parallel,
            orders_batches=self.completes_items and self.mixes,
            first=mode.indices(self.first),
            stride=mode.indices(self.stride[:-1]),
            setup=mode.numbers(self._in_ticks([setup for _, setup in self.phases])),
            admits=mode.indices([[k == kind and s <= setup for k, s in self.own_phase] for kind, setup in self.phases]),
            weight=mode.numbers(np.concatenate(weight)),
            time_left=mode.numbers(np.concatenate(time_left)),
            cost_left=mode.numbers(np.concatenate(cost_left)),
            most_time_left=mode.numbers(np.concatenate(most_time_left)),
            latest_left=mode.numbers(latest_left),
        )


def _has_few_values(measure: Measure) -> bool:
    """Whether it counts late jobs, with small weights or none."""
    steps = [cost.as_step() for cost in measure.costs.values()]
    weights = [step[1] for step in steps if step]
    return measure.is_sum and None not in steps and count_totals(weights) <= _MOST_VALUES_PER_JOB * len(weights)


def _sums_from(rows: Array) -> Array:
    """The sum of the rows from each one on, and then that of none."""
    return np.cumsum(np.concatenate([np.zeros_like(rows[:1]), rows[::-1]]), axis=0)[::-1]


def search_backward(task: Task, chains: list[Chain], due: dict[int, Number], budget: Budget, work: float) -> Outcome:
    if not min(task.deadlines).admits(task.start):
        return infeasible()
    budget.reserve(8 * len(Live._fields) * len(chains) * positions(chains))
    # With the longest chain last, the fewest states lie between a state and its sources.
    layout = Layout(Tables(task, budget, work), sorted(chains, key=len), due)
    labels = _fill_pairs(layout) if layout.has_pairs else _fill_open_batches(layout)
    _delay_to_start(layout, labels)
    best = answers(layout.tables, labels, layout.column_of)
    schedules: list[Schedule] = []
    for label in best:
        if schedules and budget.expired():
            break
        moves = states_to(labels, label)[:-1] if layout.has_pairs else moves_to(labels, label)
        schedules.append(_schedule(layout, moves))
    return Outcome(schedules, len(schedules) == len(best), None, layout.mode.floating)


def _fill_pairs(layout: Layout) -> Labels:
    """A beam search finds good schedules, by which the full pass prunes most of its labels."""
    mode, arrays, count = layout.mode, layout.arrays(), layout.stride[-1]

    def pass_with(pruning: Pruning) -> Labels:
        live = Live(*mode.index_zeros(len(Live._fields), count, len(layout.chains)))
        return fill(mode, count, 2, 0, lambda labels: mode.run(fill_pairs, labels, arrays, live, pruning))

    incumbents = mode.number_zeros(0, 2)
    if not mode.floating:  # rounding could let a schedule beat itself
        beam = pass_with(Pruning(incumbents, _BEAM_WIDTH))
        if np.diff(beam.first).max() < _BEAM_WIDTH:
            return beam
        incumbents = beam.values[beam.first[-2] : beam.first[-1]] + arrays.here.least_rest
    return pass_with(Pruning(incumbents, sys.maxsize))


def _fill_open_batches(layout: Layout) -> Labels:
    mode, arrays, phases = layout.mode, layout.arrays(), layout.states_per_position
    states, reach = layout.stride[-1] * phases, (layout.stride[-2] + 1) * phases
    return fill(mode, states, layout.width, layout.keys, lambda own: mode.run(fill_open_batches, own, arrays), reach)


def _delay_to_start(layout: Layout, labels: Labels) -> None:
    """Turn the last state's labels into the criteria of schedules that begin at the task's start."""
    tables, last = layout.tables, labels.values[labels.first[-2] : labels.first[-1]]
    for measure, column, least in zip(tables.measures, layout.column_of, tables.costs.empty):
        slopes = layout.slope[:, column]
        last[:, column] += layout.mode.number(slopes.sum() if measure.is_sum else slopes.max()) * tables.timing.start
        if not measure.is_sum:
            last[:, column] = np.maximum(last[:, column], least)


def _schedule(layout: Layout, moves: list[int]) -> Schedule:
    """From the states that blocks were put in front of, and the late blocks. Those come last, by kind."""
    late, phases = {~move for move in moves if move < 0}, layout.states_per_position
    batches: list[list[int]] = [[]]
    ends, stride = layout.first[1:], layout.stride
    for position, phase in (divmod(move, phases) for move in reversed(moves) if move >= 0):
        for chain, first in enumerate(layout.first[:-1]):
            begin = first + position % stride[chain + 1] // stride[chain]
            for block in range(ends[chain] - 1, begin - 1, -1):
                if block not in late:
                    batches[-1] += layout.members[block]
            ends[chain] = begin
        if phase == phases - 1:
            batches.append([])
    late_jobs = [job for block in sorted(late) for job in layout.members[block]]
    batches += grouped(late_jobs, lambda job: kind_and_setup(layout.task, job)[0])
    return _timed(layout, [batch for batch in batches if batch])


def _timed(layout: Layout, batches: list[list[int]]) -> Schedule:
    """Like `batch_timetable`, but several times as fast on the thousands of schedules of a front."""
    time, lengths, pieces = layout.task.start, layout.task.times.base, []
    for number, batch in enumerate(batches):
        time += max(map(layout.setups.__getitem__, batch))
        if layout.is_parallel:
            begin, time = time, time + max(map(lengths.__getitem__, batch))
            pieces += [(job, 0, begin, time, number, 0) for job in batch]
        else:
            pieces += [(job, 0, time, time := time + lengths[job], number, 0) for job in batch]
    return list(map(Piece._make, pieces))
