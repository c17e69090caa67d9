"""Runs the annealing kernel in cycles of heating and cooling, each longer than the last."""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.local.annealing import state
from sched_cli.solvers.local.annealing.arrays import load, new_archive, new_walk
from sched_cli.solvers.local.annealing.kernel import anneal
from sched_cli.solvers.local.annealing.state import Model
from sched_cli.solvers.local.lineup import Lineup
from sched_cli.solvers.local.worker import spread_out

_FIRST_CYCLE = 20_000  # steps for each job
_GROWTH = 1.4
# Shares of uphill moves that are accepted.
_HOT, _COLD = 0.2, 2e-4
# A cycle is fully heated only if it has this many steps for each pair of jobs; a shorter one could not recover.
_STEPS_TO_RECOVER = 5_000


class Annealer:
    """For a minimum, or for any schedule within the limits."""

    def __init__(self, tables: Tables, model: Model, start: Lineup, random: Random) -> None:
        self.tables, self.model, self.random = tables, model, random
        self.timing = tables.timing._replace(stack=tables.timing.stack.copy())
        self.walk = new_walk(tables, model, random)
        self.archive = new_archive(tables)
        self.length = float(_FIRST_CYCLE * len(start.jobs))
        self.done = 0.0  # steps of this cycle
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

    def lineup(self, index: int) -> Lineup:
        return Lineup(*self.archive.lineups[index].tolist())

    def visit(self, budget: Budget, lineup: Lineup) -> None:
        """Go to the lineup, and archive it if it deserves that."""
        load(self.tables.task, self.model, self.walk, lineup)
        self._walk(budget, 0, _COLD, _COLD)

    def begin_cycle(self) -> None:
        self.length *= _GROWTH

    def _acceptance(self, done: float) -> float:
        hot = _HOT * min(1, self.length / (_STEPS_TO_RECOVER * len(self.walk.facts) ** 2))
        return float(hot * (min(_COLD / hot, 0.1)) ** (done / self.length))

    def _walk(self, budget: Budget, steps: int, first: float, last: float) -> None:
        arrays = self.model, self.walk, self.archive, self.timing, self.tables.costs
        replace(self.tables.mode, budget=budget).run(anneal, *arrays, steps, first, last)

    def _set_scales(self) -> None:
        """First guesses from the start's values; the walk corrects them."""
        columns, model, jobs = self.walk.columns, self.model, len(self.walk.facts)
        scales = [_finite(abs(total - empty)) for total, empty in zip(columns[state.TOTAL], columns[state.EMPTY])]
        if model.lateness != state.ABSENT:
            scales[model.lateness] = _finite(self.walk.facts[:, state.PRESENT, state.END].max() - self.timing.start)
        if model.is_geometric:
            scales = [1.0] * len(scales)
        objective = sum(scales[: self.tables.costs.objectives]) or 1.0
        columns[state.PENALTY] = columns[state.USUAL_PENALTY] = [objective / scale for scale in scales]
        self.walk.dials[state.TEMPERATURE] = objective / (10 * jobs**3)


class FrontAnnealer(Annealer):
    """Each cycle starts at a point of the archive, and tries to beat it or to fill a gap beside it."""

    def __init__(self, tables: Tables, model: Model, starts: Sequence[Lineup], random: Random) -> None:
        super().__init__(tables, model, starts[0], random)
        for start in starts[::-1]:
            self.visit(tables.mode.budget, start)
        self.cycles = 0

    def begin_cycle(self) -> None:
        self.cycles += 1
        self.length = _FIRST_CYCLE * len(self.walk.facts) * (1 + self.cycles / 50)
        if not self.archive.size[0]:
            return
        self._thin()
        points = self.archive.points[: self.archive.size[0]].astype(float)
        axes, columns = points.shape[1], self.walk.columns
        lead = self.random.randrange(axes)
        is_extreme = self.random.random() < 0.15
        chosen = int(points[:, lead].argmin()) if is_extreme else self.random.randrange(len(points))
        caps = points[chosen].copy()
        caps[lead] = INFINITY
        other = (lead + 1 + self.random.randrange(axes - 1)) % axes
        if is_extreme:
            caps[:] = INFINITY
        elif self.random.random() < 0.5:
            looser = points[:, other][points[:, other] > caps[other]]
            caps[other] = (
                looser.min() - max(self.model.resolution, 1e-9 * abs(looser.min())) if len(looser) else INFINITY
            )
        columns[state.CAP, :axes] = np.minimum(caps, columns[state.CEILING, :axes].astype(float))
        widths = np.array([_finite(width) for width in points.max(axis=0) - points.min(axis=0)])
        weights = np.full(axes, 1e-3 if is_extreme else self.random.choice([1e-3, 0.1]))
        weights[lead] = 1
        columns[state.WEIGHT, :axes] = weights / widths
        if not self.model.is_geometric:
            columns[state.PENALTY, :axes] = columns[state.USUAL_PENALTY, :axes] = 2 / widths
        self.walk.dials[state.TEMPERATURE] = 0.1 / len(self.walk.facts) ** 2
        load(self.tables.task, self.model, self.walk, self.lineup(chosen))

    def _thin(self) -> None:
        """Leave room in the archive for what the next cycle finds."""
        count, points, lineups = self.archive
        if count[0] > (most := 3 * len(lineups) // 4):
            kept = spread_out(points[: count[0]].tolist(), most)
            points[:most], lineups[:most], count[0] = points[kept], lineups[kept], most


def _finite(scale: float) -> float:
    return float(scale) if 0 < scale < INFINITY else 1.0
