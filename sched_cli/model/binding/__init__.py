"""Joins a problem to an instance. Whatever the string needs and the data lacks or contradicts is found here."""

from dataclasses import replace

from sched_cli.model.binding import goal, promises, times, unused
from sched_cli.model.binding.horizon import checked_horizon
from sched_cli.model.clock import clock_of
from sched_cli.model.features import constraints_of
from sched_cli.model.features.data import Data
from sched_cli.model.instance import Instance
from sched_cli.model.measure import terms_of
from sched_cli.model.numbers import INFINITY
from sched_cli.model.problem import Problem
from sched_cli.model.task import Task


def bind(problem: Problem, instance: Instance) -> Task:
    """Raises InputError, with as many faults at once as do not follow from one another."""
    data = Data(problem, promises.fill_in(problem, instance))
    task = _unconstrained(data)
    for constraint in constraints_of(problem):
        task = constraint.bind(data, task)
    goal.require_data(data)
    data.raise_faults()

    promises.check(data)
    objectives, limits = goal.measures(data, task)
    data.raise_faults()
    warnings = (*data.warnings, *unused.warnings(data))
    horizon = checked_horizon(data, task, [*objectives, *terms_of(limit.measure for limit in limits)])
    features = frozenset(data.features)
    return replace(task, warnings=warnings, features=features, horizon=horizon, objectives=objectives, limits=limits)


def _unconstrained(data: Data) -> Task:
    """The machines and the jobs' times alone."""
    machines, speeds = times.machines(data)
    lengths, operations = times.processing_times(data, machines)
    jobs, start = len(data.ids), data.instance.start
    return Task(
        problem=data.problem,
        instance=data.instance,
        clock=clock_of(data.instance.model_extra or {}),
        ids=data.ids,
        agents=data.agents,
        machines=machines,
        speeds=speeds,
        start=start,
        horizon=INFINITY,
        times=lengths,
        listed_operations=operations,
        release=[start] * jobs,
        hard_deadline=[None] * jobs,
        preemptive=[False] * jobs,
        most_compression=times.most_compression(data),
        setup=[0] * jobs,
        goal=data.problem.goal,
    )
