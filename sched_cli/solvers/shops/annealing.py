"""Local search for a shop: runs the annealing kernel, and keeps the best schedules."""

from collections.abc import Iterable, Sequence, Sized
from functools import partial
from itertools import accumulate
from operator import mul
from random import Random

import numpy as np

from sched_cli.model.numbers import INFINITY, Number, divide, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.shops.annealing_kernel import Walk, Works, anneal
from sched_cli.solvers.support.grid import Grid, RoundedGrid, WholeCost, WholeCosts, most_units
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import keeps_limits, nondominated, point_of
from sched_cli.timing.floor import Floor
from sched_cli.timing.timetables import order_of, shop_timetable


class AnnealingParameters:
    """Temperatures are in mean lengths of an operation."""

    hot, cold, cold_in_open_shops = 0.7, 0.1, 0.005
    heat_per_term = 0.1  # a move shifts many terms of a sum at once, so a sum takes more heat
    first_cycle = 100_000  # moves; for a minimum each cycle is twice as long as the last
    # A front needs many short cycles, each with other weights.
    moves_per_operation_for_fronts, growth_for_fronts = 200, 1.05
    octaves = 6  # over which those weights spread
    most_ticks, largest_cost = 2**40, 10**200  # the kernel holds costs as floats


def annealing_grid(task: Task) -> Grid | None:
    """Times that are too long are rounded up, which keeps deadlines safe. None if the costs are too large even so."""
    grid = RoundedGrid(task, AnnealingParameters.most_ticks, upward=True)
    return grid if WholeCosts(grid, task.measures).largest() <= AnnealingParameters.largest_cost else None


class ShopAnnealer:
    """Cools in cycles, each from the best schedule so far. A step is the timing of one operation.

    The score is the objectives' weighted sum, in units that make it rise by about 1 when a job ends a tick later.
    """

    def __init__(self, grid: Grid, starts: Sequence[Schedule], random: Random) -> None:
        """The first start is used until a schedule keeps the limits."""
        self._task = task = grid.task
        self._random, self._first_start = random, starts[0]
        self._steps = [(job, step) for job in task.jobs for step in range(len(grid.visits[job]))]
        self._number = {step: number for number, step in enumerate(self._steps)}
        measures = [*task.merged_objectives, *(limit.measure for limit in task.sum_limits)]
        tables = [WholeCosts(grid, [measure]) for measure in measures]
        costs, objectives = [table.by_measure[0] for table in tables], len(task.merged_objectives)
        self._rises = [_usual_rise(grid, list(own.values())) for own in costs]
        self._units = [table.unit for table in tables[:objectives]]
        ceilings = [most_units(x.value, table.unit, x.strict) for x, table in zip(task.sum_limits, tables[objectives:])]
        pieces = [
            [(-1, cost.slope, cost.intercept - cost.slope), *cost.kinks] for own in costs for cost in own.values()
        ]
        tick, slope, jump = np.array([piece for own in pieces for piece in own], dtype=float).reshape(-1, 3).T.copy()
        machine, length = np.array([visit for own in grid.visits for visit in own]).T.copy()
        successors = Floor(task).successors
        self._works = Works(
            job=_whole([job for job, _ in self._steps]),
            machine=machine,
            length=length,
            is_open=task.is_open_shop,
            release=_whole(grid.release),
            deadline=_whole(grid.deadline),
            first_successor=_offsets(successors),
            successor=_whole([job for own in successors for job in own]),
            is_sum=_whole([measure.is_sum for measure in measures]),
            ceiling=np.array([*[INFINITY] * objectives, *map(to_float, ceilings)], dtype=float),
            worth=np.array([divide(1, rise) for rise in self._rises], dtype=float),
            objectives=objectives,
            first_term=_offsets(costs),
            term_job=_whole([job for own in costs for job in own]),
            first_piece=_offsets(pieces),
            tick=tick,
            jump=jump,
            slope=slope,
        )
        terms = sum(len(measure.costs) for measure in task.merged_objectives if measure.is_sum)
        self._heat = max(1, float(length.mean())) * (1 + AnnealingParameters.heat_per_term * terms)
        self._archive: list[tuple[list[Number], Schedule]] = []
        for start in starts:
            self._offer(start)
        self._length, self._done = AnnealingParameters.first_cycle, 0
        if task.goal is Goal.FRONT:
            self._length = min(self._length, AnnealingParameters.moves_per_operation_for_fronts * len(self._steps))
        self._walk = self._new_cycle()

    def advance(self, budget: Budget, steps: int) -> None:
        moves, mode = max(1, steps // len(self._steps)), Mode.for_floats(budget, INFINITY)
        while moves and not budget.expired():
            if self._done == self._length:
                growth = AnnealingParameters.growth_for_fronts if self._task.goal is Goal.FRONT else 2
                self._length, self._done, self._walk = round(growth * self._length), 0, self._new_cycle()
            stretch = min(moves, self._length - self._done)
            first, last = self._temperature(self._done), self._temperature(self._done + stretch)
            if mode.run(anneal, self._works, self._walk, stretch, first, last):
                self._offer(shop_timetable(self._task, [self._steps[operation] for operation in self._walk.best]))
            moves, self._done = moves - stretch, self._done + stretch

    def points(self) -> list[list[Number]]:
        return [point for point, _ in self._archive]

    def solution(self, index: int) -> Schedule:
        return self._archive[index][1]

    def _offer(self, schedule: Schedule) -> None:
        if keeps_limits(self._task, schedule):
            self._archive = nondominated([*self._archive, (point_of(self._task, schedule), schedule)])

    def _temperature(self, done: int) -> float:
        hot = AnnealingParameters.hot
        cold = AnnealingParameters.cold_in_open_shops if self._task.is_open_shop else AnnealingParameters.cold
        return float(self._heat * hot * (cold / hot) ** (done / self._length))

    def _new_cycle(self) -> Walk:
        """Weigh the objectives, and start from the schedule that is best under those weights."""
        task, works, weights = self._task, self._works, self._weights()
        stakes = [weight * unit for weight, unit in zip(weights, self._units)]
        scale = sum(map(mul, stakes, self._rises)) or 1
        works.worth[: len(stakes)] = [to_float(divide(stake, scale)) for stake in stakes]
        _, start = min(self._archive, key=lambda kept: sum(map(mul, kept[0], weights)), default=([], self._first_start))
        order = [self._number[step] for step in order_of(task, start)]
        jobs, machines, operations = len(task.ids), task.machines, len(order)
        zeros = partial(np.zeros, dtype=np.int64)
        return Walk(
            order=_whole([order, order]),
            blocker=zeros((2, operations)),
            last=zeros((2, jobs)),
            culprit=zeros((2, jobs + len(works.term_job) + 1)),
            best=zeros(operations),
            job_free=zeros(jobs),
            machine_free=zeros(machines),
            machine_last=zeros(machines),
            path=zeros(operations),
            chance=_whole([self._random.randrange(1, STATES)]),
        )

    def _weights(self) -> list[Number]:
        """For a front they are random, and relative to how fast each criterion rises."""
        if self._task.goal is not Goal.FRONT:
            return [1] * len(self._units)
        factors = [round(2 ** self._random.uniform(0, AnnealingParameters.octaves)) for _ in self._units]
        return [divide(factor, unit * rise) for factor, unit, rise in zip(factors, self._units, self._rises)]


def _usual_rise(grid: Grid, costs: list[WholeCost]) -> Number:
    """By how much a job's cost rises with each tick, where it does. A step is spread over a job's length."""
    length = max(1, sum(length for own in grid.visits for _, length in own) // len(grid.visits))
    rises = [max([cost.slope, *(max(kink.slope, divide(kink.jump, length)) for kink in cost.kinks)]) for cost in costs]
    return divide(sum(rises), max(1, len(rises))) or 1


def _whole(values: Sequence[int] | Sequence[Sequence[int]]) -> Array:
    return np.array(values, dtype=np.int64)


def _offsets(groups: Iterable[Sized]) -> Array:
    return _whole([0, *accumulate(map(len, groups))])
