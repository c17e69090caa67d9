"""Runs an annealing walk in cycles of heating and cooling, each longer than the last."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from operator import mul
from random import Random
from typing import Any, Generic, TypeVar

import numpy as np

from sched_cli.model.numbers import INFINITY, to_float
from sched_cli.model.problem import Goal
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search import annealing_kernel as state
from sched_cli.solvers.general.local_search.agenda import Agenda
from sched_cli.solvers.general.local_search.annealing_kernel import ABSENT, Archive
from sched_cli.solvers.general.local_search.lineup import Lineup
from sched_cli.solvers.support.conditions.criteria import is_lateness
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.values import front_room, spread_out

_Solution = TypeVar("_Solution", bound=Lineup | Agenda)


class AnnealingParameters:
    """Heat is the share of uphill moves that are accepted, and an item is a job or an operation."""

    growth = 1.3  # of the cycles, until they are fully heated
    hot, warm = 0.2, 0.03
    jolt = 1e5  # times the temperature: enough for any move, such as that of a whole family; it soon fades
    least_heat_for_jolt = 0.1  # as a share of the full heat
    least_cooling = 0.1  # a cycle ends with at most this share of its first heat
    # For a front.
    share_of_weighted_sums, share_of_extremes = 0.3, 0.15  # among the cycles, and among the others
    share_of_weighted_sums_under_deadlines = 0.05
    # Kinds of cycle, which share the time equally: a length and a heat, each times the usual one, and the share of the
    # order that is heated. Stretches of a long order gain apart from each other, and seldom all in one cycle.
    cycles_for_fronts = (0.2, 2, 1), (1, 10, 0.2), (3, 4, 0.4), (8, 15, 1)
    cycles_under_deadlines = (0.15, 0.5, 1), (0.25, 2, 1), (0.5, 8, 1)  # there a gain at one point seldom helps another
    cold_for_fronts = 0.4  # over the number of items; the short cycles see to the last gains
    share_by_gaps = 0.7  # of the others, which start beside a wide gap rather than at any point
    cycles_to_double = 100
    faint, notable = 1e-3, 0.1  # weights of the criteria that a cycle does not aim at


class Walker(ABC, Generic[_Solution]):
    """The present state of one kind of walk, and the archive of what it has passed."""

    cold = 2e-4  # the heat at which its moves have nothing more to find
    first_cycle = 20_000  # steps for each item
    steps_to_recover = 5_000  # for each pair of items; a shorter cycle could not recover from the full heat
    late_growth = 1.05  # of cycles that are fully heated; more where one long cooling beats many short ones
    is_geometric = False  # times grow by orders of magnitude, so ratios count in place of differences
    lateness = ABSENT  # the column of time past the deadlines

    def __init__(self, tables: Tables, random: Random, size: int, added_columns: int, blank: Array) -> None:
        """`size` counts its items, and `blank` has the shape and the type of a solution in the archive."""
        self.tables, self.size = tables, size
        self.timing = tables.timing._replace(
            scratch=tables.timing.scratch.copy(), deadline=tables.timing.deadline.copy()
        )
        mode, costs, criteria = tables.mode, tables.costs, len(tables.measures)
        self.columns = columns = mode.number_zeros(state.LEAST + 1, criteria + added_columns)
        columns[state.IS_SUM] = 1
        columns[[state.IS_SUM, state.EMPTY, state.CEILING], :criteria] = costs.is_sum, costs.empty, costs.ceiling
        columns[state.WEIGHT, : costs.objectives] = 1
        columns[state.CAP] = columns[state.CEILING]
        self.dials = mode.numbers([1, INFINITY, 0, 0, 1])
        self.chance = mode.indices([random.randrange(1, STATES)])
        is_front = tables.task.goal is Goal.FRONT
        room, axes = (2 * front_room(len(tables.task.ids)), costs.objectives) if is_front else (1, 1)
        solutions = np.zeros((room, *blank.shape), blank.dtype)
        self.archive = Archive(mode.index_zeros(2), mode.number_zeros(room + 1, axes), solutions)

    @abstractmethod
    def load(self, solution: _Solution) -> None:
        """The kernel works out the rest when it next starts."""

    @abstractmethod
    def walk(self, budget: Budget, steps: int, hot: float, cold: float) -> None:
        """For so many steps of work, while the share of accepted uphill moves falls from hot to cold."""

    @abstractmethod
    def solution(self, index: int) -> _Solution:
        """One of the archive's."""

    @abstractmethod
    def latest_end(self) -> float:
        """Of the present state, in ticks."""

    def vary(self, random: Random) -> None:
        """Between cycles: draw anew what no one setting suits for all data."""


class Annealer(Generic[_Solution]):
    """For a minimum, or for any schedule within the limits."""

    def __init__(self, walker: Walker[_Solution], start: _Solution, random: Random) -> None:
        self.walker, self.tables, self.random = walker, walker.tables, random
        self.length = float(walker.first_cycle * walker.size)
        self.done = 0.0  # steps of this cycle
        self.hottest = AnnealingParameters.hot
        self.last_points: list[list[float]] = []
        self.visit(self.tables.mode.budget, start)
        self._set_scales()

    def advance(self, budget: Budget, steps: int) -> None:
        while steps > 0 and not budget.expired():
            if self.done >= self.length:
                self.begin_cycle()
                self.done = 0
            stretch = min(steps, math.ceil(self.length - self.done))
            self.walker.walk(budget, stretch, self._acceptance(self.done), self._acceptance(self.done + stretch))
            self.done += stretch
            steps -= stretch

    def points(self) -> list[list[float]]:
        size, points, _ = self.walker.archive
        units = [to_float(unit) for unit in [*self.tables.units, 1][: points.shape[1]]]
        return list((points[: size[0]] / units).tolist())

    def solution(self, index: int) -> _Solution:
        return self.walker.solution(index)

    def visit(self, budget: Budget, solution: _Solution) -> None:
        """Go to the solution, and archive it if it deserves that."""
        self.walker.load(solution)
        self.walker.walk(budget, 0, self.walker.cold, self.walker.cold)

    def begin_cycle(self) -> None:
        """Cycles differ at random in what no one setting suits for all data."""
        parameters = AnnealingParameters
        self.length *= parameters.growth if self._heat() < 1 else self.walker.late_growth
        self.hottest = self.random.choice([parameters.hot, parameters.warm])
        self.walker.vary(self.random)
        is_stuck, self.last_points = self.points() == self.last_points, self.points()
        if is_stuck and self._heat() > parameters.least_heat_for_jolt and self.random.random() < 0.5:
            self.walker.dials[state.TEMPERATURE] *= parameters.jolt

    def _heat(self) -> float:
        """The share of the full heat that a cycle of this length can recover from."""
        return min(1, self.length / (self.walker.steps_to_recover * self.walker.size**2))

    def _acceptance(self, done: float) -> float:
        hot = min(self.hottest, AnnealingParameters.hot * self._heat())
        return float(hot * min(self.walker.cold / hot, AnnealingParameters.least_cooling) ** (done / self.length))

    def _set_scales(self) -> None:
        """First guesses from the start's values; the walk corrects them."""
        walker, columns = self.walker, self.walker.columns
        totals, empties = columns[state.TOTAL].tolist(), columns[state.EMPTY].tolist()
        scales = [_finite(abs(total - empty)) for total, empty in zip(totals, empties)]
        if walker.lateness != ABSENT:
            scales[walker.lateness] = _finite(walker.latest_end() - self.tables.timing.start)
        if walker.is_geometric:
            scales = [1.0] * len(scales)
        objective = sum(scales[: self.tables.costs.objectives]) or 1.0
        columns[state.PENALTY] = columns[state.USUAL_PENALTY] = [objective / scale for scale in scales]
        walker.dials[state.TEMPERATURE] = objective / (10 * walker.size**3)


class FrontAnnealer(Annealer[_Solution]):
    """Each cycle starts at a point of the archive, and tries to beat it or to fill a gap beside it."""

    def __init__(self, walker: Walker[_Solution], starts: Sequence[_Solution], random: Random) -> None:
        super().__init__(walker, starts[0], random)
        for start in starts[::-1]:
            self.visit(self.tables.mode.budget, start)
        self.cycles, self._boldness = 0, 1.0
        # A cap on a maximum guides the walk better as a deadline for each job, if the task has none of its own.
        task, self._lines = self.tables.task, dict[int, list[tuple[int, float, float]]]()
        for axis, measure in enumerate(task.objectives if min(task.deadlines).time == INFINITY else ()):
            if is_lateness(measure) and not walker.is_geometric:
                lines = ((job, cost.in_ticks(self.tables.ticks).lines[-1]) for job, cost in measure.costs.items())
                unit = self.tables.units[axis]
                self._lines[axis] = [(job, to_float(unit * a), to_float(unit * b)) for job, (a, b) in lines]
                walker.columns[state.CEILING, walker.lateness] = INFINITY
        if not self._lines:
            walker.cold = max(walker.cold, AnnealingParameters.cold_for_fronts / walker.size)
        self.visitors: list[_Solution] = []  # solutions from elsewhere, for the archive

    def begin_cycle(self) -> None:
        while self.visitors:
            self._thin()
            self.visit(self.tables.mode.budget, self.visitors.pop())
        self.cycles += 1
        kinds = AnnealingParameters.cycles_under_deadlines if self._lines else AnnealingParameters.cycles_for_fronts
        ((length, self._boldness, reach),) = self.random.choices(kinds, [1 / length for length, _, _ in kinds])
        offset = min(max(0, self.random.uniform(-reach / 2, 1 - reach / 2)), 1 - reach)
        self.walker.dials[[state.OFFSET, state.REACH]] = offset, reach
        growth = length * (1 + self.cycles / AnnealingParameters.cycles_to_double)
        self.length = self.walker.first_cycle * self.walker.size * growth
        if not self.walker.archive.size[0] or self.walker.archive.points.shape[1] == 1:
            return
        self._thin()
        points = self.walker.archive.points[: self.walker.archive.size[0]].tolist()
        spans, columns = list(zip(*points)), self.walker.columns
        if self._lines:
            self.walker.timing.deadline[:] = INFINITY
        is_long = length >= 1  # a cap would only hinder it
        parameters = AnnealingParameters
        share = parameters.share_of_weighted_sums_under_deadlines if self._lines else parameters.share_of_weighted_sums
        if is_long or self.random.random() < share:
            self._aim_by_weights(points, spans)
            return
        lead, chosen, caps = self._aim(points, spans)
        # The others count a little, so that the walk ends on a point that is not dominated.
        side_weight = (
            AnnealingParameters.faint
            if min(caps) == INFINITY
            else self.random.choice([AnnealingParameters.faint, AnnealingParameters.notable])
        )
        for axis, (span, cap) in enumerate(zip(spans, caps)):
            width = _finite(max(span) - min(span))
            columns[state.CAP, axis] = min(cap, columns[state.CEILING, axis])
            columns[state.WEIGHT, axis] = (1 if axis == lead else side_weight) / width
            if not self.walker.is_geometric:
                columns[state.PENALTY, axis] = columns[state.USUAL_PENALTY, axis] = 2 / width
            for job, slope, intercept in self._lines.get(axis, ()) if cap < INFINITY else ():
                self.walker.timing.deadline[job] = min(self.walker.timing.deadline[job], (cap - intercept) / slope)
                columns[[state.PENALTY, state.USUAL_PENALTY], self.walker.lateness] = slope / width
        self.walker.dials[state.TEMPERATURE] = 0.1 / self.walker.size**2
        self.walker.load(self.solution(chosen))

    def _heat(self) -> float:
        return min(1, self._boldness * super()._heat())

    def _aim_by_weights(self, points: list[list[float]], spans: list[tuple[float, ...]]) -> None:
        """Without caps the walk can slide along the front, and what it passes improves its neighbours too."""
        columns, shares = self.walker.columns, [self.random.expovariate(1) for _ in spans]
        weights = [share / sum(shares) / _finite(max(span) - min(span)) for share, span in zip(shares, spans)]
        columns[state.WEIGHT, : len(spans)], columns[state.CAP, : len(spans)] = (
            weights,
            columns[state.CEILING, : len(spans)],
        )
        self.walker.dials[state.TEMPERATURE] = 0.1 / self.walker.size**2
        self.walker.load(
            self.solution(min(range(len(points)), key=lambda index: sum(map(mul, weights, points[index]))))
        )

    def _aim(self, points: list[list[float]], spans: list[tuple[float, ...]]) -> tuple[int, int, list[float]]:
        """The criterion to lower, the point to start from, and how high each criterion may go."""
        lead, other = self.random.sample(range(len(spans)), 2)
        if self.random.random() < AnnealingParameters.share_of_extremes:
            return lead, spans[lead].index(min(spans[lead])), [INFINITY] * len(spans)
        if lead in self._lines and other not in self._lines:  # a maximum has plateaus, and its deadlines have none
            lead, other = other, lead
        order = sorted(range(len(points)), key=spans[other].__getitem__)
        gaps = [spans[other][after] - spans[other][index] for index, after in pairwise(order)]
        is_by_gap = any(gaps) and self.random.random() < AnnealingParameters.share_by_gaps
        chosen = self.random.choices(order[:-1], gaps)[0] if is_by_gap else self.random.choice(order)
        caps = list(points[chosen])
        caps[lead] = INFINITY
        if self.random.random() < 0.5:  # aim into the gap, just short of the next point
            neighbour = min((value for value in spans[other] if value > caps[other]), default=INFINITY)
            caps[other] = min(neighbour - self.tables.is_whole, neighbour * (1 - math.copysign(1e-9, neighbour)))
            if neighbour < INFINITY and self.random.random() < 0.5:
                chosen = spans[other].index(neighbour)
        return lead, chosen, caps

    def _thin(self) -> None:
        """Leave room in the archive for what the next cycle finds."""
        count, _, solutions = self.walker.archive
        if count[0] > 7 * len(solutions) // 8:
            pool([self])


def pool(annealers: Sequence[FrontAnnealer[Any]]) -> None:
    """Give them all the best of their archives, with room to spare. None of them may be walking."""
    archives = [annealer.walker.archive for annealer in annealers]
    points = np.concatenate([archive.points[: archive.size[0]] for archive in archives])
    solutions = np.concatenate([archive.solutions[: archive.size[0]] for archive in archives])
    distinct, kept = np.unique(points.astype(float), axis=0, return_index=True)
    covers = reduce(np.logical_and, (values[:, None] >= values for values in distinct.T.copy()))
    kept = kept[np.count_nonzero(covers, axis=1) == 1]
    if len(kept) > (most := 3 * len(archives[0].solutions) // 4):
        kept = kept[spread_out(points[kept].tolist(), most)]
    for size, own_points, own_solutions in archives:
        size[0], own_points[: len(kept)], own_solutions[: len(kept)] = len(kept), points[kept], solutions[kept]


def _finite(scale: float) -> float:
    return float(scale) if 0 < scale < INFINITY else 1.0
