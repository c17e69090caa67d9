"""A task as tables by job and tick: whole costs, and when each job may end."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from sched_cli.model.cost import Cost, Deadline, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, divide, is_infinite, simplify, to_float
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.single.dominance import Dominance
from sched_cli.solvers.single.whole_arrays import cost_by_tick
from sched_cli.solvers.support.grid import Grid, WholeCosts
from sched_cli.solvers.support.kernels import Array
from sched_cli.timing.timetables import sequence_schedule

_WORD_BITS = 62
_EXACT_IN_FLOATS = 2**52
_BYTES_PER_CELL = 64


class CostsTooLarge(Exception):
    """The costs, made whole, are too large for floats to add them exactly."""


class CostGrid:
    """Jobs are numbered in the order that breaks ties, and `idle`, after the last, is a tick of idle time.

    Jobs of length 0 run first and are left out. Criterion 0 is the objective and the others are limited sums.
    `costs[k, j, t]` is what job j adds to criterion k by ending at t and not at the start.
    """

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self._ticks = task, Grid(task)
        dominance = Dominance(task)
        self._jobs = [job for job in dominance.order if task.times.base[job]]
        self._instant_jobs = [job for job in task.jobs if not task.times.base[job]]
        self.idle = len(self._jobs)
        self.length = np.array([*(self._ticks.length(job, 0) for job in self._jobs), 1], dtype=np.int32)
        self.release = np.array([*(self._ticks.release[job] for job in self._jobs), 0], dtype=np.int32)
        self.horizon = int(self.release.max() + self.length[:-1].sum())
        measures = [*task.merged_objectives, *(limit.measure for limit in task.sum_limits)]
        budget.reserve((_BYTES_PER_CELL + 16 * len(measures)) * len(self.length) * self.horizon)
        self.costs = np.zeros((len(measures), len(self.length), self.horizon + 1))
        self._units = [self._tabulate(measure, table) for measure, table in zip(measures, self.costs)]
        self._floors = [measure.value([task.start] * len(task.ids)) for measure in measures]
        self.largest = self.costs[:, :, -1].sum(axis=1)
        self.ceilings = self.largest.copy()
        for criterion, limit in enumerate(task.sum_limits, 1):
            most = Deadline(self._scaled(limit.value, criterion), not limit.strict).last_whole_time()
            self.ceilings[criterion] = max(-1, min(most, int(self.largest[criterion])))
        leads = _as_matrix(dominance.leaders)[np.ix_(self._jobs, self._jobs)]
        self.precedes = leads & bool(task.precedence)  # only these pairs are demanded; the others are known to be best
        self.leaders = as_words(np.vstack([leads.T, np.zeros(self.idle, dtype=bool)]))
        self.deadline = np.array([*(min(self._ticks.deadline[job], self.horizon) for job in self._jobs), self.horizon])
        self.is_open = self._windows(leads)
        late = [job for job in self._instant_jobs if not task.deadlines[job].admits(task.start)]
        self.is_infeasible = self.ceilings.min() < 0 or bool(late)

    def misplaced(self, path: Array) -> Array:
        """By job: whether these jobs, in this order, miss it, repeat it or break the precedence with it."""
        is_misplaced: Array = np.bincount(path, minlength=self.idle + 1)[:-1] != 1
        if self.task.precedence:
            place = np.zeros(self.idle + 1, dtype=np.int64)
            place[path] = np.arange(len(path))
            broken = self.precedes & (place[:-1, None] > place[:-1])
            is_misplaced |= broken.any(axis=0) | broken.any(axis=1)
        return is_misplaced

    def schedule(self, order: Iterable[int]) -> Schedule:
        jobs = [self._jobs[job] for job in order if job != self.idle]
        return sequence_schedule(self.task, self._instant_jobs + jobs)

    def order_by(self, times: Sequence[Number]) -> list[int]:
        """The grid's jobs, in order of times that are listed by the task's jobs."""
        return sorted(range(self.idle), key=lambda job: times[self._jobs[job]])

    def limit_prices(self, prices: Array) -> Array:
        """From the task's units."""
        return prices * [to_float(divide(self._units[0], unit)) for unit in self._units[1:]]

    def objective(self, scaled: float) -> Number:
        """In the task's units."""
        return simplify(divide(int(scaled), self._units[0]) + self._floors[0])

    def below(self, objective: Number) -> int:
        """The largest value on the grid that is better than this objective."""
        if is_infinite(objective):
            return int(self.largest[0]) if objective > 0 else -1
        return math.ceil(self._scaled(objective, 0)) - 1

    def _scaled(self, value: Number, criterion: int) -> Number:
        return (value - self._floors[criterion]) * self._units[criterion]

    def _tabulate(self, measure: Measure, table: Array) -> Number:
        """Fill the table, and return how many of its units make one of the measure's."""
        start = self.task.start
        rises = {job: cost.plus(Cost((Line(0, -cost.at(start)),))) for job, cost in measure.costs.items()}
        whole = WholeCosts(self._ticks, [replace(measure, costs=rises)])
        (costs,) = whole.by_measure
        if sum(cost.at(self.horizon) for cost in costs.values()) > _EXACT_IN_FLOATS or whole.largest() >= 2**63:
            raise CostsTooLarge
        for row, job in enumerate(self._jobs):
            if job in costs:
                table[row] = cost_by_tick(costs[job], self.horizon)
        return divide(1, whole.unit)

    def _windows(self, leads: Array) -> Array:
        """By job and time, whether the job may end then. `leads[i, j]` says that i goes before j."""
        length, has_idle_time = self.length[:-1], self.release.any()
        earliest = np.append(length + np.maximum(self.release[:-1], length @ leads), 1)
        latest = np.append(self.horizon - leads @ length, self.horizon if has_idle_time else 0)
        times = np.arange(self.horizon + 1)
        is_open: Array = (earliest[:, None] <= times) & (times <= np.minimum(latest, self.deadline)[:, None])
        return is_open


def as_words(members: Array) -> Array:
    """Sets of jobs, from rows of truth values to rows of words."""
    starts = range(0, members.shape[1] + 1, _WORD_BITS)
    words = [members[:, start : start + _WORD_BITS] for start in starts]
    return np.column_stack([word @ 2 ** np.arange(word.shape[1], dtype=np.int64) for word in words])


def _as_matrix(masks: Sequence[int]) -> Array:
    """Entry [i, j] is bit i of mask j."""
    size = len(masks) // 8 + 1
    packed = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), dtype=np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1, count=len(masks), bitorder="little").T.astype(bool)
