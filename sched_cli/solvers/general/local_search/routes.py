"""Local search under changeovers where nothing else is asked: a makespan, or on one machine a weighted tardiness.

Its moves cost a tenth of those of the general walk, and such problems need that many more.
"""

from dataclasses import replace
from random import Random

import numpy as np

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.dynasearch import are_simple_costs, prices_of
from sched_cli.solvers.general.local_search.lineup import Candidate, Lineup
from sched_cli.solvers.general.local_search.routes_kernel import DUE, RISE, Routes, anneal_makespan, anneal_sum
from sched_cli.solvers.support.conditions.criteria import makespan_jobs
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.tables import Tables

_FEATURES = {Feature.CHANGEOVERS, Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES}


class RouteParameters:
    """Heat is in spreads of the setups, and for a sum times what a delay of all jobs costs."""

    hot, cold = 0.55, 0.18
    hot_for_sums, cold_for_sums = 0.6, 0.02
    first_cycle, first_cycle_for_sums, growth = 20, 120, 2  # in moves for each pair of jobs
    longest_cycle_for_sums = 4_000
    steps_per_move, steps_per_move_for_sums, moves_at_one_heat = 200, 60, 100_000
    neighbours = 16
    most_arcs = 20_000_000


def suits_routes(tables: Tables) -> bool:
    task = tables.task
    if task.goal is not Goal.MINIMUM:
        return False
    if not (task.changeovers and task.features <= _FEATURES and tables.mode.compiled) or task.limits:
        return False
    if tables.machines * len(task.ids) ** 2 > RouteParameters.most_arcs or not tables.timing.is_choice.all():
        return False
    return len(makespan_jobs(task) or ()) == len(task.ids) or (task.machines == 1 and are_simple_costs(tables))


class RouteAnnealer:
    def __init__(self, tables: Tables, start: Lineup, random: Random) -> None:
        self._tables, timing, plant = tables, tables.timing, tables.timing.plant
        assert plant is not None
        machines, jobs = timing.base.shape
        arcs, setups = np.zeros((machines, jobs + 1, jobs + 1)), plant.changeover[:, timing.family][:, :, timing.family]
        arcs[:, :jobs, :jobs], arcs[:, jobs, :jobs] = setups[plant.matrix[:machines]], plant.first_setup
        arcs[:, :, :jobs] += timing.base[:, None]
        routes = np.full((machines, jobs + 3), jobs)
        for route, batches in zip(routes, start.by_machine(machines)):
            route[1 : len(batches) + 1], route[-1] = [job for (job,) in batches], len(batches)
        self._is_sum, self._spread = tables.measures[0].is_sum, float(setups.std()) or 1.0
        prices = prices_of(tables)[0] if self._is_sum else np.zeros((1, DUE + 1))
        prices[:, DUE] -= timing.start
        between, count = (
            np.pad(setups[plant.matrix[0]] + np.diag([INFINITY] * jobs), (0, 1)),
            RouteParameters.neighbours,
        )
        between[jobs, :jobs] = plant.first_setup
        self._state = Routes(
            arcs=arcs,
            prices=prices,
            favourites=np.argsort(timing.base.T, axis=1, kind="stable").copy(),
            neighbours=np.argsort([between[:, :jobs], between.T[:, :jobs]], axis=2, kind="stable")[..., :count].copy(),
            places=np.ones(jobs, np.int64),
            routes=routes,
            best=routes.copy(),
            least=np.array([INFINITY]),
            loads=np.zeros(machines),
            sums=np.zeros((3, jobs + 1)),
            spare=np.zeros((2, jobs + 2), np.int64),
            chance=np.array([random.randrange(1, STATES)]),
        )
        first_cycle = RouteParameters.first_cycle_for_sums if self._is_sum else RouteParameters.first_cycle
        self._cycle, self._done = first_cycle * jobs**2, 0
        self._valued: tuple[float, list[list[Number]]] = INFINITY, []

    def advance(self, budget: Budget, steps: int) -> None:
        mode, parameters, state = replace(self._tables.mode, budget=budget), RouteParameters, self._state
        steps_per_move = parameters.steps_per_move_for_sums if self._is_sum else parameters.steps_per_move
        moves, jobs = max(1, steps // steps_per_move), len(self._tables.task.ids)
        while moves > 0 and not budget.expired():
            stretch = min(
                moves,
                self._cycle - self._done,
                max(parameters.moves_at_one_heat, self._cycle // 1_000),
                self._cycle // 16 + 1,
            )
            share = (self._done + stretch / 2) / self._cycle
            if self._is_sum:
                rise = max(float(state.prices[:, :DUE].sum()) / jobs, float(state.sums[RISE, -1])) or 1.0
                heat = rise * self._spread * parameters.hot_for_sums ** (1 - share) * parameters.cold_for_sums**share
                mode.run(anneal_sum, state, stretch, heat)
            else:
                heat = self._spread * parameters.hot ** (1 - share) * parameters.cold**share
                mode.run(anneal_makespan, state, stretch, heat, float(self._tables.is_whole) or 1e-6 * self._spread)
            moves, self._done = moves - stretch, self._done + stretch
            if self._done == self._cycle:
                longest = parameters.longest_cycle_for_sums * jobs**2 if self._is_sum else INFINITY
                self._cycle, self._done = int(min(longest, self._cycle * parameters.growth)), 0

    def points(self) -> list[list[Number]]:
        if (least := float(self._state.least[0])) < self._valued[0]:
            self._valued = least, [Candidate.of(self._tables.task, self.solution(0)).point]
        return self._valued[1]

    def solution(self, index: int) -> Lineup:
        orders = [route[1 : route[-1] + 1].tolist() for route in self._state.best]
        return Lineup([job for order in orders for job in order], [m for m, order in enumerate(orders) for _ in order])
