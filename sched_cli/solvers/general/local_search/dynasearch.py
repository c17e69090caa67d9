"""Lays out the arrays of iterated dynasearch, and runs it."""

import math
from dataclasses import replace
from random import Random

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search import dynasearch_kernel as layout
from sched_cli.solvers.general.local_search.dynasearch_kernel import (
    BEST,
    BEST_VALUE,
    FIRM_FINE,
    Lanes,
    Memory,
    iterate_dynasearch,
    refresh,
)
from sched_cli.solvers.general.local_search.lineup import Lineup
from sched_cli.solvers.general.local_search.priorities import VAST
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.tables import Tables

_FEATURES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.DEADLINES}
_MOST_MACHINES = 64  # it visits every pair
_MOST_BUCKETS = 512
_MOST_STATES = 2_000_000


def suits_dynasearch(tables: Tables) -> bool:
    task = tables.task
    if task.goal is not Goal.MINIMUM or not task.features <= _FEATURES or tables.machines > _MOST_MACHINES:
        return False
    return are_simple_costs(tables)


def are_simple_costs(tables: Tables) -> bool:
    """Whether there is one criterion, a sum of convex costs with at most one bend, and floats hold it."""
    task = tables.task
    if not all(
        float(abs(numbers).max()) < VAST for numbers in (tables.timing.base, tables.costs.slope, tables.costs.intercept)
    ):
        return False
    measure = tables.measures[0]
    if tables.measures[1:] or task.sum_limits or not measure.is_sum:
        return False
    return all(len(cost.breaks) <= 1 and cost.is_convex() for cost in measure.costs.values())


class Dynasearcher:
    def __init__(self, tables: Tables, start: Lineup, random: Random) -> None:
        self.tables, mode = tables, tables.mode
        machines, jobs = tables.timing.base.shape
        prices, self.offset = prices_of(tables)
        self.lanes = Lanes(
            prices=prices,
            length=tables.timing.base,
            jobs=mode.index_zeros(machines, jobs),
            sums=mode.number_zeros(machines, jobs + 1, layout.RISE + 1),
            status=mode.index_zeros(machines, layout.STALE_TO + 1),
            clock=mode.index_zeros(1),
        )
        self.lanes.sums[:, 0, layout.TIME] = tables.timing.start
        for machine, batches in enumerate(start.by_machine(machines)):
            self.lanes.jobs[machine, : len(batches)] = [job for (job,) in batches]
            self.lanes.status[machine, layout.COUNT] = len(batches)
            refresh(self.lanes, machine, 0, len(batches))
        # In a new deal, either machine may get ahead by two of the longest jobs.
        longest = float(tables.timing.base.min(axis=0).max()) or 1.0
        buckets = max(16, min(_MOST_BUCKETS, _MOST_STATES // jobs))
        width = 4 * longest / buckets
        if tables.is_whole and width < 1:
            width, buckets = 1, math.ceil(4 * longest)
        fine = prices[0, layout.FINE] / FIRM_FINE
        self.memory = Memory(
            lineups=mode.index_zeros(2, machines, jobs + 1),
            dials=mode.numbers([INFINITY, INFINITY, fine * longest / 100, width, fine]),
            seen=mode.index_zeros(2, machines, machines),
            chance=mode.indices([random.randrange(1, STATES)]),
            table=mode.number_zeros(4, jobs + 1),
            layers=mode.number_zeros(2, buckets, 4),
            trail=mode.index_zeros(jobs if machines > 1 else 0, buckets + 1),
        )

    def advance(self, budget: Budget, steps: int) -> None:
        replace(self.tables.mode, budget=budget).run(iterate_dynasearch, self.lanes, self.memory, steps)

    def points(self) -> list[list[float]]:
        value = float(self.memory.dials[BEST_VALUE])
        return [[(value + self.offset) / self.tables.units[0]]] if value < INFINITY else []

    def solution(self, index: int) -> Lineup:
        orders = [row[: row[-1]].tolist() for row in self.memory.lineups[BEST]]
        machines = [machine for machine, order in enumerate(orders) for _ in order]
        return Lineup([job for order in orders for job in order], machines)


def prices_of(tables: Tables) -> tuple[Array, float]:
    """The costs in the kernel's form, and the constant that this form leaves out."""
    costs = tables.costs
    until, slope, intercept = (column.astype(float) for column in (costs.until, costs.slope, costs.intercept))
    early = costs.first[0].astype(int)
    late = early + (until[early] < INFINITY)
    prices = tables.mode.number_zeros(len(early), layout.DEADLINE + 1)
    prices[:, layout.SLOPE] = slope[early]
    prices[:, layout.WEIGHT] = weight = slope[late] - slope[early]
    prices[:, layout.DUE] = (intercept[early] - intercept[late]) / np.where(weight > 0, weight, 1)
    prices[:, layout.FINE] = FIRM_FINE * (float(slope[late].mean()) or 1.0)
    prices[:, layout.DEADLINE] = tables.timing.deadline
    return prices, float(intercept[early].sum())
