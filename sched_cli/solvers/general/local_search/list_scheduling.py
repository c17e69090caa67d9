"""From priorities to a lineup: first a sequence, then batches or families, then machines."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush, heapreplace

from sched_cli.model.numbers import Number
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.general.local_search.estimates import VAST, Estimates, rough
from sched_cli.solvers.general.local_search.lineup import JOINS, Lineup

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
    machines = [0] * len(units) if task.machines == 1 else _machines(task, units, predecessors, estimates)
    return Lineup(
        [job for unit in units for job in unit],
        [JOINS if task.batches and place else own for unit, own in zip(units, machines) for place in range(len(unit))],
    )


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
    for job in order:
        blocked = max((batch_of[before] for before in predecessors.get(job, ())), default=-1)
        numbers = recent.setdefault(kind[job], [])
        for number in numbers[-_OPEN_BATCHES:]:
            has_room = len(batches[number]) < largest and (capacity is None or loads[number] + size[job] <= capacity)
            if has_room and number > blocked:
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
        return [members[family] for family in sorter.static_order()]
    except CycleError:
        return [[job] for job in order]


def _machines(
    task: Task, units: list[list[int]], predecessors: dict[int, list[int]], estimates: Estimates
) -> list[int]:
    """Each unit goes where it ends first. Of machines that are alike, only the one that is free first is tried."""
    alike: dict[Number, list[tuple[float, int]]] = {}
    for machine, speed in enumerate(task.speeds):
        alike.setdefault(machine if task.listed_operations else speed, []).append((estimates.start, machine))
    slowness = [rough(1 / max(1 / VAST, rough(speed))) for speed in task.speeds]
    combine = max if Feature.PARALLEL_BATCHES in task.features else sum
    ends: dict[int, float] = {}
    machines = []
    for unit in units:
        waits = [ends.get(before, -VAST) for job in unit for before in predecessors.get(job, ())]
        ready = max(*waits, *[estimates.releases[job] for job in unit], estimates.start)
        length, rate = (combine([column[job] for job in unit]) for column in (estimates.lengths, estimates.rates))
        choices = []
        for key, queue in alike.items():
            free, machine = queue[0]
            begin = max(free, ready)
            if task.listed_operations:
                length = rough(combine([task.operations[job][0][machine] for job in unit]))
            choices.append((min(VAST, begin + (length + rate * begin) * slowness[machine]), machine, key))
        end, machine, key = min(choices)
        heapreplace(alike[key], (end, machine))
        ends.update(dict.fromkeys(unit, end))
        machines.append(machine)
    return machines
