"""Fills the table of `common_deadline`, which has a row for each length of the part before the deadline."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.single.whole_arrays import union, whole_tables, whole_type
from sched_cli.solvers.single.wspt import Block, order_by_ratio
from sched_cli.solvers.support.kernels import Array


class _Layer(NamedTuple):
    """The lengths that the first part can have after a job. Slices pick the rows before it that lead to them."""

    job: int
    done: int  # the length of all jobs so far
    loads: Array
    joining: slice  # with the job in the first part
    joined: Array  # and the rows that they lead to
    waiting: slice  # with the job in the second part
    waited: Array


class CutTables:
    """For a task whose deadline can be met. A cut is the time at which the second part starts."""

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
            joined, waited = np.searchsorted(loads, longer), np.searchsorted(loads, same)
            yield _Layer(job, done, loads, joining, joined, waiting, waited)

    def best_order(self) -> list[int]:
        """For each row the cost is concave in the cut, so its chord bounds it, and most cuts need no table."""
        cuts: list[int] = self.layers[-1].loads.tolist()
        span, lowest = max(1, cuts[-1] - cuts[0]), self._filled(cuts[0])[0].tolist()
        highest = self._filled(cuts[-1])[0].tolist()
        bounds = [low + (high - low) * (cut - cuts[0]) // span for cut, low, high in zip(cuts, lowest, highest)]
        least, order = self.never, []
        for row in sorted(range(len(cuts)), key=bounds.__getitem__):
            if bounds[row] >= least:
                break
            costs, has_waited = self._filled(cuts[row])
            if costs[row] < least:
                least, order = costs[row], self._order(row, has_waited)
        return order

    def _filled(self, cut: int) -> tuple[Array, list[Array]]:
        """The least cost of each length of the first part if the second starts at the cut, and the choices made."""
        costs: Array = np.zeros(1, self.dtype)
        loads, has_waited = np.zeros_like(costs), []
        for job, done, reached, joining, joined, waiting, waited in self.layers:
            self.budget.check()
            after = np.full_like(reached, self.never)
            after[joined] = costs[joining] + self.weight[job] * (loads[joining] + self.length[job])
            if_joined, if_waited = after[waited], costs[waiting] + self.weight[job] * (cut + done - loads[waiting])
            has_waited.append(if_waited < if_joined)
            after[waited] = np.minimum(if_joined, if_waited)
            costs, loads = after, reached
        return costs, has_waited

    def _order(self, row: int, has_waited: list[Array]) -> list[int]:
        early: list[int] = []
        late: list[int] = []
        for layer, choices in zip(reversed(self.layers), reversed(has_waited)):
            place = int(np.searchsorted(layer.waited, row))
            if place < len(choices) and layer.waited[place] == row and choices[place]:
                late.append(layer.job)
                row = layer.waiting.start + place
            else:
                early.append(layer.job)
                row = layer.joining.start + int(np.searchsorted(layer.joined, row))
        return early[::-1] + late[::-1]
