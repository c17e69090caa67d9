"""Preemptive schedules from priorities or from an order of completion, on one machine and on several."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import accumulate, pairwise
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.preemption.conditions import interruptible, predecessors

_SPAN = attrgetter("start", "end")
_Placement = dict[int, tuple[int, int]]  # by unit: its pool and its machine


class Unit(NamedTuple):
    """An operation, as an amount of work. Two units of one job never run at once."""

    job: int
    work: Number  # before compression
    rates: Mapping[int, Number]  # by pool of machines: the work done in a unit of time
    instant: Sequence[int]  # the pools on which it takes no time
    after: Sequence[int]  # the units that end before it starts
    interruptible: bool


class Stretch(NamedTuple):
    unit: int
    machine: int
    start: Number
    end: Number


class Workshop:
    """A task's units, and its machines in pools of interchangeable ones. Outside shops, unit j is job j."""

    def __init__(self, task: Task) -> None:
        self.task = task
        before, may_stop = predecessors(task), interruptible(task)
        self.units: list[Unit] = []
        ends = accumulate(map(len, task.listed_operations)) if task.listed_operations else range(1, len(task.ids) + 1)
        self.units_of = [range(*span) for span in pairwise([0, *ends])]
        if task.listed_operations:
            self.pools = [[machine] for machine in range(task.machines)]
            for job, operations in enumerate(task.listed_operations):
                after = [unit for other in before[job] for unit in self.units_of[other]]
                for choices in operations:
                    work = min(choices.values()) or 1
                    rates = {machine: divide(work, length) for machine, length in choices.items() if length}
                    instant = [machine for machine, length in choices.items() if not length]
                    self.units.append(Unit(job, work, rates, instant, after, may_stop[job]))
                    after = after if task.is_open_shop else [len(self.units) - 1]
        else:
            by_speed: dict[Number, list[int]] = {}
            for machine in sorted(range(task.machines), key=lambda machine: -task.speeds[machine]):
                by_speed.setdefault(task.speeds[machine], []).append(machine)
            self.pools = [machines[: len(task.ids)] for machines in by_speed.values()]
            rates, everywhere = dict(enumerate(by_speed)), range(len(by_speed))
            for job, work in enumerate(task.times.base):
                unit = Unit(job, work, rates if work else {}, () if work else everywhere, before[job], may_stop[job])
                self.units.append(unit)

    def schedule(self, stretches: Iterable[Stretch], compression: Sequence[Number] = ()) -> list[Piece]:
        """The stretches as early as can be in the same order on every machine and in every job. Neighbours merge."""
        task = self.task
        placed: list[Stretch] = []
        last_on: dict[int, int] = {}
        last_of: dict[int, int] = {}  # by job
        job_free, unit_end = list(task.release), [task.start] * len(self.units)
        for unit, machine, start, end in sorted(stretches, key=lambda stretch: stretch[2:]):
            job, previous = self.units[unit].job, placed[last_on[machine]] if machine in last_on else None
            begin = max(job_free[job], previous.end if previous else task.start)
            for other in self.units[unit].after:
                begin = max(begin, unit_end[other])
            job_free[job] = unit_end[unit] = simplify(begin + end - start)
            if previous and previous.unit == unit and previous.end == begin and last_of[job] == last_on[machine]:
                placed[last_on[machine]] = previous._replace(end=unit_end[unit])
            else:
                last_on[machine] = last_of[job] = len(placed)
                placed.append(Stretch(unit, machine, begin, unit_end[unit]))
        return [
            Piece(job := self.units[unit].job, machine, start, end, None, compression[job] if compression else 0)
            for unit, machine, start, end in placed
        ]

    def with_instants(self, stretches: Sequence[Stretch]) -> Iterator[Stretch]:
        """Give each unit without a stretch one of length 0 at its release, and cut the others around it."""
        started = {stretch.unit for stretch in stretches}
        cuts: dict[int, set[Number]] = {}
        for number, unit in enumerate(self.units):
            if number not in started:
                machine, time = self.pools[unit.instant[0] if unit.instant else 0][0], self.task.release[unit.job]
                cuts.setdefault(machine, set()).add(time)
                yield Stretch(number, machine, time, time)
        times_on = {machine: sorted(times) for machine, times in cuts.items()}
        for number, machine, start, end in stretches:
            times = times_on.get(machine, [])
            inside = times[bisect_right(times, start) : bisect_left(times, end)]
            yield from (Stretch(number, machine, *span) for span in pairwise([start, *inside, end]))


def machine_times(task: Task, compression: Sequence[Number] = ()) -> list[Number]:
    lengths = [length - cut for length, cut in zip(task.times.base, compression)] or task.times.base
    return [divide(simplify(length), task.speeds[0]) for length in lengths]


def most_urgent_first(task: Task, key: Callable[[int, Number], Any], compression: Sequence[Number] = ()) -> list[Piece]:
    """On one machine, always run the available job with the least key(job, time that it still needs)."""
    left = machine_times(task, compression)
    waits_for, successors = [0] * len(left), {job: list[int]() for job, _ in task.precedence}
    for first, second in task.precedence:
        waits_for[second] += 1
        successors[first].append(second)
    coming = [(task.release[job], job) for job in task.jobs if not waits_for[job]]
    heapify(coming)
    ready: list[tuple[bool, Any, Number, int]] = []
    pieces: list[Piece] = []
    time = task.start
    while coming or ready:
        if not ready:
            time = max(time, coming[0][0])
        while coming and coming[0][0] <= time:
            _, job = heappop(coming)
            heappush(ready, (left[job] > 0, key(job, left[job]), time, job))
        *_, since, job = heappop(ready)
        begin, time = time, simplify(min(time + left[job], coming[0][0] if coming else INFINITY))
        left[job] -= time - begin
        if pieces and pieces[-1].job == job:
            begin = pieces.pop().start
        pieces.append(Piece(job, 0, begin, time, None, compression[job] if compression else 0))
        if left[job]:
            heappush(ready, (True, key(job, left[job]), since, job))
            continue
        for other in successors.get(job, ()):
            waits_for[other] -= 1
            if not waits_for[other]:
                heappush(coming, (task.release[other], other))
    return pieces


def in_order_of_completion(task: Task, order: Iterable[int], compression: Sequence[Number] = ()) -> list[Piece]:
    """On one machine, each job in turn fills the gaps that are left or, if it must stay whole, goes at the end.

    No schedule whose jobs end in this order ends any of them sooner. The order must respect the precedence.
    """
    lengths, may_stop, before = machine_times(task, compression), interruptible(task), predecessors(task)
    completion = [task.start] * len(lengths)
    pieces: list[Piece] = []  # in order of time
    gaps: list[tuple[Number, Number]] = [(task.start, INFINITY)]
    for job in order:
        time, left = max([task.release[job], *(completion[other] for other in before[job])]), lengths[job]
        if not may_stop[job]:
            time = max(time, gaps[-1][0])
        if not left:
            time = _instant_from(time, pieces, may_stop)
        while True:
            place = bisect_right(gaps, time, key=itemgetter(1))
            opens, closes = gaps[place]
            start = max(time, opens) if left else time
            time = simplify(min(start + left, closes))
            if opens <= start:
                gaps[place : place + 1] = [gap for gap in ((opens, start), (time, closes)) if gap[0] < gap[1]]
            insort(pieces, Piece(job, 0, start, time, None, compression[job] if compression else 0), key=_SPAN)
            if not (left := left - (time - start)):
                break
        completion[job] = time
    return pieces


def _instant_from(time: Number, pieces: list[Piece], may_stop: Sequence[bool]) -> Number:
    """When a job of length 0 can run. A piece in its way is cut if it may be."""
    place = bisect_right(pieces, time, key=attrgetter("end"))
    if place == len(pieces) or (host := pieces[place]).start >= time:
        return time
    if not may_stop[host.job]:
        return host.end
    pieces[place : place + 1] = host._replace(end=time), host._replace(start=time)
    return time


def list_schedule(shop: Workshop, order: Sequence[int], compression: Sequence[Number], budget: Budget) -> list[Piece]:
    """Whenever anything changes, the available units take the fastest free machines, in the order of their jobs."""
    return shop.schedule(_Simulation(shop, order, compression).run(budget), compression)


class _Simulation:
    """A simulation that goes from each release or end of a unit to the next."""

    def __init__(self, shop: Workshop, order: Sequence[int], compression: Sequence[Number]) -> None:
        self.shop, self.units = shop, shop.units
        self.left = [unit.work - (compression[unit.job] if compression else 0) for unit in self.units]
        rank = {job: place for place, job in enumerate(order)}
        # Units that take no time go first.
        self.keys = [(bool(self.left[n] and not unit.instant), rank[unit.job], n) for n, unit in enumerate(self.units)]
        self.waits_for = [len(unit.after) for unit in self.units]
        self.successors: list[list[int]] = [[] for _ in self.units]
        for number, unit in enumerate(self.units):
            for other in unit.after:
                self.successors[other].append(number)
        self.coming = [(shop.task.release[unit.job], n) for n, unit in enumerate(self.units) if not unit.after]
        heapify(self.coming)
        self.ready: list[tuple[bool, int, int]] = []

    def run(self, budget: Budget) -> Iterator[Stretch]:
        time, coming, units = self.shop.task.start, self.coming, self.units
        running: _Placement = {}
        while coming or self.ready:
            budget.check()
            while coming and coming[0][0] <= time:
                insort(self.ready, self.keys[heappop(coming)[1]])
            placement = self._placement(running)
            needs = {
                number: divide(self.left[number], units[number].rates[pool]) if pool in units[number].rates else 0
                for number, (pool, _) in placement.items()
            }
            step = min([*needs.values(), coming[0][0] - time if coming else INFINITY])
            if step:
                running = placement.copy()
            for number, (pool, machine) in placement.items():
                if needs[number] == step:
                    running.pop(number, None)
                    self._finish(number)
                elif step:
                    self.left[number] = simplify(self.left[number] - step * units[number].rates[pool])
                else:
                    continue
                yield Stretch(number, machine, time, time + step)
            time = simplify(time + step)

    def _placement(self, running: _Placement) -> _Placement:
        """Where the ready units run next. One that stays in its pool stays on its machine."""
        units, pools = self.units, self.shop.pools
        chosen = {number: pool for number, (pool, _) in running.items() if not units[number].interruptible}
        busy_jobs, room = {units[number].job for number in chosen}, [len(pool) for pool in pools]
        for pool in chosen.values():
            room[pool] -= 1
        for *_, number in self.ready:
            if not any(room):
                break
            job, _, rates, instant, *_ = units[number]
            if job not in busy_jobs and (free := [pool for pool in instant or rates if room[pool]]):
                chosen[number] = free[0] if instant else max(free, key=rates.__getitem__)
                room[chosen[number]] -= 1
                busy_jobs.add(job)
        staying = {number: place for number, place in running.items() if chosen.get(number) == place[0]}
        taken = {machine for _, machine in staying.values()}
        vacant = [(machine for machine in pool if machine not in taken) for pool in pools]
        return staying | {unit: (pool, next(vacant[pool])) for unit, pool in chosen.items() if unit not in staying}

    def _finish(self, number: int) -> None:
        del self.ready[bisect_left(self.ready, self.keys[number])]
        for other in self.successors[number]:
            self.waits_for[other] -= 1
            if not self.waits_for[other]:
                heappush(self.coming, (self.shop.task.release[self.units[other].job], other))
