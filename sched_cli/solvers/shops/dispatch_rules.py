"""Dispatch rules: schedules for any shop or plant with fixed times, in near-linear time, for a search to start from."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush
from itertools import product
from random import Random

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, divide, is_infinite
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.conditions.criteria import makespan_jobs
from sched_cli.solvers.support.values import keeps_limits
from sched_cli.timing.floor import Floor

# From a job and its remaining work to a key. The job with the least goes first.
_Priority = Callable[[int, Number], tuple[Number, ...]]
# By kind of changeover, a heap of a key, a job, a step and the number of steps that the job had left.
_Queue = dict[int, list[tuple[tuple[Number, ...], int, int, int]]]

# Under these a job is placed with all its operations in a row.
WHOLE_JOBS = frozenset({Feature.PERMUTATION, Feature.NO_WAIT, Feature.BLOCKING})


class RuleParameters:
    """The variants of the rules, the most promising first."""

    thrifts = 8, 1  # how much a setup of the mean length counts against the whole range of priorities
    slowdowns = 2, 1  # an operation queues only where it takes at most so many times its least time
    most_queues = 64  # with more identical machines, jobs are only placed one by one
    # For the noisy rules of open shops.
    most_variations, most_varied_operations = 24, 4_000
    noise = 100, 130  # the range of the factor on a job's remaining work


def rule_schedules(task: Task, seed: int) -> Iterator[Schedule]:
    """The most promising first. They may break limits."""
    yield from _plain_schedules(task)
    # Most work remaining, with noise: one of a few such often meets the lower bound on an open shop's makespan.
    if task.is_open_shop and makespan_jobs(task) is not None:
        random, operations = Random(seed), sum(map(len, task.operations))
        for _ in range(min(RuleParameters.most_variations, RuleParameters.most_varied_operations // operations)):
            yield _without_delay(Floor(task), lambda _, work: (-work * random.randint(*RuleParameters.noise),))


def dispatched(task: Task, budget: Budget) -> list[Schedule]:
    """The schedules of the rules without noise that keep the limits. The first rule runs even if the time is up."""
    schedules = []
    for schedule in _plain_schedules(task):
        if keeps_limits(task, schedule):
            schedules.append(schedule)
        if budget.expired():
            break
    return schedules


def punctual_ends(task: Task) -> dict[int, Number]:
    """Of the jobs that can be early: when the last of their costs stops falling."""
    ends: dict[int, Number] = {}
    for measure in task.measures:
        for job, cost in measure.costs.items() if measure.can_fall else ():
            for line, until in zip(cost.lines, cost.breaks):
                if line.slope < 0:
                    ends[job] = max(until, ends.get(job, until))
    return ends


def _plain_schedules(task: Task) -> Iterator[Schedule]:
    rules: list[Callable[[Floor, _Priority], Schedule]] = []
    is_crowded = task.has_identical_machines and task.machines > RuleParameters.most_queues
    if task.features.isdisjoint(WHOLE_JOBS) and not is_crowded:
        varies = task.features & {Feature.FLEXIBILITY, Feature.SPEEDS, Feature.UNRELATED_MACHINES}
        styles = product(
            RuleParameters.slowdowns[: 2 if varies else 1], RuleParameters.thrifts[: 2 if task.changeovers else 1]
        )
        rules += [partial(_without_delay, slowdown=slowdown, thrift=thrift) for slowdown, thrift in styles]
        if not task.precedence and len({is_infinite(deadline.time) for deadline in task.deadlines}) > 1:
            rules += [partial(_deadlines_alone_first, rule) for rule in rules]
    rules.append(_job_by_job)
    if task.rejection_prices:
        rules.append(partial(_job_by_job, rejects=partial(_costs_too_much, task)))
        rules.append(partial(_job_by_job, rejects=lambda job, end: True))
    punctual, priorities = punctual_ends(task), list(_priorities(task))
    # Each priority has its turn with the first rule and the last before any other rule has one.
    for some in (list(dict.fromkeys([rules[0], rules[-1]])), rules[1:-1]):
        for priority, rule, ends in product(priorities, some, [punctual, {}] if punctual else [{}]):
            floor = Floor(task)
            for job, end in ends.items():
                floor.job_free[job] = max(floor.job_free[job], end - task.times.base[job])
            yield rule(floor, priority)


def _priorities(task: Task) -> Iterator[_Priority]:
    """One or two for each criterion, and each again with the jobs that have deadlines ahead of all others."""
    deadlines, tails = _deadlines_and_tails(task)
    midway = task.start + sum(task.times.base) // (2 * task.machines)
    plain: list[_Priority] = []
    for measure in (*(limit.measure for limit in task.sum_limits), *task.merged_objectives):
        plain.append(partial(_need, measure, midway, tails))
        if measure.is_sum and any(cost.breaks for cost in measure.costs.values()):
            plain.append(partial(_due_date, measure))
    plain = plain or [lambda job, work: (-work - tails[job],)]
    if not all(map(is_infinite, deadlines)):
        yield from (partial(_urgency, deadlines, priority) for priority in plain)
        yield lambda job, work: (INFINITY if is_infinite(deadlines[job]) else deadlines[job] - work, -work)
    yield from plain
    if Feature.RELEASES in task.features and not task.features.isdisjoint({Feature.RESOURCES, *WHOLE_JOBS}):
        yield partial(_urgency, task.release, plain[-1])


def _deadlines_and_tails(task: Task) -> tuple[list[Number], list[Number]]:
    """By job: when it must end for its successors' sake too, and the longest chain of work that follows it."""
    deadlines = [deadline.time for deadline in task.deadlines]
    tails: list[Number] = [0] * len(deadlines)
    for after in reversed(list(TopologicalSorter(task.predecessors).static_order())):
        for before in task.predecessors.get(after, ()):
            gap = task.lags.get((before, after), 0) + task.times.base[after]
            tails[before] = max(tails[before], tails[after] + gap)
            if not is_infinite(deadlines[after]):
                deadlines[before] = min(deadlines[before], deadlines[after] - gap)
    return deadlines, tails


def _urgency(dates: Sequence[Number], priority: _Priority, job: int, work: Number) -> tuple[Number, ...]:
    return dates[job], *priority(job, work)


def _due_date(measure: Measure, job: int, work: Number) -> tuple[Number, ...]:
    cost = measure.costs.get(job)
    return cost.breaks[0] if cost and cost.breaks else INFINITY, work


def _need(measure: Measure, midway: Number, tails: list[Number], job: int, work: Number) -> tuple[Number, ...]:
    """Most work remaining for the makespan, least slack for lateness, and Smith's ratio for a sum."""
    if (cost := measure.costs.get(job)) is None:
        return INFINITY, -work
    if not measure.is_sum:
        return _due_date(measure, job, work) if measure.can_fall else (-cost.at(midway + work + tails[job]), -work)
    rise = cost.at(2 * midway + work) - cost.at(0)
    return (divide(work * (2 * midway + work), rise), 0) if rise > 0 else (INFINITY, work)


def _costs_too_much(task: Task, job: int, end: Number) -> bool:
    """Whether the job would miss its deadline, or add more to the objectives' sums than its rejection."""
    sums = [measure for measure in task.objectives if measure.is_sum]
    cost = sum(measure.costs[job].at(end) for measure in sums if job in measure.costs)
    prices = [measure.rejection_prices[job] for measure in sums if job in measure.rejection_prices]
    return not task.deadlines[job].admits(end) or (bool(prices) and cost > sum(prices))


def _without_delay(floor: Floor, priority: _Priority, slowdown: int = 1, thrift: int = 1) -> Schedule:
    """A machine that falls idle takes the first of the jobs that wait for it, or one with a shorter setup."""
    task, plant, work = floor.task, floor.timing.plant, list(floor.task.times.base)
    kinds = task.changeovers.kind if task.changeovers else [0] * len(work)
    queues: list[_Queue] = [{} for _ in range(task.machines)]
    last_jobs: list[int | None] = [None] * task.machines
    # At the time the job is free, and so is the machine, unless that is -1.
    events = [(floor.job_free[job], job, -1) for job in task.jobs if not floor.blockers[job]]
    heapify(events)
    while events:
        now, woken = events[0][0], set()
        while events and events[0][0] == now:
            _, job, freed = heappop(events)
            woken.add(freed)
            key = priority(job, work[job])
            for step in floor.ready(job):
                choices = task.operations[job][step]
                if plant and Feature.SHIFTS in task.features:
                    choices = {own: time for own, time in choices.items() if time <= plant.longest_fit[own]} or choices
                longest = slowdown * min(choices.values())
                for machine in (machine for machine, time in choices.items() if time <= longest):
                    woken.add(machine)
                    heappush(queues[machine].setdefault(kinds[job], []), (key, job, step, len(floor.left[job])))
        for machine in sorted(woken - {-1}):
            if floor.machine_free[machine] <= now and (heads := _heads(floor, queues[machine])):
                job, step = _thriftiest(task, machine, last_jobs[machine], heads, thrift)
                work[job] -= min(task.operations[job][step].values())
                last_jobs[machine] = job
                heappush(events, (floor.place(job, step, machine), job, machine))
                for after in () if floor.left[job] else floor.successors[job]:
                    if not floor.blockers[after]:
                        heappush(events, (floor.job_free[after], after, -1))
    return floor.pieces


def _deadlines_alone_first(rule: Callable[[Floor, _Priority], Schedule], floor: Floor, priority: _Priority) -> Schedule:
    """No other job may take a machine or a resource that one with a deadline will soon need."""
    floor.blockers = [int(is_infinite(deadline.time)) for deadline in floor.task.deadlines]
    rule(floor, priority)
    floor.blockers = [int(not left) for left in floor.left]
    return _job_by_job(floor, priority)


def _heads(floor: Floor, queue: _Queue) -> list[tuple[int, int]]:
    """The first job and step of each kind, by priority. Those that some machine has taken since are dropped."""
    for kind, heap in list(queue.items()):
        while heap and heap[0][3] != len(floor.left[heap[0][1]]):
            heappop(heap)
        if not heap:
            del queue[kind]
    return [head[1:3] for head in sorted([heap[0] for heap in queue.values()])]


def _thriftiest(
    task: Task, machine: int, last: int | None, heads: list[tuple[int, int]], thrift: int
) -> tuple[int, int]:
    if task.changeovers is None:
        return heads[0]
    setups = [task.changeovers.between(machine, last, job) for job, _ in heads]
    total, weight = sum(setups), thrift * len(heads) ** 2
    return heads[min(range(len(heads)), key=lambda rank: weight * setups[rank] + total * rank)]


def _job_by_job(floor: Floor, priority: _Priority, rejects: Callable[[int, Number], bool] | None = None) -> Schedule:
    """No job is ever held up by one that comes after it, which tight bounds may need.

    `rejects` is asked about each job that may be rejected, with a time before which it cannot end.
    """
    task, work = floor.task, floor.task.times.base
    waiting = sorted((priority(job, work[job]), job) for job in task.jobs if not floor.blockers[job])
    while waiting:
        _, job = heappop(waiting)
        if rejects and job in task.rejection_prices:
            start = min(floor.span(job, step, floor.best_machine(job, step))[0] for step in floor.ready(job))
            if rejects(job, start + work[job]):
                continue
        while task.is_open_shop and floor.left[job]:
            floor.place(job, min(floor.left[job], key=partial(floor.start_of, job)))
        floor.place_job(job)
        for after in floor.successors[job]:
            if not floor.blockers[after]:
                heappush(waiting, (priority(after, work[after]), after))
    return floor.pieces
