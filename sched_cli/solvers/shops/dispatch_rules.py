"""Dispatch rules: schedules for any shop at once, for a search to start from."""

from collections.abc import Callable, Iterator
from functools import partial
from heapq import heapify, heappop, heappush
from random import Random

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, divide, is_infinite
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.conditions.criteria import makespan_jobs
from sched_cli.solvers.support.values import keeps_limits
from sched_cli.timing.floor import Floor

# From a job and its remaining work to a key. The job with the least goes first.
_Priority = Callable[[int, Number], tuple[Number, ...]]


class RuleParameters:
    """For the noisy rules of open shops."""

    most_variations, most_varied_operations = 24, 4_000
    noise = 100, 130  # the range of the factor on a job's remaining work


def rule_schedules(task: Task, seed: int) -> Iterator[Schedule]:
    """The most promising first. They may break limits."""
    yield from _plain_schedules(task)
    # Most work remaining, with noise: one of a few such often meets the lower bound on an open shop's makespan.
    if task.is_open_shop and makespan_jobs(task) is not None:
        random, operations = Random(seed), sum(map(len, task.operations))
        for _ in range(min(RuleParameters.most_variations, RuleParameters.most_varied_operations // operations)):
            yield _without_delay(task, lambda _, work: (-work * random.randint(*RuleParameters.noise),))


def dispatched(task: Task, budget: Budget) -> list[Schedule]:
    """The schedules of the rules without noise that keep the limits. The first rule runs even if the time is up."""
    schedules = []
    for schedule in _plain_schedules(task):
        if keeps_limits(task, schedule):
            schedules.append(schedule)
        if budget.expired():
            break
    return schedules


def _plain_schedules(task: Task) -> Iterator[Schedule]:
    return (rule(task, priority) for priority in _priorities(task) for rule in (_without_delay, _job_by_job))


def _priorities(task: Task) -> Iterator[_Priority]:
    """One for each criterion, and each again with the jobs that have deadlines ahead of all others."""
    deadlines = [deadline.time for deadline in task.deadlines]
    midway = task.start + sum(task.times.base) // (2 * task.machines)
    measures = [*(limit.measure for limit in task.sum_limits), *task.merged_objectives]
    plain: list[_Priority] = [partial(_need, measure, midway) for measure in measures] or [lambda _, work: (-work,)]
    if not all(map(is_infinite, deadlines)):
        yield from (partial(_urgency, deadlines, priority) for priority in plain)
        yield lambda job, work: (INFINITY if is_infinite(deadlines[job]) else deadlines[job] - work, -work)
    yield from plain


def _urgency(deadlines: list[Number], priority: _Priority, job: int, work: Number) -> tuple[Number, ...]:
    return deadlines[job], *priority(job, work)


def _need(measure: Measure, midway: Number, job: int, work: Number) -> tuple[Number, ...]:
    """Most work remaining for the makespan, least slack for lateness, and Smith's ratio for a sum."""
    if (cost := measure.costs.get(job)) is None:
        return INFINITY, -work
    if not measure.is_sum:
        return -cost.at(midway + work), -work
    rise = cost.at(2 * midway + work) - cost.at(0)
    return (divide(work * (2 * midway + work), rise), 0) if rise else (INFINITY, work)


def _without_delay(task: Task, priority: _Priority) -> Schedule:
    """A machine that falls idle takes the first of the jobs that wait for it."""
    floor, work = Floor(task), list(task.times.base)
    queues: list[list[tuple[tuple[Number, ...], int, int, int]]] = [[] for _ in range(task.machines)]
    # At the time the job is free, and so is the machine, unless that is -1.
    events = [(task.release[job], job, -1) for job in task.jobs if not floor.blockers[job]]
    heapify(events)
    while events:
        now, woken = events[0][0], set()
        while events and events[0][0] == now:
            _, job, freed = heappop(events)
            woken.add(freed)
            key = priority(job, work[job])
            for operation in floor.ready(job):
                woken.add(machine := floor.task.routes[job][operation].machine)
                heappush(queues[machine], (key, job, operation, len(floor.left[job])))
        for machine in sorted(woken - {-1}):
            while queues[machine] and floor.machine_free[machine] <= now:
                _, job, operation, left = heappop(queues[machine])
                if left != len(floor.left[job]):  # another machine of the open shop has taken the job since
                    continue
                work[job] -= floor.task.routes[job][operation].length
                heappush(events, (floor.place(job, operation), job, machine))
                for after in floor.successors[job] if left == 1 else ():
                    if not floor.blockers[after]:
                        heappush(events, (floor.job_free[after], after, -1))
    return floor.pieces


def _job_by_job(task: Task, priority: _Priority) -> Schedule:
    """No job is ever held up by one that comes after it, which tight bounds may need."""
    floor, work = Floor(task), task.times.base
    waiting = sorted((priority(job, work[job]), job) for job in task.jobs if not floor.blockers[job])
    while waiting:
        _, job = heappop(waiting)
        while operations := floor.ready(job):
            floor.place(job, min(operations, key=partial(floor.start_of, job)))
        for after in floor.successors[job]:
            if not floor.blockers[after]:
                heappush(waiting, (priority(after, work[after]), after))
    return floor.pieces
