"""Lays out the moves of the backward lattice, runs it and builds its schedules."""

from itertools import accumulate, pairwise

import numpy as np

from sched_cli.model.numbers import INFINITY, Number, divide, is_infinite, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, infeasible
from sched_cli.solvers.kernels.compiling import Array
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.labels.batching.backward_kernel import Columns, Lattice, Moves, fill_backward
from sched_cli.solvers.labels.batching.chains import Chain, kind_and_setup, positions, strides
from sched_cli.solvers.labels.search import answers, fill, moves_to
from sched_cli.solvers.labels.sifting import MOST_QUICK_COLUMNS
from sched_cli.solvers.reductions.sweep import counts_late_jobs
from sched_cli.solvers.rules.batching.lengths import grouped
from sched_cli.solvers.timetable import batch_timetable


def search_backward(task: Task, chains: list[Chain], due: dict[int, Number], budget: Budget, work: float) -> Outcome:
    if not min(task.deadlines).admits(task.start):
        return infeasible()
    budget.reserve(8 * positions(chains))
    layout = Layout(Tables(task, budget, work), sorted(chains, key=len), due)
    mode, lattice, moves, columns = layout.mode, layout.lattice(), layout.moves(), layout.columns()
    phases = len(layout.phases) + 1
    labels = fill(
        mode,
        strides(layout.chains)[-1] * phases + 1,
        layout.width,
        layout.keys,
        lambda labels: mode.run(fill_backward, labels, lattice, moves, columns),
        reach=lattice.stride[-1] + phases,
    )
    best = answers(layout.tables, labels, layout.column_of)
    return Outcome([layout.schedule(moves_to(labels, label)) for label in best], True, None, mode.floating)


class Layout:
    """The columns of a label and the moves between states, in the units of the tables.

    The columns are the keys, the open batch's length, the other criteria and, if there are deadlines, the lateness.
    """

    def __init__(self, tables: Tables, chains: list[Chain], due: dict[int, Number]) -> None:
        task = self.task = tables.task
        self.tables, self.mode, self.chains, self.due = tables, tables.mode, chains, due
        self.blocks = [block for chain in chains for block in reversed(chain)]
        self.phases = list(dict.fromkeys(kind_and_setup(task, chain[0][0]) for chain in chains))
        self.is_parallel = Feature.PARALLEL_BATCHES in task.features
        self.latest = [self._latest(block[0]) for block in self.blocks]
        self.has_deadlines = any(time < INFINITY for time in self.latest)
        self.width = 1 + len(tables.measures) + self.has_deadlines
        # Labels with different counts rarely dominate each other, so counts can be keys, which sifts faster.
        counts = [k for k, measure in enumerate(tables.measures) if measure.is_sum and counts_late_jobs(measure)]
        keyed = counts[::-1][: max(0, self.width - MOST_QUICK_COLUMNS)]
        self.keys = len(keyed)
        in_columns = [*keyed, None, *(k for k in range(len(tables.measures)) if k not in keyed)]
        self.column_of = [in_columns.index(k) for k in range(len(tables.measures))]
        self.is_sum = [k is None or tables.measures[k].is_sum for k in in_columns] + [False] * self.has_deadlines
        self.length, self.slope, self.intercept = self._move_table()

    def _latest(self, job: int) -> Number:
        tables = self.tables
        if job in self.due:
            time = tables.most(simplify(self.due[job] * tables.ticks))
            return max(-1, min(time, self.task.horizon * tables.ticks * 2 // 1 + 1))  # type: ignore[no-any-return]
        time = tables.timing.deadline[job]
        return INFINITY if time >= self.mode.infinity or time > 2 * self.task.horizon * tables.ticks else time

    def _move_table(self) -> tuple[Array, Array, Array]:
        task, tables, count = self.task, self.tables, len(self.blocks)
        combine = max if self.is_parallel else sum
        times = [combine([task.times.base[job] for job in block]) for block in self.blocks]
        times += [*[0] * count, *(setup for _, setup in self.phases), task.start]
        length = np.array([simplify(time * tables.ticks) for time in times], dtype=object)
        slope = np.zeros((len(times), self.width), dtype=object)
        intercept = np.array([[0 if is_sum else -INFINITY for is_sum in self.is_sum]] * len(times), dtype=object)
        for measure, unit, empty, column in zip(tables.measures, tables.units, tables.costs.empty, self.column_of):
            intercept[-1, column] = empty
            for move, (host, *_) in enumerate(self.blocks):
                if (cost := measure.costs.get(host)) is not None:
                    on_time, late = cost.lines[0 if measure.is_sum else -1], cost.lines[-1]
                    slope[move, column] = divide(on_time.slope * unit, tables.ticks)
                    intercept[move, column] = simplify(on_time.intercept * unit)
                    if host in self.due:
                        intercept[count + move, column] = simplify(late.intercept * unit)
        for move, time in enumerate(self.latest):
            if not is_infinite(time):
                slope[move, -1], intercept[move, -1] = 1, -time
        return length, slope, intercept

    def moves(self) -> Moves:
        numbers = self.mode.numbers
        return Moves(numbers(self.length), numbers(self.slope), numbers(self.intercept), self.is_parallel)

    def columns(self) -> Columns:
        mode, ceiling = self.mode, [INFINITY] * self.width
        pace = np.where(self.is_sum, 0, self.slope.max(axis=0))
        pace[self.keys] = int(Feature.ITEM_AVAILABILITY not in self.task.features)
        for column, most in zip(self.column_of, self.tables.costs.ceiling.tolist()):
            ceiling[column] = most
        if self.has_deadlines:
            ceiling[-1] = 0
        return Columns(
            span=self.keys,
            nothing=-mode.infinity,
            is_sum=mode.indices(self.is_sum),
            pace=mode.numbers(pace),
            ceiling=mode.numbers(ceiling),
            rate=mode.number_zeros(self.width),
            reserve=mode.number_zeros(self.width),
        )

    def lattice(self) -> Lattice:
        mode, count = self.mode, len(self.blocks)
        first = [0, *accumulate(map(len, self.chains))]
        may_be_late = np.array([block[0] in self.due for block in self.blocks])
        slope, intercept = (np.where(self.is_sum, table[:count], 0) for table in (self.slope, self.intercept))
        needed = np.where(may_be_late | self.is_parallel, 0, self.length[:count])
        weight, time_left, cost_left = [], [], []
        for begin, end in pairwise(first):
            time_left.append(_sums_from(needed[begin:end]))
            earliest = self.length[-1] + np.maximum(time_left[-1][:-1], self.length[begin:end])
            cost_left.append(_sums_from(slope[begin:end] * earliest[:, None] + intercept[begin:end]))
            weight.append(_sums_from(slope[begin:end][::-1])[::-1])
        own = [kind_and_setup(self.task, chain[0][0]) for chain in self.chains]
        return Lattice(
            first=mode.indices(first),
            stride=mode.indices([stride * (len(self.phases) + 1) for stride in strides(self.chains)[:-1]]),
            admits=mode.indices([[k == kind and s <= setup for k, s in own] for kind, setup in self.phases]),
            may_be_late=mode.indices(may_be_late),
            weight=mode.numbers(np.concatenate(weight)),
            time_left=mode.numbers(np.concatenate(time_left)),
            cost_left=mode.numbers(np.concatenate(cost_left)),
        )

    def schedule(self, moves: list[int]) -> Schedule:
        """The late jobs come last, in one batch for each kind."""
        count, late = len(self.blocks), []
        batches: list[list[int]] = []
        for move in reversed(moves):
            if move < count:
                batches[-1] += self.blocks[move]
            elif move < 2 * count:
                late += self.blocks[move - count]
            else:
                batches.append([])
        return batch_timetable(self.task, [batches + grouped(late, lambda job: kind_and_setup(self.task, job)[0])])


def _sums_from(rows: Array) -> Array:
    """The sum of the rows from each one on, and then that of none."""
    return np.cumsum(np.concatenate([np.zeros_like(rows[:1]), rows[::-1]]), axis=0)[::-1]
