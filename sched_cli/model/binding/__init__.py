"""Joins a problem to an instance. Whatever the string needs and the data lacks or contradicts is found here."""

from sched_cli.model.binding import constraints, goal, grouping, promises, times, unused
from sched_cli.model.binding.data import Data
from sched_cli.model.binding.horizon import checked_horizon
from sched_cli.model.instance import Instance
from sched_cli.model.problem import Problem, covers
from sched_cli.model.task import Feature, Task


def bind(problem: Problem, instance: Instance) -> Task:
    """Raises InputError, with as many faults at once as do not follow from one another."""
    data = Data(problem, promises.fill_in(problem, instance))
    machines, speeds = times.machines(data)
    lengths, operations = times.processing_times(data, machines)
    most_compression = times.most_compression(data)
    release, deadlines = constraints.releases(data), constraints.deadlines(data)
    precedence = constraints.precedence(data)
    batches, group, setup = grouping.batches(data), grouping.groups(data), grouping.setups(data)
    goal.require_data(data)
    data.raise_faults()

    promises.check(data)
    objectives, limits = goal.measures(data, lengths.base)
    data.raise_faults()

    # A setup need not wait for a release date; without any, nothing happens before the first.
    start = instance.start if Feature.SETUPS in data.features else min(release)
    if max(release) > start:
        data.features.add(Feature.RELEASES)
    # On one machine with all jobs at hand, running them in order of completion delays none.
    if problem.preemption and (problem.is_shop or machines > 1 or Feature.RELEASES in data.features):
        data.features.add(Feature.PREEMPTION)
    is_preemptive = {agents: covers(problem.preemption, agents) for agents in set(data.agents)}
    return Task(
        problem=problem,
        instance=data.instance,
        warnings=(*data.warnings, *unused.warnings(data)),
        ids=data.ids,
        agents=data.agents,
        features=frozenset(data.features),
        machines=machines,
        speeds=speeds,
        start=start,
        horizon=checked_horizon(data, lengths, operations, speeds, release, setup),
        times=lengths,
        listed_operations=operations,
        release=release,
        hard_deadline=deadlines,
        precedence=precedence,
        preemptive=[is_preemptive[agents] for agents in data.agents],
        most_compression=most_compression,
        batches=batches,
        group=group,
        setup=setup,
        goal=problem.goal,
        objectives=objectives,
        limits=limits,
    )
