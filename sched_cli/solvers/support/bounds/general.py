"""A lower bound on any criterion, in O(n log n) time for each bottleneck.

A bottleneck is replaced by one machine that is as fast as all of it, and whatever else would delay a job is dropped.
"""

import math
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from heapq import nlargest
from itertools import accumulate, chain, pairwise
from operator import add

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, divide, simplify, sortable
from sched_cli.model.task import Batches, Feature, Task
from sched_cli.solvers.contract import CLASSICAL_FEATURES, PLANT_FEATURES
from sched_cli.solvers.support.bounds.stations import Station, earliest_ends, least_total_setup, stations_of
from sched_cli.solvers.support.grid import plant_spans
from sched_cli.solvers.support.values import least_value

# The bound holds under these, since each only delays jobs or is allowed for in their least lengths.
_FEATURES = CLASSICAL_FEATURES | PLANT_FEATURES
# Under these a job can end between two whole times, though all data is whole.
_UNEVEN_TIMES = {Feature.SPEEDS, Feature.LINEAR_TIMES, Feature.GENERAL_TIMES, Feature.PREEMPTION, Feature.COMPRESSION}
_UNEVEN_TIMES |= {Feature.FALLING_COSTS}


class Parameters:
    """How much effort the bound on a maximum gets."""

    sets_tried = 3  # of the most urgent jobs
    most_jobs_timed = 200  # with more, the sets are chosen without a look at the breaks
    most_jobs_batched = 20_000  # roughly, over all the sets that are tried in parallel batches
    most_thresholds = 6  # of sizes, in the count of batches


class GeneralBound:
    """It holds each job's earliest end, and the plant's stations.

    Under any other feature than those it names, it knows no earliest end and every bound is minus infinity.
    """

    name = "general-bound"

    def __init__(self, task: Task) -> None:
        self.task, self.is_valid = task, task.features <= _FEATURES
        self.earliest: list[Number] = []
        if not self.is_valid:
            return
        base, rate, formulas = task.times
        # A time that can shrink is taken as 0. One that grows is least at the job's release.
        least = [
            0 if formulas or slope < 0 else simplify(length + slope * release)
            for length, slope, release in zip(base, rate, task.release)
        ]
        fastest = max(task.speeds)
        ready = [max(time, task.start + self._first_setup(job)) for job, time in enumerate(task.release)]
        self.earliest = earliest_ends(task, ready, least if fastest == 1 else [divide(own, fastest) for own in least])
        loads, self.batch_times = least, None
        if task.batches and not task.batches.serial:
            _, _, _, sizes, capacity = task.batches
            loads = [divide(length * size, capacity) if capacity else 0 for length, size in zip(least, sizes)]
            self.batch_times = BatchTimes(task.batches, least)
        self.stations = list(stations_of(task, loads))
        machine_times = [time for own in task.listed_operations or () for choices in own for time in choices.values()]
        times = chain([task.start], base, task.release, task.setup, machine_times, plant_spans(task))
        self.has_whole_times = not task.features & _UNEVEN_TIMES and all(type(time) is int for time in times)
        self.has_whole_times &= not {Feature.NO_WAIT, Feature.RESUMING} <= task.features

    def of(self, measure: Measure) -> Number:
        if not self.is_valid:
            return -INFINITY
        numbers = (number for cost in measure.costs.values() for line in cost.lines for number in line)
        numbers_and_prices = chain(numbers, *(prices.values() for prices in measure.prices))
        is_whole = self.has_whole_times and all(type(number) is int for number in numbers_and_prices)
        if measure.can_fall:
            costs = {job: cost.regular_part(self.earliest[job]) for job, cost in measure.costs.items()}
            measure = replace(measure, costs=costs)
        bound = alone = least_value(self.task, measure, self.earliest)
        for station in self.stations:
            if costs := {job: cost for job, cost in measure.costs.items() if job in station.loads}:
                others = (
                    alone - sum(cost.at(self.earliest[job]) for job, cost in costs.items()) if measure.is_sum else 0
                )
                bound = max(bound, others + (self._sum if measure.is_sum else self._maximum)(station, costs))
        if measure.setup_prices:
            bound += least_total_setup(self.task, measure.setup_prices)
        return math.ceil(bound) if is_whole else simplify(bound)

    def _first_setup(self, job: int) -> Number:
        setup = self.task.setup[job]
        return setup if isinstance(setup, int | Fraction) else 0

    def _maximum(self, station: Station, costs: Mapping[int, Cost]) -> Number:
        """The last job of any set ends no sooner than the set's load allows, and costs at least the set's least cost.

        The sets are those of the most urgent jobs. On one machine that gives the optimum for lateness.
        """
        if station.tails:
            costs = {job: cost.after(station.tails[job]) for job, cost in costs.items()}
        last = station.end_of(sum(station.loads.values()))
        jobs = sorted(costs, key=lambda job: (costs[job].at(last), -costs[job].lines[-1].slope), reverse=True)
        loads, without_breaks = (
            list(accumulate(station.loads[job] for job in jobs)),
            station._replace(calendars=frozenset()),
        )
        end_of = (station if len(jobs) <= Parameters.most_jobs_timed else without_breaks).end_of
        places = nlargest(Parameters.sets_tried, range(len(jobs)), key=lambda k: costs[jobs[k]].at(end_of(loads[k])))
        sets = [(place + 1, loads[place]) for place in (*places, len(jobs) - 1)]
        if self.batch_times:
            counts = range(len(jobs), 0, -1 - len(jobs) ** 2 // Parameters.most_jobs_batched)
            sets += [(count, self.batch_times.least_total(jobs[:count])) for count in counts]
        ends = ((count, self._end_with_others(station, load, costs)) for count, load in sets)
        return max(min(costs[job].at(end) for job in jobs[:count]) for count, end in ends)

    def _end_with_others(self, station: Station, load: Number, own: Container[int]) -> Number:
        """Other jobs add to the load if their deadlines are too early for any of them to be the last."""
        others = [job for job in self._by_deadline if job in station.loads and job not in own]
        load += sum(station.loads[job] for job in others)
        while others and self.task.deadlines[others[-1]].admits(station.end_of(load)):
            load -= station.loads[others.pop()]
        return station.end_of(load)

    @cached_property
    def _by_deadline(self) -> list[int]:
        """The jobs that have one."""
        if self.batch_times or self.task.calendars:
            return []
        deadlines = self.task.deadlines
        return sorted((job for job in self.task.jobs if deadlines[job].time < INFINITY), key=deadlines.__getitem__)

    def _sum(self, station: Station, costs: Mapping[int, Cost]) -> Number:
        """Each cost is replaced by a line below it, and Smith's rule minimises their sum.

        A job's mean busy time is half its length before its end, which is how Eastman, Even and Isaacs (1964) pass
        from one fast machine to several.
        """
        loads, start = station.loads, station.start - divide(station.spared, station.speed)
        middle = station.end_of(divide(sum(loads[job] for job in costs), 2))
        lines = {
            job: _line_below(cost, self.earliest[job], middle + station.tails.get(job, 0))
            for job, cost in costs.items()
        }
        total: Number = sum(line.intercept for line in lines.values())
        rising = [job for job, line in lines.items() if line.slope]
        rising.sort(key=lambda job: sortable(divide(loads[job], lines[job].slope)))
        load: Number = 0
        weighted_load: Number = 0
        weighted_length: Number = 0
        for job in rising:
            weighted_load += lines[job].slope * (2 * load + loads[job])
            weighted_length += lines[job].slope * loads[job]
            total += lines[job].slope * (start + station.tails.get(job, 0))
            load += loads[job]
        return total + divide(weighted_load, 2 * station.speed) + divide(weighted_length, 2 * station.fastest)


def convex_hull(cost: Cost, first: tuple[Number, Number], latest: Number) -> Cost:
    """The highest convex function below the cost, from this point (a time and its cost) to the latest time."""
    corners = [first]
    # At a step the lower cost holds, so the values at the breaks are all that matter.
    for time in sorted({time for time in (*cost.breaks, latest) if first[0] < time <= latest}):
        corner = time, cost.at(time)
        while len(corners) > 1 and _through(*corners[-2:]).slope >= _through(corners[-1], corner).slope:
            corners.pop()
        corners.append(corner)
    lines = tuple(_through(*pair) for pair in pairwise(corners))
    return Cost(lines or (Line(0, first[1]),), tuple(time for time, _ in corners[1:-1]))


def _through(left: tuple[Number, Number], right: tuple[Number, Number]) -> Line:
    slope = divide(right[1] - left[1], right[0] - left[0])
    return Line(slope, left[1] - slope * left[0])


def _line_below(cost: Cost, earliest: Number, likely: Number) -> Line:
    """A line that is nowhere above the cost from the earliest time on, and touches a convex one at the likely time."""
    if cost.is_convex():
        return cost.lines[sum(time < max(earliest, likely) for time in cost.breaks)]
    return Line(0, cost.at(earliest))


class BatchTimes:
    """If the jobs of length p or more need k batches, then k batches take at least p (after Uzsoy, 1994).

    The batches are counted as bins, for each kind of job apart. A job that leaves less room than some threshold counts
    as a full batch, and one that is smaller than the threshold counts as nothing (Martello and Toth, 1990).
    """

    def __init__(self, batches: Batches, lengths: Sequence[Number]) -> None:
        self._lengths, self._kind, self._capacity = lengths, batches.kind, batches.capacity or 1
        sizes = batches.size if batches.capacity else [0] * len(lengths)
        useful = sorted({min(size, divide(self._capacity, 2)) for size in set(sizes)})
        thresholds = useful[:: -(-len(useful) // Parameters.most_thresholds)]
        rooms = {size: [self._room(size, threshold) for threshold in thresholds] for size in set(sizes)}
        self._rooms = [rooms[size] for size in sizes]  # by job and threshold

    def least_total(self, jobs: Iterable[int]) -> Number:
        total: Number = 0
        filled: dict[int, list[Number]] = {}  # by kind and threshold
        opened = Counter[int]()  # by kind
        for job in sorted(jobs, key=self._lengths.__getitem__, reverse=True):
            kind, rooms = self._kind[job], self._rooms[job]
            filled[kind] = list(map(add, filled[kind], rooms)) if kind in filled else rooms
            if not opened[kind] or max(filled[kind]) > opened[kind] * self._capacity:
                opened[kind] += 1
                total += self._lengths[job]
        return total

    def _room(self, size: Number, threshold: Number) -> Number:
        return self._capacity if size + threshold > self._capacity else size if size >= threshold else 0
