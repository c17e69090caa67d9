"""Dispatch rules: from priorities to a sequence, then to batches or families, and then to machines."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush, heapreplace

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.general.local_search.lineup import JOINS, Candidate, Lineup
from sched_cli.solvers.general.local_search.priorities import (
    VAST,
    Estimates,
    Urgency,
    backwards,
    blend,
    rough,
    urgency_of,
)
from sched_cli.timing.floor import Floor
from sched_cli.timing.tables import FACTORS, TIMES, converted, dense, each, exact_timing

_BLENDS = 6  # steps of a bisection

Tiers = Sequence[Sequence[int]]  # orders of jobs; see `list_schedule`

_OPEN_BATCHES = 8  # of each kind, that a job may still join


def rule_candidates(task: Task) -> Iterator[Candidate]:
    """Each takes O(n log n) time, and some may break limits."""
    rules, seen = _Rules(task), set()
    for tiers in rules.orders():
        for largest in rules.batch_sizes:
            lineup = list_schedule(task, tiers, largest, rules.estimates)
            if (key := (tuple(lineup.jobs), tuple(lineup.machines))) not in seen:
                seen.add(key)
                yield Candidate.of(task, lineup)
    yield from rules.blends()


class _Rules:
    def __init__(self, task: Task) -> None:
        self.task, self.estimates = task, Estimates(task)
        self.deadlines = [rough(deadline.time) for deadline in task.deadlines]
        if task.machines > 1 or task.batches:  # where a job ends is then known only to within a job or two
            self.deadlines = [time - 2 * self.estimates.bulk(job) for job, time in enumerate(self.deadlines)]
        self.limited = [limit.measure for limit in task.sum_limits]
        measures = dict.fromkeys([*task.merged_objectives, *self.limited])
        self.urgencies = {measure: urgency_of(task, measure, self.estimates) for measure in measures}
        indifferent = Urgency([VAST] * len(task.ids), [0.0] * len(task.ids))
        self.wanted = blend([(0, indifferent), *((1, self.urgencies[measure]) for measure in task.merged_objectives)])
        jobs = len(task.ids)
        self.batch_sizes = [jobs, math.isqrt(jobs // task.machines) + 1, 2] if task.batches else [1]

    def orders(self) -> Iterator[Tiers]:
        """By the objectives; the jobs with deadlines first; and then each criterion in turn ahead of the others."""
        task = self.task
        usual = self._order(task.jobs, self.wanted)
        yield [usual]
        dated = [job for job in task.jobs if self.deadlines[job] < VAST / 2]
        dated.sort(key=lambda job: (task.deadlines[job], -self.estimates.bulk(job)))
        if dated:
            yield _tiers(dated, usual)
        rivals = task.merged_objectives if task.merged_objectives[1:] else ()
        for measure in (*self.limited, *rivals):
            own = self._own_order(measure)
            yield _tiers(own, *map(self._own_order, self.limited), dated, usual)
            if dated:
                yield [self._order(task.jobs, self.urgencies[measure])]

    def blends(self) -> Iterator[Candidate]:
        """Bisect for the least weight on the limited sums that keeps them."""
        if not self.limited or self.task.goal is Goal.FEASIBILITY:
            return
        guarded = blend((1, self.urgencies[measure]) for measure in self.limited)
        low, high = 0.0, 1.0
        for _ in range(_BLENDS):
            share = (low + high) / 2
            order = self._order(self.task.jobs, blend([(1 - share, self.wanted), (share, guarded)]))
            candidate = Candidate.of(self.task, list_schedule(self.task, [order], self.batch_sizes[0], self.estimates))
            low, high = (share, high) if candidate.faults else (low, share)
            yield candidate

    def _own_order(self, measure: Measure) -> list[int]:
        return self._order(list(measure.costs), self.urgencies[measure])

    def _order(self, jobs: Sequence[int], urgency: Urgency) -> list[int]:
        return backwards(jobs, urgency, self.deadlines, self.estimates)


def _tiers(*orders: Sequence[int]) -> Tiers:
    """Each job stands in the first order that has it."""
    tiers: list[list[int]] = []
    placed: set[int] = set()
    for order in orders:
        tiers.append([job for job in order if job not in placed])
        placed.update(order)
    return tiers


def list_schedule(task: Task, tiers: Sequence[Sequence[int]], largest_batch: int, estimates: Estimates) -> Lineup:
    """The machines wait for every job of a tier before they take one of the next. Within a tier they never wait."""
    predecessors: dict[int, list[int]] = {}
    for before, after in task.precedence:
        predecessors.setdefault(after, []).append(before)
    order = [job for tier in tiers for job in tier]
    if task.features & {Feature.PRECEDENCE, Feature.RELEASES}:
        order = _when_ready(tiers, predecessors, estimates)
    if task.batches:
        units = _batches(task, order, largest_batch, predecessors)
    else:
        units = [[job] for job in order] if task.group is None else _families(task, task.group, order)
    jobs = [job for unit in units for job in unit]
    machines = [0] * len(units) if task.machines == 1 else _machines(task, units)
    joins = [
        JOINS if task.batches and place else own for unit, own in zip(units, machines) for place in range(len(unit))
    ]
    return Lineup(jobs, joins)


def _when_ready(tiers: Sequence[Sequence[int]], predecessors: dict[int, list[int]], estimates: Estimates) -> list[int]:
    """A job takes the rank of its most urgent successor."""
    rank = {job: (level, place) for level, tier in enumerate(tiers) for place, job in enumerate(tier)}
    successors: dict[int, list[int]] = {}
    for job in reversed(list(TopologicalSorter(predecessors).static_order())):
        for before in predecessors.get(job, ()):
            rank[before] = min(rank[before], rank[job])
            successors.setdefault(before, []).append(job)
    blockers = {job: len(own) for job, own in predecessors.items()}
    coming = [(rank[job][0], estimates.releases[job], job) for job in rank if job not in blockers]
    heapify(coming)
    ready: list[tuple[tuple[int, int], int]] = []
    order: list[int] = []
    level, time = 0, estimates.start
    while coming or ready:
        if not ready:
            level, time = coming[0][0], max(time, coming[0][1])
        while coming and coming[0][:2] <= (level, time):
            job = heappop(coming)[2]
            heappush(ready, (rank[job], job))
        order.append(job := heappop(ready)[1])
        time = estimates.end(job, time)
        for after in successors.get(job, ()):
            blockers[after] -= 1
            if not blockers[after]:
                heappush(coming, (rank[after][0], estimates.releases[after], after))
    return order


def _batches(task: Task, order: list[int], largest: int, predecessors: dict[int, list[int]]) -> list[list[int]]:
    """First fit, among the last few batches of the job's kind that come after those of its predecessors."""
    assert task.batches is not None
    _, _, kind, size, capacity = task.batches
    batches: list[list[int]] = []
    loads: list[Number] = []
    recent: dict[int, list[int]] = {}
    batch_of: dict[int, int] = {}
    is_limited = Feature.ELIGIBILITY in task.features
    for job in order:
        blocked = max((batch_of[before] for before in predecessors.get(job, ())), default=-1)
        numbers = recent.setdefault(kind[job], [])
        for number in numbers[-_OPEN_BATCHES:]:
            has_room = len(batches[number]) < largest and (capacity is None or loads[number] + size[job] <= capacity)
            if has_room and number > blocked and (not is_limited or task.common_machines([*batches[number], job])):
                break
        else:
            numbers.append(number := len(batches))
            batches.append([])
            loads.append(0)
        batches[number].append(job)
        loads[number] += size[job]
        batch_of[job] = number
    return batches


def _families(task: Task, group: Sequence[int], order: list[int]) -> list[list[int]]:
    """Each family where its first job stood. Where the precedence among families has a cycle, they stay apart."""
    members: dict[int, list[int]] = {}
    for job in order:
        members.setdefault(group[job], []).append(job)
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(members, ()))
    for before, after in task.precedence:
        if group[before] != group[after]:
            sorter.add(group[after], group[before])
    try:
        families = [members[family] for family in sorter.static_order()]
    except CycleError:
        return [[job] for job in order]
    if Feature.ELIGIBILITY not in task.features:
        return families
    # A family that no one machine can take spreads over several, with one stretch on each.
    return [unit for own in families for unit in ([own] if task.common_machines(own) else [[job] for job in own])]


def _machines(task: Task, units: list[list[int]]) -> list[int]:
    """Each unit goes where it ends first. Of machines that are alike, only the one that is free first is tried."""
    # Exact times can have thousands of digits.
    timing = converted(dense(exact_timing(task), task.machines), (*TIMES, *FACTORS), partial(each, rough))
    floor = Floor(task, timing._replace(speed=[max(1 / VAST, speed) for speed in timing.speed]))
    alike: dict[Number, list[tuple[Number, int]]] = {}
    differ = task.listed_operations or (not task.has_identical_machines and (task.calendars or task.changeovers))
    for machine, speed in enumerate(task.speeds):
        alike.setdefault(machine if differ else speed, []).append((timing.start, machine))

    def end_on(unit: list[int], queue: list[tuple[Number, int]]) -> Number:
        machine = queue[0][1]
        if task.batches:
            return floor.batch_span(unit, machine)[1]
        return floor.span(unit[0], 0, machine)[1] + sum([timing.base[machine][job] for job in unit[1:]])

    machines = []
    for unit in units:
        queues = list(alike.values())
        if Feature.ELIGIBILITY in task.features:
            queues = [alike[machine] for machine in task.common_machines(unit)]
        queue = min(queues, key=partial(end_on, unit)) if queues[1:] else queues[0]
        machines.append(machine := queue[0][1])
        for batch in [unit] if task.batches else ([job] for job in unit):
            floor.place_batch(batch, machine)
        heapreplace(queue, (floor.machine_free[machine], machine))
    return machines
