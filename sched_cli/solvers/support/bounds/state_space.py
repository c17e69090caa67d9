"""A bound for one machine whose times depend on the start, the position or the earlier work.

In a state-space relaxation (Abdul-Razaq and Potts, 1988) a state forgets which jobs are done. It keeps the time, and a
stage: the number of jobs so far, or their basic work. Prices on the jobs and on the limited sums make up for that.
Times are rounded down to a grid, which is safe since a later start never ends earlier.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_cli.model.formula import EARLIER_WORK, POSITION, symbols
from sched_cli.model.numbers import common_unit, to_float
from sched_cli.model.task import Task
from sched_cli.solvers.support.bounds.shor import Shor
from sched_cli.solvers.support.conditions.order_free import VARIABLE_TIMES, WITHOUT_WAITING
from sched_cli.solvers.support.kernels import Array, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.mode import LARGEST_FLOAT
from sched_cli.solvers.support.kernels.tables import Costs, Tables, cost_at
from sched_cli.timing.plant import NO_FAMILY
from sched_cli.timing.rule import Timing, end_at

_ROUNDING = 1e-10  # as a share of the numbers that are added; far more than floats lose


class Parameters:
    """The prices are sought on a rough grid, and the bound is taken on a fine one. An arc is a job in a state."""

    most_stages = 2_500
    rough_arcs, fewest_rough_times = 80_000, 16
    fine_arcs, fine_arcs_without_sum = 80_000_000, 10_000_000
    share_for_prices = 0.4  # of the time
    passes_per_job, passes_per_job_without_sum, passes_per_round = 10, 5, 40
    least_gain, least_gain_of_refutation = 1e-3, 0.3  # of a round, as a share of the bound


class States(NamedTuple):
    """All in a kernel's units."""

    advance: Array  # by job: the stages that it moves on
    work_per_stage: float
    prices: Array  # by job: taken off for each visit
    times: Array  # by stage and cell, rising; no schedule reaches a stage before its first
    values: Array  # likewise: the least priced cost from there to the last stage

    @classmethod
    def none(cls) -> "States":
        return cls(np.zeros(0, dtype=np.int64), 0.0, np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0)))


class Dual(NamedTuple):
    """A partial schedule's criteria times their `factors`, `least_rest` and `offset` add up to a bound.

    It is one on the first objective if that is a sum. Otherwise it is not above 0 if the limits can be kept.
    """

    states: States
    factors: Array
    offset: float


class StateSpace:
    """It keeps its prices from one question about these jobs to the next."""

    def __init__(self, task: Task) -> None:
        self._advance, self._work_per_stage = _stages_of(task)
        self._prices = np.zeros(len(task.ids) + len(task.sum_limits))

    @staticmethod
    def fits(task: Task) -> bool:
        if task.features.isdisjoint(VARIABLE_TIMES) or not task.features <= WITHOUT_WAITING:
            return False
        advance, _ = _stages_of(task)
        return min(advance) > 0 and sum(advance) <= Parameters.most_stages and task.horizon < math.sqrt(LARGEST_FLOAT)

    def dual(self, tables: Tables, goal: float) -> Dual:
        """The tables must be in floats. The `goal` is a value that some schedule has, if the objective is a sum."""
        arcs_per_cell = sum(self._advance) * len(self._advance)
        rough = max(Parameters.fewest_rough_times, Parameters.rough_arcs // arcs_per_cell)
        self._seek_prices(tables, self._grid(tables, rough), goal)
        arcs = Parameters.fine_arcs if tables.measures[0].is_sum else Parameters.fine_arcs_without_sum
        fine = arcs // arcs_per_cell if tables.mode.compiled else rough
        states, factors, offset = dual = self._priced(tables, self._grid(tables, fine), self._prices)
        _pass(tables, dual, math.inf, is_rough=False)
        size = np.abs(states.prices).sum() + abs(offset) + abs(goal)
        return Dual(states, factors, offset - _ROUNDING * float(size))

    def _seek_prices(self, tables: Tables, grid: States, goal: float) -> None:
        """Without a sum to minimise, it takes the time past the deadlines. If none is needed, the old prices stay."""
        jobs, has_sum, columns = len(self._advance), tables.measures[0].is_sum, _limited(tables)
        ceilings = tables.costs.ceiling[columns].astype(float)
        share = tables.mode.budget.share(Parameters.share_for_prices)
        goal = goal if has_sum else float(grid.times[-1, 0])
        scales = np.append(np.ones(jobs), math.sqrt(jobs) / np.maximum(1, np.abs(ceilings)))
        ascent, before = Shor(self._prices, np.diag(scales)), -math.inf
        for count in range(1, (Parameters.passes_per_job if has_sum else Parameters.passes_per_job_without_sum) * jobs):
            dual = self._priced(tables, grid, ascent.point)
            visits, totals = _pass(tables, dual, math.inf if has_sum else 1.0, is_rough=True)
            if not math.isfinite(value := grid.values[0, 0] + dual.offset + dual.states.prices.sum()):
                break
            # A limit's price below 0 counts as 0, and a steep slope leads back from there.
            excess = totals[columns] - ceilings
            excess = np.where(ascent.point[jobs:] < 0, np.abs(excess) + 1, excess)
            ascent.step(value, np.append(1 - visits, excess), max(goal, value + abs(goal) / jobs))
            if share.expired():
                break
            if count % Parameters.passes_per_round == 0:
                least_gain = Parameters.least_gain if has_sum else Parameters.least_gain_of_refutation
                if ascent.best - before < least_gain * ascent.best:
                    break
                before = ascent.best
        if has_sum or ascent.best > _ROUNDING**0.5 * goal:
            self._prices = ascent.best_point

    def _priced(self, tables: Tables, grid: States, prices: Array) -> Dual:
        jobs, columns = len(self._advance), _limited(tables)
        factors, limits = np.zeros(len(tables.measures)), np.maximum(prices[jobs:], 0)
        factors[0] = tables.measures[0].is_sum
        np.add.at(factors, columns, limits)
        return Dual(grid._replace(prices=prices[:jobs].copy()), factors, -float(limits @ tables.costs.ceiling[columns]))

    def _grid(self, tables: Tables, cells: int) -> States:
        """From the soonest to the latest that a stage is reached: even, or geometric where times grow with time."""
        advance, start = np.array(self._advance), float(tables.timing.start)
        states = States.none()._replace(advance=advance, work_per_stage=self._work_per_stage)
        spans = np.full((advance.sum() + 1, 2), [math.inf, start])
        tables.mode.run(_reach, states._replace(times=spans), tables.timing)
        horizon = to_float(tables.task.horizon) * tables.ticks
        soonest, latest = np.clip(spans, start, horizon).T
        spacing, widths = np.linspace(0, 1, cells), np.maximum(latest - soonest, (horizon or 1) * _ROUNDING)[:, None]
        if not (tables.timing.has_programs and tables.timing.ignores_clock):
            ratios = np.log1p(widths / (soonest[:, None] + (soonest[-1] / len(advance) or 1)))
            spacing = np.expm1(ratios * spacing) / np.expm1(ratios)
        times = soonest[:, None] + widths * spacing
        return states._replace(times=times, values=np.zeros_like(times))


def _stages_of(task: Task) -> tuple[list[int], float]:
    """How far each job moves on, and the work of a stage. No job moves if one number cannot stand for both r and S."""
    used = {symbol for formula in task.times.formulas or () for symbol in symbols(formula)}
    if EARLIER_WORK not in used:
        return [1] * len(task.ids), 0.0
    if POSITION in used or not task.has_exact_times or not (unit := common_unit(task.times.base)):
        return [0] * len(task.ids), 0.0
    return [int(length // unit) for length in task.times.base], to_float(unit)


def _limited(tables: Tables) -> list[int]:
    return [tables.measures.index(limit.measure) for limit in tables.task.sum_limits]


def _pass(tables: Tables, dual: Dual, late_price: float, *, is_rough: bool) -> tuple[Array, Array]:
    """Fill the states' values. If it is rough, it also gives each job's visits and the criteria of the best paths."""
    states, factors, _ = dual
    shape = states.times.shape if is_rough else (1, states.times.shape[1])
    best, shares = np.zeros(shape, dtype=np.int64), np.zeros(shape)
    visits, totals = np.zeros(len(states.advance)), np.zeros(len(factors))
    tables.mode.run(_fill, states, tables.timing, tables.costs, factors, late_price, best, shares, visits, totals)
    tables.mode.budget.check()
    return visits, totals


@subroutine
def least_rest(states: States, done: int, time: float) -> float:
    """The least priced cost of the jobs outside the bit mask, from this time on."""
    stage, prices = 0, 0.0
    for job in range(len(states.advance)):
        if done >> job & 1:
            stage += states.advance[job]
        else:
            prices += states.prices[job]
    return float(prices + states.values[stage, _cell_at(states.times[stage], time)])


@inlined
def _cell_at(times: Array, time: float) -> int:
    low, size = 0, len(times)
    while size > 1:
        half = size >> 1
        low, size = low + half if times[low + half] <= time else low, size - half
    return low


@inlined
def _end(states: States, timing: Timing, stage: int, job: int, time: float) -> float:
    return float(end_at(timing, 0, (NO_FAMILY, float(stage), stage * states.work_per_stage), job, time))


@inlined
def _share_of_next(times: Array, values: Array, cell: int, time: float) -> float:
    """How far the time is on its way to the next cell of a stage, if that leads anywhere."""
    if cell + 1 == len(times) or values[cell + 1] == math.inf:
        return 0.0
    return float(max(0.0, (time - times[cell]) / (times[cell + 1] - times[cell])))


@kernel
def _reach(alarm: Array, states: States, timing: Timing) -> None:
    """Put into each stage's two times the soonest and the latest that any path gets there."""
    times = states.times
    times[0, 0] = timing.start
    for stage in range(len(times)):
        for job in range(len(states.advance) if times[stage, 0] < math.inf else 0):
            later = stage + states.advance[job]
            if later < len(times):
                times[later, 0] = min(times[later, 0], _end(states, timing, stage, job, times[stage, 0]))
                times[later, 1] = max(times[later, 1], _end(states, timing, stage, job, times[stage, 1]))


@kernel
def _fill(
    alarm: Array,
    states: States,
    timing: Timing,
    costs: Costs,
    factors: Array,
    late_price: float,
    best: Array,
    shares: Array,
    visits: Array,
    totals: Array,
) -> None:
    """With a row of `best` jobs for each stage it interpolates, which proves nothing but is close on a rough grid."""
    times, values, is_rough = states.times, states.values, len(best) > 1
    stages, cells = times.shape
    for stage in range(stages - 2, -1, -1):
        for cell in range(cells):
            values[stage, cell] = math.inf
        here, least, choices = times[stage], values[stage], best[stage * is_rough]
        for job in range(0 if alarm[0] else len(states.advance)):
            later, below = stage + states.advance[job], 0
            if later >= stages:
                continue
            there, rest, deadline, price = times[later], values[later], timing.deadline[job], states.prices[job]
            soonest = _end(states, timing, stage, job, here[0])
            slope = 1.0 if timing.has_programs else 1 + timing.rate[0, job]
            for cell in range(cells):
                end = soonest + slope * (here[cell] - here[0])
                if not timing.ignores_clock:
                    end = _end(states, timing, stage, job, here[cell])
                while below + 1 < cells and there[below + 1] <= end:
                    below += 1
                value = rest[below] - price + (late_price * (end - deadline) if end > deadline else 0.0)
                if value == math.inf:
                    break
                share = _share_of_next(there, rest, below, end) if is_rough else 0.0
                if share:
                    value += share * (rest[below + 1] - rest[below])
                for criterion in range(len(factors)):
                    if factors[criterion]:
                        value += factors[criterion] * cost_at(costs, criterion, job, end)
                if value < least[cell]:
                    least[cell], choices[cell] = value, job
    shares[0, 0] = 1.0
    for stage in range(stages - 1 if is_rough and values[0, 0] < math.inf else 0):
        for cell in range(cells):
            passing = shares[stage, cell]
            if passing:
                job = best[stage, cell]
                later, end = stage + states.advance[job], _end(states, timing, stage, job, times[stage, cell])
                below = _cell_at(times[later], end)
                share = _share_of_next(times[later], values[later], below, end)
                shares[later, below] += passing * (1 - share)
                shares[later, min(below + 1, cells - 1)] += passing * share
                visits[job] += passing
                for criterion in range(len(factors)):
                    totals[criterion] += passing * cost_at(costs, criterion, job, end)
