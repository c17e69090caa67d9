"""Runs the backward lattice and builds its schedules."""

import sys

import numpy as np

from sched_cli.model.numbers import Number
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.batching.backward_layout import Layout
from sched_cli.solvers.batching.backward_open_batches import fill_open_batches
from sched_cli.solvers.batching.backward_pairs import Pruning, Wear, fill_pairs
from sched_cli.solvers.batching.chains import Chain, kind_and_setup, positions, strides
from sched_cli.solvers.batching.lengths import grouped
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, infeasible
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.labels.search import answers, fill, moves_to, states_to
from sched_cli.solvers.support.labels.store import Labels

_LABELS_ON_TRIAL = 64  # for each state


def search_backward(task: Task, chains: list[Chain], due: dict[int, Number], budget: Budget, work: float) -> Outcome:
    if not min(task.deadlines).admits(task.start):
        return infeasible()
    budget.reserve(8 * len(Wear._fields) * len(chains) * positions(chains))
    # With the longest chain last, the fewest states lie between a state and its sources.
    layout = Layout(Tables(task, budget, work), sorted(chains, key=len), due)
    labels = _fill_pairs(layout) if layout.has_pairs else _fill_open_batches(layout)
    _delay_to_start(layout, labels)
    stride, best = strides(layout.chains), answers(layout.tables, labels, layout.column_of)
    schedules: list[Schedule] = []
    for label in best:
        if schedules and budget.expired():
            break
        moves = states_to(labels, label)[:-1] if layout.has_pairs else moves_to(labels, label)
        schedules.append(_schedule(layout, stride, moves))
    return Outcome(schedules, len(schedules) == len(best), None, layout.mode.floating)


def _fill_pairs(layout: Layout) -> Labels:
    """A trial with few labels finds good schedules, by which the full pass prunes most of its labels."""
    mode, (*stride, count) = layout.mode, strides(layout.chains)
    lattice, blocks, columns, here = layout.lattice(), layout.blocks(), layout.columns(), layout.position()

    def pass_with(pruning: Pruning) -> Labels:
        wear = Wear(*mode.index_zeros(len(Wear._fields), count, len(stride)))

        def advance(labels: Labels) -> None:
            mode.run(fill_pairs, labels, lattice, blocks, columns, here, wear, pruning)

        return fill(mode, count, 2, 0, advance)

    rivals = mode.number_zeros(0, 2)
    if not mode.floating:  # rounding could let a schedule beat itself
        trial = pass_with(Pruning(rivals, _LABELS_ON_TRIAL))
        if np.diff(trial.first).max() < _LABELS_ON_TRIAL:
            return trial
        rivals = trial.values[trial.first[-2] : trial.first[-1]] + here.reserve
    return pass_with(Pruning(rivals, sys.maxsize))


def _fill_open_batches(layout: Layout) -> Labels:
    mode, (*stride, count) = layout.mode, strides(layout.chains)
    lattice, blocks, columns, here = layout.lattice(), layout.blocks(), layout.columns(), layout.position()
    phases = layout.states_per_position
    return fill(
        mode,
        count * phases,
        layout.width,
        layout.keys,
        lambda labels: mode.run(fill_open_batches, labels, lattice, blocks, columns, here),
        reach=(stride[-1] + 1) * phases,
    )


def _delay_to_start(layout: Layout, labels: Labels) -> None:
    """Turn the last state's labels into the criteria of schedules that begin at the task's start."""
    tables, last = layout.tables, labels.values[labels.first[-2] : labels.first[-1]]
    for measure, column, least in zip(tables.measures, layout.column_of, tables.costs.empty):
        slopes = layout.slope[:, column]
        last[:, column] += layout.mode.number(slopes.sum() if measure.is_sum else slopes.max()) * tables.timing.start
        if not measure.is_sum:
            last[:, column] = np.maximum(last[:, column], least)


def _schedule(layout: Layout, stride: list[int], moves: list[int]) -> Schedule:
    """From the states that blocks were put in front of, and the late blocks. Those come last, by kind."""
    late, phases = {~move for move in moves if move < 0}, layout.states_per_position
    batches: list[list[int]] = [[]]
    ends = layout.first[1:]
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
