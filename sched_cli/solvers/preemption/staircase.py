"""Deadlines on identical or uniform machines, when all jobs are at hand.

The time that is left before a deadline is kept as lanes. A lane may change machines but never holds two at once, so
one job can use all of it. Jobs come in order of deadline, and each takes the start of the smallest lane that holds it
and the end of the next one; what remains of the two is a lane again. That leaves the most even capacities possible.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from sched_cli.model.cost import Line
from sched_cli.model.numbers import INFINITY, Number, common_denominator, divide, simplify
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.preemption.conditions import UNIFORM_MACHINES, misfit_for_one_maximum
from sched_cli.solvers.preemption.parametric_search import Fit, first_fitting_level, least_level
from sched_cli.solvers.preemption.timetables import Stretch, Workshop


class Staircase(Solver):
    """The jobs fit their deadlines just if each finds a lane. A parametric search seeks the least maximum."""

    name = "staircase"
    method = Method.POLYNOMIAL
    running_time = "O(n log n + nm) for each level that is tried"
    source = "McNaughton (1959); Sahni and Cho (1980)"
    conditions = "P or Q machines with preemption and no release dates; one maximum, within deadlines."
    handles = UNIFORM_MACHINES | {Feature.PREEMPTION, Feature.DEADLINES}

    def misfit(self, task: Task) -> str | None:
        return misfit_for_one_maximum(task)

    def work(self, task: Task) -> float:
        return 2000 * len(task.ids) * min(task.machines, len(task.ids))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        return least_level(task, partial(_fit, Workshop(task), budget), budget)


def _fit(shop: Workshop, budget: Budget, deadlines: Sequence[Line], low: Number, high: Number) -> Fit | None:
    works: dict[Line, list[Number]] = {}
    for line, work in zip(deadlines, shop.task.times.base):
        works.setdefault(line, []).append(work)
    if (level := first_fitting_level(partial(_next_level, shop, works, budget), low, high)) is None:
        return None
    return Fit(level, 0, lambda: lane_schedule(shop, [line.at(level) for line in deadlines]))


def _next_level(shop: Workshop, works: Mapping[Line, list[Number]], budget: Budget, level: Number) -> Number:
    """The level itself if the jobs, given by deadline, fit there; else a higher one below which they cannot.

    This keeps only each lane's capacity, and how fast that grows with the level.
    """
    task = shop.task
    dues = sorted((line.at(level), line.slope, own) for line, own in works.items())
    ticks = common_denominator([task.start, *(number for time, slope, own in dues for number in (time, slope, *own))])
    speeds = [task.speeds[machine] for pool in reversed(shop.pools) for machine in pool]
    lanes: list[tuple[Number, Number]] = [(0, 0)] * len(speeds)  # capacity and its growth, the smallest first
    previous: tuple[Number, Number] = (task.start, 0)
    for time, slope, own in dues:
        budget.check()
        span, growth = int((time - previous[0]) * ticks), int((slope - previous[1]) * ticks)
        lanes = [(room + speed * span, rise + speed * growth) for (room, rise), speed in zip(lanes, speeds)]
        previous = time, slope
        for work in (int(work * ticks) for work in own):
            if (place := bisect_left(lanes, (work, -INFINITY))) == len(lanes):
                room, rise = lanes[-1]
                return simplify(level + divide(work - room, rise)) if rise > 0 else INFINITY
            room, rise = lanes[place - 1] if place else (0, 0)
            lanes[place] = (lanes[place][0] + room - work, lanes[place][1] + rise)
            if place:
                lanes[:place] = [(0, 0), *lanes[: place - 1]]
    return level


class _Slot(NamedTuple):
    start: Number
    end: Number
    machine: int


_Lane = list[_Slot]


def lane_schedule(shop: Workshop, deadlines: Sequence[Number]) -> Schedule:
    """A schedule for deadlines that can be met. Jobs without one go last, uninterrupted."""
    task, work = shop.task, shop.task.times.base
    speeds = [task.speeds[machine] for pool in shop.pools for machine in pool]
    lanes: list[_Lane] = [[] for _ in speeds]  # the largest first
    rooms: list[Number] = [0] * len(lanes)
    stretches = [Stretch(job, 0, task.start, task.start) for job in task.jobs if not work[job]]
    jobs = sorted((job for job in task.jobs if work[job]), key=lambda job: (deadlines[job], -work[job]))
    urgent = [job for job in jobs if deadlines[job] < task.horizon]
    now = task.start
    for job in urgent:
        if (due := deadlines[job]) > now:
            _extend(lanes, shop.pools, now, due)
            rooms, now = [room + speed * (due - now) for room, speed in zip(rooms, speeds)], due
        place = bisect_right(rooms, -work[job], key=lambda room: -room) - 1
        lanes.append([])  # an empty lane follows the smallest
        rooms.append(0)
        larger, smaller = lanes[place], lanes.pop(place + 1)
        spare = rooms.pop(place + 1)
        time = _switch_time(task.speeds, larger, smaller, work[job] - spare)
        stretches += [Stretch(job, slot.machine, *slot[:2]) for slot in (*_until(larger, time), *_from(smaller, time))]
        lanes[place], rooms[place] = [*_until(smaller, time), *_from(larger, time)], rooms[place] + spare - work[job]
    return shop.schedule([*stretches, *_appended(shop, stretches, jobs[len(urgent) :])])


def _appended(shop: Workshop, stretches: Sequence[Stretch], jobs: Sequence[int]) -> Iterator[Stretch]:
    """Each job in one piece after the stretches, on the machine where it ends soonest."""
    task = shop.task
    free = {machine: task.start for pool in shop.pools for machine in pool}
    for _, machine, _, end in stretches:
        free[machine] = max(free.get(machine, end), end)
    for job in jobs:
        end, machine = min((time + task.duration(job, machine), machine) for machine, time in free.items())
        yield Stretch(job, machine, free[machine], end)
        free[machine] = end


def _extend(lanes: list[_Lane], pools: list[list[int]], start: Number, end: Number) -> None:
    """The larger lanes go on with the faster machines, and each with its own if that is one of them."""
    first = 0
    for pool in pools:
        unclaimed, moving = set(pool), []
        for lane in lanes[first : first + len(pool)]:
            if lane and lane[-1].end == start and lane[-1].machine in unclaimed:
                unclaimed.remove(lane[-1].machine)
                lane[-1] = lane[-1]._replace(end=end)
            else:
                moving.append(lane)
        for lane, machine in zip(reversed(moving), sorted(unclaimed)):
            lane.append(_Slot(start, end, machine))
        first += len(pool)


def _switch_time(speeds: Sequence[Number], larger: _Lane, smaller: _Lane, lead: Number) -> Number:
    """The first time by which the larger lane has done so much more work than the smaller."""
    changes = sorted(
        (time, sign * side * speeds[machine])
        for sign, lane in ((1, larger), (-1, smaller))
        for start, end, machine in lane
        for side, time in ((1, start), (-1, end))
    )
    rate: Number = 0
    for (time, change), (following, _) in pairwise(changes):
        rate += change
        if rate * (following - time) >= lead:
            break
        lead -= rate * (following - time)
    return simplify(time + divide(lead, rate))


def _until(lane: _Lane, time: Number) -> Iterator[_Slot]:
    return (_Slot(start, min(end, time), machine) for start, end, machine in lane if start < time)


def _from(lane: _Lane, time: Number) -> Iterator[_Slot]:
    return (_Slot(max(start, time), end, machine) for start, end, machine in lane if end > time)
