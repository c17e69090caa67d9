"""A quick schedule that favours some criteria. Dates and bounds are set by it, so that they can be met."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush, heapreplace

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Measure, makespan
from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import is_makespan
from sched_cli.solvers.support.values import Tally, values_of
from sched_cli.timing.floor import Floor
from sched_cli.timing.timetables import batch_timetable, sequence_schedule

# Where times vary, exact numbers gain digits with every job. Floats then stand in, rounded well towards lateness.
_MOST_EXACT_JOBS = 200
_LARGEST_FLOAT = 1e250
_SAFETY = 1 + 1e-8

_LATEST = 1e300  # a float's infinity cannot be rounded


def reference_tally(task: Task, favoured: Sequence[Measure]) -> Tally:
    """Of the schedule in which the jobs of the first measure go first, then those of the second, and so on."""
    varies = task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}
    if not varies or len(task.ids) <= _MOST_EXACT_JOBS or task.horizon > _LARGEST_FLOAT:
        return Tally.of(task, _schedule(task, favoured))
    rough = replace(task, start=to_float(task.start), release=list(map(to_float, task.release)))
    tally = Tally.of(rough, _schedule(rough, favoured))
    return tally._replace(completion=[end * _SAFETY for end in tally.completion])


def _schedule(task: Task, favoured: Sequence[Measure]) -> Schedule:
    lengths = [
        to_float(task.duration(job, 0, task.start) if task.listed_operations is None else base)
        for job, base in enumerate(task.times.base)
    ]
    tiers = ranked(task, favoured, lengths)
    if task.features & {Feature.PRECEDENCE, Feature.RELEASES}:
        tiers = _when_ready(task, tiers, lengths)
    if task.problem.is_shop:
        return _shop_schedule(task, tiers)
    if task.group is not None:
        tiers = [_grouped(task, [job for tier in tiers for job in tier])]
    if task.machines == 1 and not task.batches:
        return sequence_schedule(task, [job for tier in tiers for job in tier])
    candidates = (
        batch_timetable(task, _spread(task, batches, lengths)) for batches in _batchings(task, tiers, lengths)
    )
    return min(candidates, key=lambda schedule: values_of(task, favoured or [makespan(task.jobs)], schedule))


def _batchings(task: Task, tiers: list[list[int]], lengths: list[float]) -> Iterator[list[list[int]]]:
    """No one rule batches well for all criteria, so there are a few: few or many batches, by urgency or by length."""
    if task.batches is None:
        yield [[job] for tier in tiers for job in tier]
        return
    orders = [tiers]
    if not task.batches.serial and not task.precedence:
        by_length = [sorted(tier, key=lengths.__getitem__) for tier in tiers]
        orders += [by_length, [[job for tier in by_length for job in tier]]]
    for order in orders:
        for most in dict.fromkeys([len(lengths), math.isqrt(len(lengths))]):
            yield [batch for tier in order for batch in _batched(task, tier, most)]


def _when_ready(task: Task, tiers: list[list[int]], lengths: list[float]) -> list[list[int]]:
    """Within each tier, the best job that is released and whose predecessors are placed. They join its tier."""
    rank = {job: (level, place) for level, tier in enumerate(tiers) for place, job in enumerate(tier)}
    successors: dict[int, list[int]] = {}
    blockers = [0] * len(lengths)
    for before, after in task.precedence:
        successors.setdefault(before, []).append(after)
        blockers[after] += 1
    for job in TopologicalSorter(successors).static_order():
        rank[job] = min(rank[other] for other in (job, *successors.get(job, ())))
    coming = [(rank[job][0], to_float(task.release[job]), job) for job in task.jobs if not blockers[job]]
    heapify(coming)
    placed: list[list[int]] = [[] for _ in tiers]
    ready: list[tuple[tuple[int, int], int]] = []
    level, time = 0, 0.0
    while coming or ready:
        if not ready:
            level, time = coming[0][0], max(time, coming[0][1])
        while coming and coming[0][:2] <= (level, time):
            job = heappop(coming)[2]
            heappush(ready, (rank[job], job))
        job = heappop(ready)[1]
        placed[level].append(job)
        time += lengths[job] / task.machines
        for after in successors.get(job, ()):
            blockers[after] -= 1
            if not blockers[after]:
                heappush(coming, (rank[after][0], to_float(task.release[after]), after))
    return placed


def _grouped(task: Task, order: list[int]) -> list[int]:
    """Each family where its first job stood, as far as the precedence between families allows."""
    assert task.group is not None
    members: dict[int, list[int]] = {}
    for job in order:
        members.setdefault(task.group[job], []).append(job)
    families: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(members, ()))
    for before, after in task.precedence:
        if task.group[before] != task.group[after]:
            families.add(task.group[after], task.group[before])
    return [job for family in families.static_order() for job in members[family]]


def _batched(task: Task, tier: list[int], most: int) -> list[list[int]]:
    assert task.batches is not None
    *_, kind, size, capacity = task.batches
    followers = {after for _, after in task.precedence}
    batches: list[list[int]] = []
    filling: dict[int, tuple[list[int], Number]] = {}
    for job in tier:
        batch, load = filling.get(kind[job], ([], 0))
        is_full = not 0 < len(batch) < most or (capacity is not None and load + size[job] > capacity)
        is_apart = Feature.ELIGIBILITY in task.features and not task.common_machines([*batch, job])
        if is_full or is_apart or job in followers:
            batch, load = [], 0
            batches.append(batch)
        batch.append(job)
        filling[kind[job]] = batch, load + size[job]
    return batches


def _spread(task: Task, batches: list[list[int]], lengths: list[float]) -> list[list[list[int]]]:
    """Each batch goes to the machine that would end it first."""
    lines: list[list[list[int]]] = [[] for _ in task.speeds]
    combine = max if task.batches and not task.batches.serial else sum
    if task.listed_operations is None and Feature.SPEEDS not in task.features:
        queue = [(0.0, machine) for machine in range(task.machines)]
        for batch in batches:
            load, machine = queue[0]
            lines[machine].append(batch)
            heapreplace(queue, (load + combine([lengths[job] for job in batch]), machine))
        return lines
    loads = [0.0] * task.machines
    for batch in batches:
        ends = {
            machine: loads[machine] + to_float(combine([task.duration(job, machine, task.start) for job in batch]))
            for machine in task.common_machines(batch)
        }
        machine = min(ends, key=ends.__getitem__)
        lines[machine].append(batch)
        loads[machine] = ends[machine]
    return lines


def _shop_schedule(task: Task, tiers: list[list[int]]) -> Schedule:
    """Jobs enter in waves, and within a wave the operation that can start first goes first."""
    floor = Floor(task)
    if task.features & {Feature.PERMUTATION, Feature.NO_WAIT, Feature.BLOCKING}:
        for job in (job for tier in tiers for job in tier):
            floor.place_job(job)
        return floor.pieces
    for tier in tiers:
        waiting, wave = tier[::-1], list[int]()
        while waiting or wave:
            while waiting and len(wave) < 2 * task.machines and not floor.blockers[waiting[-1]]:
                wave.append(waiting.pop())
            steps = [(job, step) for job in wave for step in floor.ready(job)]
            choices = [(job, step, machine) for job, step in steps for machine in task.operations[job][step]]
            job, step, machine = min(choices, key=lambda choice: floor.span(*choice)[0])
            floor.place(job, step, machine)
            if not floor.left[job]:
                wave.remove(job)
    return floor.pieces


def following(order: Iterable[int]) -> Measure:
    """A measure that is served by this order of these jobs."""
    return Measure("order", False, {job: Cost((Line(1, -place),)) for place, job in enumerate(order)})


def ranked(task: Task, favoured: Sequence[Measure], lengths: list[float]) -> list[list[int]]:
    """A tier of jobs for each measure, and one for the rest. A job that is late anyway is left for a later tier."""
    tiers, placed = [], set[int]()
    time = to_float(task.start)
    for measure in favoured:
        costs = {job: cost for job, cost in measure.costs.items() if job not in placed}
        if not costs:
            tier = []
        elif is_makespan(measure):
            # Long jobs first balance machines and fill parallel batches.
            tier = sorted(costs, key=lengths.__getitem__, reverse=True)
        elif not measure.is_sum:
            tier = _by_deadline(costs, lengths, time, task.machines)
        elif all(cost.as_step() for cost in costs.values()):
            tier = _on_time(costs, lengths, time, task.machines)
        else:
            tier = _by_ratio(costs, lengths, time, task.machines)
        tiers.append(tier)
        placed.update(tier)
        time += sum(lengths[job] for job in tier) / task.machines
    return [*tiers, sorted((job for job in task.jobs if job not in placed), key=lengths.__getitem__)]


def _by_deadline(costs: dict[int, Cost], lengths: list[float], time: float, machines: int) -> list[int]:
    """By when each job's cost passes a level that one of them must reach; for lateness, by due date."""
    if all(not cost.breaks and cost.lines[0].slope == 1 for cost in costs.values()):
        return sorted(costs, key=lambda job: -costs[job].lines[0].intercept)
    end = round(min(time + sum(lengths[job] for job in costs) / machines, _LATEST))
    level = min(cost.at(end) for cost in costs.values())
    return sorted(costs, key=lambda job: to_float(costs[job].deadline(level).time))


def _on_time(costs: dict[int, Cost], lengths: list[float], time: float, machines: int) -> list[int]:
    """Moore's rule."""
    due: dict[int, Number] = {job: cost.breaks[0] if cost.breaks else INFINITY for job, cost in costs.items()}
    kept: list[tuple[float, int]] = []
    for job in sorted(due, key=due.__getitem__):
        heappush(kept, (-lengths[job], job))
        time += lengths[job] / machines
        if time > due[job]:
            time += heappop(kept)[0] / machines
    return sorted((job for _, job in kept), key=due.__getitem__)


def _by_ratio(costs: dict[int, Cost], lengths: list[float], time: float, machines: int) -> list[int]:
    """Smith's rule for straight costs; for others, the better of it and the order of due dates."""

    def ratio(job: int) -> float:
        slope = to_float(costs[job].lines[-1].slope)
        return lengths[job] / slope if slope else INFINITY

    def total(order: list[int]) -> Number:
        end, value = time, 0.0
        for job in order:
            end += lengths[job] / machines
            value += to_float(costs[job].at(round(min(end, _LATEST))))
        return value

    smith = sorted(costs, key=ratio)
    if not any(cost.breaks for cost in costs.values()):
        return smith
    return min(smith, sorted(costs, key=lambda job: costs[job].breaks[:1]), key=total)
