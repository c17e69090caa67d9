"""The V-shaped schedules around one due date: a pass over all of them, and an annealing walk among them."""

import math
from dataclasses import replace
from random import Random
from typing import NamedTuple

from sched_cli.model.numbers import Number, common_denominator, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.conditions.common_due_date import by_ratio, weights_around_due_date, without_gaps
from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import STATES, below, distance, fraction
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import best_of, objective_of

_LENGTH, _EARLY, _TARDY = range(3)
# A shape has a flag for each job that says whether it is early, and then the job that follows the early ones.
_PRESENT, _BEST = range(2)
_HOT, _COLD = 0.3, 0.002  # times the mean cost of delaying a job by one job
_FIRST_CYCLE, _GROWTH = 200, 1.2  # in moves for each job


class _Jobs(NamedTuple):
    numbers: Array  # lengths and weights
    orders: Array  # in the rows of the weights: the jobs from the outermost early one, and from the first tardy one
    due: Value  # from the start
    shapes: Array
    least: Array  # the cost of the best shape


@subroutine
def _cost(jobs: _Jobs, shape: Array, start: Value) -> Value:
    numbers, middle, time, cost = jobs.numbers, shape[-1], start - jobs.due, start * 0
    for side in _EARLY, _TARDY:
        if side == _TARDY:
            time += numbers[_LENGTH, middle]
            cost += max(-time * numbers[_EARLY, middle], time * numbers[_TARDY, middle])
        for index in range(len(shape) - 1):
            job = jobs.orders[side, index]
            is_there = (shape[job] == (side == _EARLY)) & (job != middle)
            time += is_there * numbers[_LENGTH, job]
            cost += is_there * max(-time * numbers[_EARLY, job], time * numbers[_TARDY, job])
    return cost


@inlined
def _slack(jobs: _Jobs, shape: Array) -> Value:
    """The time until the due date that the early jobs leave."""
    slack = jobs.due
    for job in range(len(shape) - 1):
        slack -= shape[job] * (job != shape[-1]) * jobs.numbers[_LENGTH, job]
    return slack


@subroutine
def _try(jobs: _Jobs, shape: Array, slack: Value) -> Value:
    """The shape's cost where the middle job begins at the due date, or ends as near to it as it can."""
    cost = _cost(jobs, shape, max(slack * 0, slack - jobs.numbers[_LENGTH, shape[-1]]))
    if slack > 0:
        cost = min(cost, _cost(jobs, shape, slack))
    if cost < jobs.least[0]:
        jobs.least[0] = cost
        for index in range(len(shape)):
            jobs.shapes[_BEST, index] = shape[index]
    return cost


@kernel
def _try_all(alarm: Array, jobs: _Jobs) -> None:
    """A middle job that fits before the due date is the innermost early one. One that does not may be any."""
    shape, count = jobs.shapes[_PRESENT], jobs.shapes.shape[1] - 1
    for members in range(1 << count):
        slack, innermost = jobs.due, -1
        for index in range(count):
            job = jobs.orders[_EARLY, index]
            shape[job] = members >> index & 1
            slack, innermost = slack - shape[job] * jobs.numbers[_LENGTH, job], job if shape[job] else innermost
        for middle in range(count if slack >= 0 or not members else 0):
            is_first_tardy = not members and middle == jobs.orders[_TARDY, 0]
            if middle == innermost or is_first_tardy or (not shape[middle] and slack < jobs.numbers[_LENGTH, middle]):
                shape[-1], own = middle, slack + shape[middle] * jobs.numbers[_LENGTH, middle]
                _try(jobs, shape, own)
        if alarm[0]:
            return


@kernel
def _anneal(alarm: Array, jobs: _Jobs, chance: Array, moves: int, hot: float, cold: float) -> None:
    """A move sends one job across the due date, or two that are near in an order, or makes another the middle one."""
    shape, count = jobs.shapes[_PRESENT], jobs.shapes.shape[1] - 1
    current = _try(jobs, shape, _slack(jobs, shape))
    for move in range(moves):
        side, index, middle = _EARLY + below(chance, 2), below(chance, count), shape[-1]
        one, other = jobs.orders[side, index], jobs.orders[side, (index + distance(chance, count)) % count]
        style = below(chance, 8)
        if alarm[0] or (style > 2 and shape[one] == shape[other]):
            continue
        if style == 0:
            shape[-1] = jobs.orders[
                side, count - distance(chance, count) if side == _EARLY else distance(chance, count) - 1
            ]
        shape[one] ^= style > 0
        shape[other] ^= style > 2
        tried = _try(jobs, shape, _slack(jobs, shape))
        if tried <= current - hot * (cold / hot) ** (move / moves) * math.log(fraction(chance)):
            current = tried
        else:
            shape[one] ^= style > 0
            shape[other] ^= style > 2
            shape[-1] = middle


class Shapes:
    """As a worker of local search it needs a `random`."""

    def __init__(self, task: Task, budget: Budget, work: float, random: Random | None = None) -> None:
        weights = weights_around_due_date(task)
        assert weights is not None
        self._task, self._due, lengths = task, weights.due, task.times.base
        ticks = common_denominator([*lengths, weights.due - task.start])
        unit = common_denominator([*weights.early, *weights.tardy])
        rows = [
            [simplify(own * factor) for own in row] for row, factor in zip((lengths, *weights[1:]), (ticks, unit, unit))
        ]
        due = simplify((weights.due - task.start) * ticks)
        self.mode = mode = Mode.choose(
            budget, work, (sum(rows[0]) + max(due, -due)) * (1 + sum(rows[1]) + sum(rows[2]))
        )
        self._orders = [list(task.jobs), by_ratio(task, weights.early)[::-1], by_ratio(task, weights.tardy)]
        shapes, least = mode.index_zeros(2, len(lengths) + 1), mode.numbers([mode.infinity])
        self._jobs = _Jobs(mode.numbers(rows), mode.indices(self._orders), mode.number(due), shapes, least)
        self._chance = mode.indices([random.randrange(1, STATES) if random else 1])
        self._cycle, self._done = _FIRST_CYCLE * len(lengths), 0

    def try_all(self) -> None:
        self.mode.run(_try_all, self._jobs)

    def advance(self, budget: Budget, steps: int) -> None:
        moves, numbers = max(1, steps // (4 * len(self._task.ids))), self._jobs.numbers
        scale = float(numbers[_LENGTH].mean() * numbers[_EARLY:].mean()) * math.sqrt(len(self._task.ids)) or 1.0
        while moves > 0 and not budget.expired():
            stretch = min(moves, self._cycle - self._done)
            hot, cold = (
                scale * _HOT * (_COLD / _HOT) ** (done / self._cycle) for done in (self._done, self._done + stretch)
            )
            replace(self.mode, budget=budget).run(_anneal, self._jobs, self._chance, stretch, hot, cold)
            moves, self._done = moves - stretch, self._done + stretch
            if self._done == self._cycle:
                self._cycle, self._done = int(self._cycle * _GROWTH), 0

    def points(self) -> list[list[Number]]:
        return [[objective_of(self._task, self.solution(0))]]

    def solution(self, index: int) -> Schedule:
        task, (*flags, middle) = self._task, self._jobs.shapes[_BEST].tolist()
        early = [job for job in self._orders[_EARLY] if flags[job] and job != middle]
        order = [*early, middle, *(job for job in self._orders[_TARDY] if not flags[job] and job != middle)]
        latest = self._due - sum(task.times.base[job] for job in early)
        starts = (max(task.start, simplify(time)) for time in (latest - task.times.base[middle], latest))
        return best_of(task, [without_gaps(task, order, start) for start in starts])
