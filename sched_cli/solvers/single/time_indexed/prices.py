"""Lagrangian prices, and the ascent that improves them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sched_cli.solvers.single.time_indexed.cost_grid import CostGrid
from sched_cli.solvers.support.bounds.shor import Shor
from sched_cli.solvers.support.kernels import Array

_ROUNDING = 2.0**-50  # eight times the relative error of one operation on floats
_LIMIT_SCALE = 0.1  # a limit's coordinate is its price times this share of a usual marginal cost


class Prices(NamedTuple):
    """For any schedule within the limits, the weight of its path, as floats add it, plus `offset` is at most its value.

    Rounding is monotone, so a shortest path as computed is no longer than that of the schedule as computed.
    """

    jobs: Array  # taken off for each visit; 0 for idle time
    criteria: Array  # the factor of each cost; 1 for the objective, and never negative
    offset: float

    @classmethod
    def of(cls, grid: CostGrid, jobs: Array, limits: Array) -> "Prices":
        criteria = np.append(1.0, limits)
        magnitude = 2 * (criteria @ grid.largest + np.abs(jobs).sum())
        # Idle time weighs exactly 0, so only so many operations round, each on numbers below the magnitude.
        margin = _ROUNDING * (len(jobs) + len(criteria) + 2) * magnitude
        return cls(np.append(jobs, 0.0), criteria, float(jobs.sum() - limits @ grid.ceilings[1:] - margin))


class Ascent:
    """Improves the prices by Shor's r-algorithm.

    A job's price is kept as a correction to what it costs, itself and the jobs after it, in a reference order. That
    gives a good start, and lets the price of a limit move without upsetting those of the jobs.
    """

    def __init__(self, grid: CostGrid, reference: Sequence[int], limit_prices: Array) -> None:
        self._grid = grid
        self._marginal = _marginal_costs(grid, reference)
        self._scale = _LIMIT_SCALE * np.maximum(1.0, np.sqrt((self._marginal[1:] ** 2).mean(axis=1)))
        jobs, limits = grid.idle, len(limit_prices)
        self._first_space = np.eye(jobs + limits, 2 * jobs + limits, jobs)
        self._first_space[:jobs, : 2 * jobs] = _natural_space(grid, reference)
        self._shor = Shor(np.append(np.zeros(grid.idle), limit_prices * self._scale), self._first_space)
        self.best = self.trial = self._prices(self._shor.point)

    @property
    def bound(self) -> float:
        return self._shor.best

    def restart(self) -> None:
        """Keep the best prices but forget all else, since the network has changed."""
        self._shor, self.trial = Shor(self._shor.best_point, self._first_space), self.best

    def step(self, bound: float, visits: Array, totals: Array, goal: float) -> None:
        """Learn the bound, the visits and the criteria of the shortest path under `trial`, and choose the next."""
        if bound > self.bound:
            self.best = self.trial
        self._shor.step(bound, self._slope(visits, totals), goal)
        self.trial = self._prices(self._shor.point)

    def _slope(self, visits: Array, totals: Array) -> Array:
        missing = 1.0 - visits
        excess = (totals[1:] - self._grid.ceilings[1:] + self._marginal[1:] @ missing) / self._scale
        # A limit's price below 0 counts as 0, and a steep slope leads back from there.
        return np.append(missing, np.where(self._shor.point[len(missing) :] < 0, np.abs(excess) + 1, excess))

    def _prices(self, point: Array) -> Prices:
        jobs = self._grid.idle
        limits = np.maximum(point[jobs:], 0) / self._scale
        return Prices.of(self._grid, point[:jobs] + self._marginal[0] + limits @ self._marginal[1:], limits)


def _marginal_costs(grid: CostGrid, order: Sequence[int]) -> Array:
    """By criterion and job: its cost, and its length times the rate at which the later costs rise.

    For linear costs in Smith's order these are the optimal prices.
    """
    jobs = np.array(order)
    length = grid.length[jobs]
    ends, reach = np.cumsum(length), int(length.mean())
    earlier, later = np.maximum(ends - reach, 0), np.minimum(ends + reach, grid.horizon)
    rates = (grid.costs[:, jobs, later] - grid.costs[:, jobs, earlier]) / (later - earlier)
    marginal = np.empty((len(grid.costs), grid.idle))
    marginal[:, jobs] = grid.costs[:, jobs, ends] + length * (np.cumsum(rates[:, ::-1], axis=1)[:, ::-1] - rates / 2)
    return marginal


def _natural_space(grid: CostGrid, order: Sequence[int]) -> Array:
    """As columns, the easy steps: one job's price, or those of all jobs before it in proportion to their lengths."""
    length, place = grid.length[:-1] / grid.length[:-1].mean(), np.argsort(order)
    together = (place[:, None] <= place) * length[:, None]
    if not grid.release.any():  # every path is as long as all jobs, so a price on time changes nothing
        together -= np.outer(length, length @ together) / (length @ length)
    return np.hstack([np.diag(np.sqrt(length)), together])
