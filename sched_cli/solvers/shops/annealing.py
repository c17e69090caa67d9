"""Local search for a shop whose numbers fit a machine word."""

from collections.abc import Iterable, Sequence, Sized
from functools import partial
from itertools import accumulate
from random import Random

import numpy as np

from sched_cli.model.numbers import INFINITY, Number, divide, to_float
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.shops.annealing_kernel import Walk, Works, anneal
from sched_cli.solvers.shops.dispatch_rules import most_urgent_first
from sched_cli.solvers.support.grid import Grid, WholeCost, WholeCosts, most_units
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import keeps_limits
from sched_cli.timing.floor import Floor
from sched_cli.timing.timetables import order_of, shop_timetable

# In mean lengths of an operation. A move shifts many terms of a sum at once, so a sum takes more heat.
_HOT, _COLD, _COLD_IF_OPEN = 0.7, 0.1, 0.005
_HEAT_PER_TERM = 0.1


class ShopAnnealing:
    """The score is the objectives' weighted sum, in units that make it rise by about 1 when a job ends a tick later."""

    def __init__(self, grid: Grid, weights: Sequence[Number]) -> None:
        self._task = task = grid.task
        self._steps = [(job, step) for job in task.jobs for step in range(len(grid.visits[job]))]
        self._number = {step: number for number, step in enumerate(self._steps)}
        measures = [*task.merged_objectives, *(limit.measure for limit in task.sum_limits)]
        tables = [WholeCosts(grid, [measure]) for measure in measures]
        costs, objectives = [table.by_measure[0] for table in tables], len(weights)
        rises = [_usual_rise(grid, list(own.values())) for own in costs]
        stakes = [weight * table.unit for weight, table in zip(weights, tables)]
        self._scale = sum(stake * rise for stake, rise in zip(stakes, rises)) or 1
        worth = [*(divide(stake, self._scale) for stake in stakes), *(divide(1, rise) for rise in rises[objectives:])]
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
            worth=np.array(worth, dtype=float),
            objectives=objectives,
            first_term=_offsets(costs),
            term_job=_whole([job for own in costs for job in own]),
            first_piece=_offsets(pieces),
            tick=tick,
            jump=jump,
            slope=slope,
        )
        terms = sum(len(measure.costs) for measure in task.merged_objectives if measure.is_sum)
        self._heat = max(1, float(length.mean())) * (1 + _HEAT_PER_TERM * terms)

    def improve(
        self, start: Schedule | None, budget: Budget, steps: int, target: Number | None = None
    ) -> list[Schedule]:
        """The best schedule within the limits on one walk, if there is any. It ends early at the target."""
        task, works, operations = self._task, self._works, len(self._steps)
        order = [self._number[step] for step in order_of(task, start or most_urgent_first(task))]
        jobs, machines = len(task.ids), task.machines
        zeros = partial(np.zeros, dtype=np.int64)
        walk = Walk(
            order=_whole([order, order]),
            blocker=zeros((2, operations)),
            last=zeros((2, jobs)),
            culprit=zeros((2, jobs + len(works.term_job) + 1)),
            best=zeros(operations),
            job_free=zeros(jobs),
            machine_free=zeros(machines),
            machine_last=zeros(machines),
            path=zeros(operations),
            chance=_whole([Random(budget.seed).randrange(1, STATES)]),
        )
        aim = -INFINITY if target is None else to_float(divide(target, self._scale))
        mode, cold = Mode.for_floats(budget, INFINITY), _COLD_IF_OPEN if task.is_open_shop else _COLD
        try:
            if not mode.run(anneal, works, walk, steps, _HOT * self._heat, cold * self._heat, aim):
                return []
        except OutOfTime:
            return []
        schedule = shop_timetable(task, [self._steps[operation] for operation in walk.best])
        return [schedule] if keeps_limits(task, schedule) else []


def _usual_rise(grid: Grid, costs: list[WholeCost]) -> Number:
    """By how much a job's cost rises with each tick, where it does. A step is spread over a job's length."""
    length = max(1, sum(length for own in grid.visits for _, length in own) // len(grid.visits))
    rises = [max([cost.slope, *(max(kink.slope, divide(kink.jump, length)) for kink in cost.kinks)]) for cost in costs]
    return divide(sum(rises), max(1, len(rises))) or 1


def _whole(values: Sequence[int] | Sequence[Sequence[int]]) -> Array:
    return np.array(values, dtype=np.int64)


def _offsets(groups: Iterable[Sized]) -> Array:
    return _whole([0, *accumulate(map(len, groups))])
