"""Local search for the makespan of a project, whose jobs compete for resources alone.

A population does better there than the general walk. Whenever it has settled, a larger one begins.
"""

from dataclasses import replace
from random import Random

import numpy as np

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.agenda import Agenda, Entry
from sched_cli.solvers.general.local_search.lineup import Candidate
from sched_cli.solvers.general.local_search.projects_kernel import BEST, MAKESPAN, Project, breed
from sched_cli.solvers.support.conditions.criteria import makespan_jobs
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.timing.plant import Profile

_FEATURES = {Feature.SEVERAL_MACHINES, Feature.RESOURCES, Feature.PRECEDENCE, Feature.LAGS, Feature.RELEASES}


class ProjectParameters:
    """A generation is as many children as the population has members."""

    first_members, most_members, growth = 24, 1_000, 3
    patience = 15  # generations without a child that beats its parent
    steps_per_job = 250  # of a child


def suits_projects(task: Task) -> bool:
    is_project = task.features <= _FEATURES and Feature.RESOURCES in task.features and task.has_machine_for_each_job
    return is_project and len(makespan_jobs(task) or ()) == len(task.ids)


class ProjectBreeder:
    def __init__(self, task: Task, tables: Tables, start: Agenda, random: Random) -> None:
        self._task, self._tables, mode, timing, jobs = task, tables, tables.mode, tables.timing, len(task.ids)
        assert timing.plant is not None
        self._plant = timing.plant
        forward = sorted((after, before, tables.lag(before, after)) for before, after in task.precedence)
        directions, rows = (forward, sorted((b, a, lag) for a, b, lag in forward)), ProjectParameters.most_members + 2
        self._project = Project(
            lengths=timing.base[0],
            releases=mode.numbers([timing.release.tolist(), [timing.start] * jobs]),
            first_arc=mode.indices([np.searchsorted([arc[0] for arc in own], range(jobs + 1)) for own in directions]),
            awaited=mode.indices([[arc[1] for arc in own] for own in directions]),
            lags=mode.numbers([[arc[2] for arc in own] for own in directions]),
            orders=mode.index_zeros(rows, jobs),
            scores=mode.number_zeros(rows, 2),
            ends=mode.number_zeros(jobs),
            earliness=mode.number_zeros(jobs),
            is_taken=mode.index_zeros(jobs),
            profile=Profile(
                mode.indices([1]),
                mode.numbers([timing.start] * (2 * jobs + 2)),
                mode.index_zeros(2 * jobs + 2, len(timing.plant.capacity)),
            ),
            chance=mode.indices([random.randrange(1, STATES)]),
        )
        self._project.orders[BEST], self._project.scores[BEST] = [entry.job for entry in start.entries], INFINITY
        self._members, self._born, self._last_gain = ProjectParameters.first_members, 0, 0
        self._valued: tuple[float, list[list[Number]]] = INFINITY, []

    def advance(self, budget: Budget, steps: int) -> None:
        mode, parameters = replace(self._tables.mode, budget=budget), ProjectParameters
        left = max(1, steps // (parameters.steps_per_job * len(self._task.ids)))
        while left > 0 and not budget.expired():
            children = min(left, parameters.patience * self._members // 2)
            gains = mode.run(breed, self._project, self._plant, self._members, self._born, children)
            left, self._born = left - children, self._born + children
            self._last_gain = self._born if gains else self._last_gain
            if self._born - self._last_gain > parameters.patience * self._members:
                self._members, self._born = min(parameters.most_members, parameters.growth * self._members), 0

    def points(self) -> list[list[Number]]:
        if (least := float(self._project.scores[BEST, MAKESPAN])) < self._valued[0]:
            self._valued = least, [Candidate.of(self._task, self.solution(0)).point]
        return self._valued[1]

    def solution(self, index: int) -> Agenda:
        return Agenda([Entry(job, 0, job, 0) for job in self._project.orders[BEST].tolist()])
