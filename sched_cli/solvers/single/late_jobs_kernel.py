"""Fills the table of `late_jobs`. Each job updates all of it at once, so numpy needs no compiled loop."""

import math
from typing import NamedTuple

import numpy as np

from sched_cli.model.cost import Deadline
from sched_cli.model.numbers import Number, common_denominator, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.single.whole_arrays import whole_type
from sched_cli.solvers.support.conditions.due_jobs import DueJobs, by_date
from sched_cli.solvers.support.kernels import Array

_Cell = tuple[int, ...]


class _Choices(NamedTuple):
    """The cells, as they were before a job, from which making it late was better."""

    loss: _Cell
    shape: _Cell
    bits: Array

    def was_late(self, cell: _Cell) -> bool:
        """Whether the job was late on the way to this cell."""
        index = 0
        for coordinate, loss, size in zip(cell, self.loss, self.shape):
            if not 0 <= coordinate - loss < size:
                return False
            index = index * size + coordinate - loss
        return bool(self.bits[index >> 3] >> (index & 7) & 1)


def on_time_orders(
    task: Task, due: DueJobs, losses: list[_Cell], sizes: _Cell, units: list[Number], budget: Budget
) -> list[list[int]]:
    """The jobs on time, in order, for the minimum or for each point of the front.

    The table has these sizes, and a late job moves a cell by its losses. The first axes are the objectives, in `units`.
    """
    order, dates = by_date(task, due.optional)
    clock = _Clock(task, order, dates)
    budget.reserve(math.prod(sizes) * (len(order) // 8 + 4 * (100 if clock.dtype is object else 8)))
    table: Array = np.full([1] * len(sizes), clock.start, clock.dtype)
    choices: dict[int, _Choices] = {}
    for job in order:
        budget.check()
        loss, on_time = losses[job], clock.ends(job, table)
        if job not in due.optional or any(own >= most for own, most in zip(loss, sizes)):
            table = on_time
            continue
        shape = [min(size + own, most) for size, own, most in zip(table.shape, loss, sizes)]
        grown: Array = np.full(shape, clock.never, clock.dtype)
        grown[tuple(map(slice, table.shape))] = on_time
        targets = grown[tuple(slice(own, None) for own in loss)]
        late = table[tuple(map(slice, targets.shape))]
        choices[job] = _Choices(loss, late.shape, np.packbits(late < targets, bitorder="little"))
        np.minimum(targets, late, out=targets)
        table = grown
    return [_on_time(order, choices, cell) for cell in _best_cells(task, units, table < clock.never)]


class _Clock:
    """Times as the table holds them: in whole ticks if they are fixed. Building a Grid would cost too much."""

    def __init__(self, task: Task, order: list[int], dates: list[Deadline]) -> None:
        self.task, self.is_fixed = task, Feature.LINEAR_TIMES not in task.features
        self.ticks = common_denominator({task.start, *task.times.base, *task.release}) if self.is_fixed else 1
        self.start = simplify(task.start * self.ticks)
        self.dates = {job: dates[job]._replace(time=dates[job].time * self.ticks) for job in order}
        latest: Number = max([self.start, *(date.time for date in self.dates.values())])
        if self.is_fixed:
            latest = min(latest, task.horizon * self.ticks)
        self.never = math.floor(latest) + 1  # stands in a cell that no schedule reaches
        self.dtype = whole_type(self.never + math.ceil(task.horizon * self.ticks)) if self.is_fixed else object

    def ends(self, job: int, starts: Array) -> Array:
        """When the job ends from each of these starts, if it is then on time."""
        task, date = self.task, self.dates[job]
        if self.is_fixed:
            release, length = int(task.release[job] * self.ticks), int(task.times.base[job] * self.ticks)
            ends = (np.maximum(starts, release) if release > self.start else starts) + length
            is_late = ends > int(max(-1, min(date.last_whole_time(), self.never - 1)))
        else:
            ends = np.frompyfunc(lambda start: start + task.duration(job, time=start), 1, 1)(starts)
            is_late = (starts == self.never) | ~np.frompyfunc(date.admits, 1, 1)(ends).astype(bool)
        np.putmask(ends, is_late, self.never)
        return np.asarray(ends)


def _best_cells(task: Task, units: list[Number], is_reached: Array) -> list[_Cell]:
    objectives = len(units)
    is_attained = np.asarray(is_reached.any(axis=tuple(range(objectives, is_reached.ndim))))
    is_covered = is_attained
    for axis in range(objectives):
        is_covered = np.logical_or.accumulate(is_covered, axis)
    is_minimal = is_attained.copy()
    for axis in range(objectives):
        np.moveaxis(is_minimal, axis, 0)[1:] &= ~np.moveaxis(is_covered, axis, 0)[:-1]
    points = [tuple(point) for point in np.argwhere(is_minimal).tolist()]
    if task.goal is Goal.MINIMUM and points:
        points = [min(points, key=lambda point: sum(count * unit for count, unit in zip(point, units)))]
    return [(*point, *np.argwhere(is_reached[point])[0].tolist()) for point in points]


def _on_time(order: list[int], choices: dict[int, _Choices], cell: _Cell) -> list[int]:
    kept = []
    for job in reversed(order):
        if job in choices and choices[job].was_late(cell):
            cell = tuple(coordinate - loss for coordinate, loss in zip(cell, choices[job].loss))
        else:
            kept.append(job)
    return kept[::-1]
