"""Tabu search for the makespan or a lateness in flow and job shops, flexible or not, under any deadlines.

Each run ends in a small population, and the next starts halfway between two of its members (after Peng, Lü and
Cheng, 2015).
"""

import math
from itertools import accumulate
from random import Random
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import Number, divide
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.shops import tabu_kernel as rows
from sched_cli.solvers.shops.tabu_kernel import NEVER, Shop, tabu_search
from sched_cli.solvers.support.conditions.criteria import is_lateness, sole_objective
from sched_cli.solvers.support.grid import RoundedGrid
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import keeps_limits, objective_of
from sched_cli.timing.floor import Floor
from sched_cli.timing.timetables import order_of

_FEATURES = {Feature.SHOP, Feature.SEVERAL_MACHINES, Feature.FLEXIBILITY, Feature.RELEASES, Feature.DEADLINES}


class TabuParameters:
    """Patience is in iterations without a gain."""

    first_patience, growth = 4_000, 3  # it grows whenever the population has become all alike
    most_patience, population = 1_000_000, 8
    iterations_between_runs = 100  # what the work in Python is counted as
    tenure = 4  # iterations, and one more for each job that a machine has more than there are machines
    alike = 0.03  # the share of operations whose neighbours may differ between two schedules that count as one
    steps_per_operation = 12  # in an iteration
    most_ticks = 2**40
    slots = 2**16  # of the table of tabus


def suits_tabu(task: Task) -> bool:
    measure = sole_objective(task)
    if not (Feature.SHOP in task.features and task.features <= _FEATURES) or task.is_open_shop or task.sum_limits:
        return False
    is_positive = all(all(choices.values()) for own in task.operations for choices in own)
    return is_positive and task.goal is Goal.MINIMUM and measure is not None and is_lateness(measure)


class _Member(NamedTuple):
    value: int  # its longest path
    order: Array
    machines: Array


class TabuSearcher:
    """The longest path ends at a due date that would beat the best schedule, or at a deadline. At 0 all are met."""

    def __init__(self, task: Task, start: Schedule, random: Random) -> None:
        self._task, self._random = task, random
        self._grid = grid = RoundedGrid(task, TabuParameters.most_ticks, upward=True)
        self._steps = [(job, step) for job, own in enumerate(grid.operations) for step in range(len(own))]
        self._lengths = [choices for own in grid.operations for choices in own]
        count, firsts = len(self._steps), np.array([0, *accumulate(map(len, grid.operations))])
        graph = np.zeros((rows.BEST_MACHINE + 1, count + 1), np.int64)
        graph[rows.JOB_BEFORE], graph[rows.JOB_AFTER] = np.arange(count + 1) - 1, np.arange(count + 1) + 1
        graph[rows.JOB_BEFORE, firsts] = graph[rows.JOB_AFTER, firsts - 1] = count
        graph[rows.RELEASE, firsts[:-1]], graph[rows.TAIL, count], self._lasts = grid.release, 2 * NEVER, firsts[1:] - 1
        self._shop = Shop(
            graph=graph,
            first_on=np.zeros(task.machines, np.int64),
            first_choice=np.array([0, *accumulate(map(len, self._lengths))]),
            choices=np.array([visit for choices in self._lengths for visit in choices.items()]),
            tabu=np.zeros(TabuParameters.slots, np.int64),
            dials=np.zeros(rows.LEADER + 1, np.int64),
            chance=np.array([random.randrange(1, STATES)]),
            tenure=TabuParameters.tenure + len(task.ids) // task.machines,
            patience=TabuParameters.first_patience,
        )
        self._best: tuple[Number, Schedule] | None = None
        self._members: list[_Member] = []
        numbers = [firsts[job] + step for job, step in order_of(task, start)]
        machines = np.zeros(count, np.int64)
        machines[numbers] = [piece.machine for piece in start]
        self._first = _Member(0, np.array(numbers), machines)
        self._set_deliveries()
        self._load(self._first.order, machines)
        self._offer(start)

    def advance(self, budget: Budget, steps: int) -> None:
        mode, dials, graph = Mode(budget, compiled=True, floating=False), self._shop.dials, self._shop.graph
        left = max(1, steps // (TabuParameters.steps_per_operation * len(self._steps)))
        while left > 0 and not budget.expired():
            done = mode.run(tabu_search, self._shop, left, 0 if self._has_deadlines else 2 * NEVER)
            found = _Member(
                int(dials[rows.BEST]), graph[rows.BEST_ORDER, :-1].copy(), graph[rows.BEST_MACHINE, :-1].copy()
            )
            if found.value <= 0 and self._offer(self._schedule(found)):
                dials[rows.BEST] = -NEVER if self._has_deadlines else self._value(found)
                self._members = [member._replace(value=self._value(member)) for member in self._members]
            elif done < left:
                self._next_run(found)
            left -= done + TabuParameters.iterations_between_runs

    def points(self) -> list[list[Number]]:
        return [[self._best[0]]] if self._best else []

    def solution(self, index: int) -> Schedule:
        assert self._best is not None
        return self._best[1]

    @property
    def _has_deadlines(self) -> bool:
        return min(self._grid.deadline) < self._grid.horizon

    def _offer(self, schedule: Schedule) -> bool:
        value = objective_of(self._task, schedule)
        if is_gain := keeps_limits(self._task, schedule) and (self._best is None or value < self._best[0]):
            self._best = value, schedule
            self._set_deliveries()
        return is_gain

    def _set_deliveries(self) -> None:
        grid, (measure,) = self._grid, self._task.merged_objectives
        dues = [tick if tick < grid.horizon else -NEVER for tick in grid.deadline]
        for job, cost in measure.costs.items() if self._best else ():
            slope, intercept = cost.lines[-1]
            time = divide(self.points()[0][0] - intercept, slope) - self._task.start
            dues[job] = min(dues[job], max(NEVER // 4, math.ceil(divide(time, grid.tick)) - 1))
        self._shop.graph[rows.DELIVERY] = NEVER
        self._shop.graph[rows.DELIVERY, self._lasts] = [-due for due in dues]

    def _next_run(self, found: _Member) -> None:
        """The new member takes the place of one that is like it, or else of the worst."""
        members, most = self._members, TabuParameters.alike * len(self._steps)
        twins = [index for index, member in enumerate(members) if self._distance(member, found) <= most]
        if not twins or all(found.value <= members[index].value for index in twins):
            members[:] = [found, *(member for index, member in enumerate(members) if index not in twins)]
        members[:] = sorted(members, key=lambda member: member.value)[: TabuParameters.population]
        if twins and len(members) > 2 and members[0].value == members[-1].value:
            patience = min(self._shop.patience * TabuParameters.growth, TabuParameters.most_patience)
            members[1:], self._shop = [], self._shop._replace(patience=patience)
        is_full = len(members) == TabuParameters.population or (len(members) > 1 and self._random.random() < 0.5)
        one, other = self._random.sample(members, 2) if is_full else (self._random.choice(members), self._shuffled())
        share, generator = self._random.uniform(0.3, 0.7), np.random.default_rng(self._random.getrandbits(32))
        places = share * np.argsort(one.order) + (1 - share) * np.argsort(other.order)
        self._load(
            np.argsort(places, kind="stable"),
            np.where(generator.random(len(places)) < share, one.machines, other.machines),
        )

    def _shuffled(self) -> _Member:
        """The operations in a random order that keeps the routes."""
        jobs = np.array(self._random.sample([job for job, _ in self._steps], len(self._steps)))
        return self._first._replace(order=np.argsort(np.argsort(jobs, kind="stable")))

    def _distance(self, one: _Member, other: _Member) -> int:
        return int((self._followers(one.order, one.machines) != self._followers(other.order, other.machines)).sum())

    def _followers(self, order: Array, machines: Array) -> Array:
        """By operation: the next on its machine."""
        lines = order[np.argsort(machines[order], kind="stable")]
        followers = np.full(len(order), len(order))
        is_same = machines[lines[1:]] == machines[lines[:-1]]
        followers[lines[:-1][is_same]] = lines[1:][is_same]
        return followers

    def _load(self, order: Array, machines: Array) -> None:
        graph, dials, count = self._shop.graph, self._shop.dials, len(order)
        graph[rows.ORDER, :-1], graph[rows.PLACE, order], graph[rows.MACHINE, :-1] = order, np.arange(count), machines
        graph[rows.LENGTH, :-1] = [lengths[machine] for lengths, machine in zip(self._lengths, machines.tolist())]
        graph[rows.AFTER, :-1], graph[rows.BEFORE], self._shop.first_on[:] = (
            self._followers(order, machines),
            count,
            count,
        )
        graph[rows.BEFORE, graph[rows.AFTER, :-1]] = np.arange(count)
        firsts = np.flatnonzero(graph[rows.BEFORE, :-1] == count)
        self._shop.first_on[machines[firsts]] = firsts
        dials[rows.ITERATION] += 4 * self._shop.tenure
        dials[rows.BEST], dials[rows.BEST_AT] = -4 * NEVER, dials[rows.ITERATION]

    def _value(self, member: _Member) -> int:
        """Its longest path, with the delivery times as they are now."""
        job_free, machine_free, machines = list(self._grid.release), [0] * self._task.machines, member.machines.tolist()
        for operation in member.order.tolist():
            job, machine = self._steps[operation][0], machines[operation]
            job_free[job] = machine_free[machine] = (
                max(job_free[job], machine_free[machine]) + self._lengths[operation][machine]
            )
        return int((self._shop.graph[rows.DELIVERY, self._lasts] + job_free).max())

    def _schedule(self, member: _Member) -> Schedule:
        floor, machines = Floor(self._task), member.machines.tolist()
        for operation in member.order.tolist():
            job, step = self._steps[operation]
            floor.place(job, step, machines[operation])
        return floor.pieces
