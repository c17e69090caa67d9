"""Runs the annealing kernel in cycles of heating and cooling, each longer than the last."""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search import annealing_state as state
from sched_cli.solvers.general.local_search.annealing_arrays import load, model_of, new_archive, new_walk
from sched_cli.solvers.general.local_search.annealing_kernel import anneal
from sched_cli.solvers.general.local_search.lineup import Lineup
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.values import spread_out

_FIRST_CYCLE = 20_000  # steps for each job
_GROWTH, _LATE_GROWTH = 1.3, 1.05  # until cycles are fully heated, and then
_SLACK = 0.3  # of the capacity
# Shares of uphill moves that are accepted.
_HOT, _WARM, _COLD = 0.2, 0.03, 2e-4
# A cycle is fully heated only if it has this many steps for each pair of jobs; a shorter one could not recover.
_STEPS_TO_RECOVER = 5_000
_JOLT = 1e5  # heat enough for any move, such as that of a whole family; it fades in a few hundred
_LEAST_HEAT_FOR_JOLT = 0.1
_LEAST_COOLING = 0.1  # a cycle ends with at most this share of its first acceptance
_WEIGHTS_OF_EXCESS = 1, 0.05
# For a front.
_SHARE_OF_EXTREMES = 0.15  # among the cycles
_CYCLES_TO_DOUBLE = 50
_FAINT, _NOTABLE = 1e-3, 0.1  # weights of the criteria that a cycle does not aim at


class Annealer:
    """For a minimum, or for any schedule within the limits."""

    def __init__(self, tables: Tables, start: Lineup, random: Random) -> None:
        self.tables, self.model, self.random = tables, model_of(tables), random
        self.timing = tables.timing._replace(scratch=tables.timing.scratch.copy())
        self.walk = new_walk(tables, self.model, random)
        self.archive = new_archive(tables)
        self.length = float(_FIRST_CYCLE * len(start.jobs))
        self.done = 0.0  # steps of this cycle
        self.hottest = _HOT
        self.last_points: list[list[float]] = []
        self.visit(tables.mode.budget, start)
        self._set_scales()

    def advance(self, budget: Budget, steps: int) -> None:
        while steps > 0 and not budget.expired():
            if self.done >= self.length:
                self.begin_cycle()
                self.done = 0
            stretch = min(steps, math.ceil(self.length - self.done))
            self._walk(budget, stretch, self._acceptance(self.done), self._acceptance(self.done + stretch))
            self.done += stretch
            steps -= stretch

    def points(self) -> list[list[float]]:
        kept = self.archive.points[: self.archive.size[0]].tolist()
        return [[value / unit for value, unit in zip(point, [*self.tables.units, 1])] for point in kept]

    def solution(self, index: int) -> Lineup:
        return Lineup(*self.archive.lineups[index].tolist())

    def visit(self, budget: Budget, lineup: Lineup) -> None:
        """Go to the lineup, and archive it if it deserves that."""
        load(self.tables.task, self.model, self.walk, lineup)
        self._walk(budget, 0, _COLD, _COLD)

    def begin_cycle(self) -> None:
        """Cycles differ at random in what no one setting suits for all data."""
        self.length *= _GROWTH if self._heat() < 1 else _LATE_GROWTH
        self.hottest = self.random.choice([_HOT, _WARM])
        if self.model.overflow != state.ABSENT:
            self.model = self.model._replace(slack=int(self.model.capacity * self.random.choice([0, _SLACK])))
        if self.model.excess != state.ABSENT:
            self.walk.columns[state.WEIGHT, self.model.excess] = self.random.choice(_WEIGHTS_OF_EXCESS)
        is_stuck, self.last_points = self.points() == self.last_points, self.points()
        if is_stuck and self._heat() > _LEAST_HEAT_FOR_JOLT and self.random.random() < 0.5:
            self.walk.dials[state.TEMPERATURE] *= _JOLT

    def _heat(self) -> float:
        """The share of the full heat that a cycle of this length can recover from."""
        return min(1, self.length / (_STEPS_TO_RECOVER * len(self.walk.facts) ** 2))

    def _acceptance(self, done: float) -> float:
        hot = min(self.hottest, _HOT * self._heat())
        return float(hot * min(_COLD / hot, _LEAST_COOLING) ** (done / self.length))

    def _walk(self, budget: Budget, steps: int, first: float, last: float) -> None:
        mode, costs = replace(self.tables.mode, budget=budget), self.tables.costs
        mode.run(anneal, self.model, self.walk, self.archive, self.timing, costs, steps, first, last)

    def _set_scales(self) -> None:
        """First guesses from the start's values; the walk corrects them."""
        columns, model, jobs = self.walk.columns, self.model, len(self.walk.facts)
        totals, empties = columns[state.TOTAL].tolist(), columns[state.EMPTY].tolist()
        scales = [_finite(abs(total - empty)) for total, empty in zip(totals, empties)]
        if model.lateness != state.ABSENT:
            scales[model.lateness] = _finite(
                float(self.walk.facts[:, state.PRESENT, state.END].max()) - self.timing.start
            )
        if model.is_geometric:
            scales = [1.0] * len(scales)
        objective = sum(scales[: self.tables.costs.objectives]) or 1.0
        columns[state.PENALTY] = columns[state.USUAL_PENALTY] = [objective / scale for scale in scales]
        self.walk.dials[state.TEMPERATURE] = objective / (10 * jobs**3)


class FrontAnnealer(Annealer):
    """Each cycle starts at a point of the archive, and tries to beat it or to fill a gap beside it."""

    def __init__(self, tables: Tables, starts: Sequence[Lineup], random: Random) -> None:
        super().__init__(tables, starts[0], random)
        for start in starts[::-1]:
            self.visit(tables.mode.budget, start)
        self.cycles = 0

    def begin_cycle(self) -> None:
        self.cycles += 1
        self.length = _FIRST_CYCLE * len(self.walk.facts) * (1 + self.cycles / _CYCLES_TO_DOUBLE)
        if not self.archive.size[0] or self.archive.points.shape[1] == 1:
            return
        self._thin()
        points = self.archive.points[: self.archive.size[0]].tolist()
        spans, columns = list(zip(*points)), self.walk.columns
        lead, chosen, caps = self._aim(points, spans)
        # The others count a little, so that the walk ends on a point that is not dominated.
        side_weight = _FAINT if min(caps) == INFINITY else self.random.choice([_FAINT, _NOTABLE])
        for axis, (span, cap) in enumerate(zip(spans, caps)):
            width = _finite(max(span) - min(span))
            columns[state.CAP, axis] = min(cap, columns[state.CEILING, axis])
            columns[state.WEIGHT, axis] = (1 if axis == lead else side_weight) / width
            if not self.model.is_geometric:
                columns[state.PENALTY, axis] = columns[state.USUAL_PENALTY, axis] = 2 / width
        self.walk.dials[state.TEMPERATURE] = 0.1 / len(self.walk.facts) ** 2
        load(self.tables.task, self.model, self.walk, self.solution(chosen))

    def _aim(self, points: list[list[float]], spans: list[tuple[float, ...]]) -> tuple[int, int, list[float]]:
        """The criterion to lower, the point to start from, and how high each criterion may go."""
        lead, other = self.random.sample(range(len(spans)), 2)
        if self.random.random() < _SHARE_OF_EXTREMES:
            return lead, spans[lead].index(min(spans[lead])), [INFINITY] * len(spans)
        chosen = self.random.randrange(len(points))
        caps = list(points[chosen])
        caps[lead] = INFINITY
        if self.random.random() < 0.5:  # aim into the gap, just short of the next point
            neighbour = min((value for value in spans[other] if value > caps[other]), default=INFINITY)
            caps[other] = min(neighbour - self.model.resolution, neighbour * (1 - math.copysign(1e-9, neighbour)))
        return lead, chosen, caps

    def _thin(self) -> None:
        """Leave room in the archive for what the next cycle finds."""
        count, points, lineups = self.archive
        if count[0] > (most := 3 * len(lineups) // 4):
            kept = spread_out(points[: count[0]].tolist(), most)
            points[:most], lineups[:most], count[0] = points[kept], lineups[kept], most


def _finite(scale: float) -> float:
    return float(scale) if 0 < scale < INFINITY else 1.0
