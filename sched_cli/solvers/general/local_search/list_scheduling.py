"""From priorities to a lineup: first a sequence, then batches or families, then machines."""

from collections.abc import Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush, heapreplace

from sched_cli.model.numbers import Number
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.general.local_search.estimates import VAST, Estimates, rough
from sched_cli.solvers.general.local_search.lineup import JOINS, Lineup
from sched_cli.timing.floor import Floor
from sched_cli.timing.tables import FACTORS, TIMES, converted, dense, each, exact_timing

_OPEN_BATCHES = 8  # of each kind, that a job may still join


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
    for machine, speed in enumerate(task.speeds):
        alike.setdefault(machine if task.listed_operations else speed, []).append((timing.start, machine))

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
