"""The table of `common_deadline.py`, with a row for each length of the first part and a column for each cut."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.kernels.compiling import Array
from sched_cli.solvers.labels.single.whole_arrays import union, whole_tables, whole_type
from sched_cli.solvers.rules.blocks import Block, order_by_ratio

_CELLS_AT_ONCE = 2**16  # so many stay in the processor's cache


class _Layer(NamedTuple):
    """The lengths that the first part can have after a job. Slices pick the rows before it that lead to them."""

    job: int
    done: int  # the length of all jobs so far
    loads: Array
    joining: slice  # with the job in the first part
    joined: Array  # and the rows that they lead to
    waiting: slice  # with the job in the second part
    waited: Array


def best_order(task: Task, budget: Budget) -> list[int]:
    """For a task whose deadline can be met."""
    return _Cuts(task, budget).best_order()


class _Cuts:
    def __init__(self, task: Task, budget: Budget) -> None:
        tables, self.budget = whole_tables(task, budget), budget
        self.length: list[int] = tables.timing.base[0].tolist()
        self.weight: list[int] = tables.costs.slope[tables.costs.first[0].astype(np.int64)].tolist()
        deadlines = tables.timing.deadline.tolist()
        self.is_bound = [time < INFINITY for time in deadlines]
        self.order = order_by_ratio([Block(length, 0, weight) for length, weight in zip(self.length, self.weight)])
        total = sum(self.length)
        self.room = min(min(deadlines) - tables.timing.start, total)
        self.never = 2 * (1 + total) * (1 + sum(self.weight))
        self.dtype = whole_type(2 * self.never)
        self.layers = list(self._layers())

    def _layers(self) -> Iterator[_Layer]:
        loads: Array = np.zeros(1, self.dtype)
        done = rows = 0
        total, bound_to_come = sum(self.length), sum(self.length[job] for job in self.order if self.is_bound[job])
        longest_free = max([1, *(self.length[job] for job in self.order if not self.is_bound[job])])
        for job in self.order:
            length = self.length[job]
            done, bound_to_come = done + length, bound_to_come - length * self.is_bound[job]
            least, most = self.room - longest_free + 1 - (total - done), self.room - bound_to_come
            joining = slice(*np.searchsorted(loads, [least - length, most - length + 1]))
            waiting = slice(0) if self.is_bound[job] else slice(*np.searchsorted(loads, [least, most + 1]))
            longer, same = loads[joining] + length, loads[waiting]
            loads = union(longer, same)
            rows += len(loads)
            self.budget.check()
            self.budget.reserve(rows * (100 if self.dtype is object else 32))
            yield _Layer(
                job, done, loads, joining, np.searchsorted(loads, longer), waiting, np.searchsorted(loads, same)
            )

    def best_order(self) -> list[int]:
        cuts = self.layers[-1].loads
        width = max(1, _CELLS_AT_ONCE // max(len(layer.loads) for layer in self.layers))
        costs: list[int] = []
        for low in range(0, len(cuts), width):
            table = self._filled(cuts[low : low + width], None)
            costs += table[low : low + width].diagonal().tolist()
        row = costs.index(min(costs))
        has_waited: list[Array] = []
        self._filled(cuts[row : row + 1], has_waited)
        early: list[int] = []
        late: list[int] = []
        for layer, waited in zip(reversed(self.layers), reversed(has_waited)):
            is_late = row in layer.waited[waited]
            (late if is_late else early).append(layer.job)
            sources, targets = (layer.waiting, layer.waited) if is_late else (layer.joining, layer.joined)
            row = sources.start + int(np.searchsorted(targets, row))
        return early[::-1] + late[::-1]

    def _filled(self, cuts: Array, has_waited: list[Array] | None) -> Array:
        """The least cost of each length of the first part, if the second starts at each of these cuts."""
        table: Array = np.zeros((1, len(cuts)), self.dtype)
        loads: Array = np.zeros(1, self.dtype)
        for job, done, reached, joining, joined, waiting, waited in self.layers:
            self.budget.check()
            weight = self.weight[job]
            after: Array = np.full((len(reached), len(cuts)), self.never, self.dtype)
            after[joined] = table[joining] + weight * reached[joined, np.newaxis]
            if_late = table[waiting] + weight * (done - loads[waiting, np.newaxis] + cuts)
            if has_waited is not None:
                has_waited.append((if_late < after[waited]).ravel())
            after[waited] = np.minimum(after[waited], if_late)
            table, loads = after, reached
        return table
