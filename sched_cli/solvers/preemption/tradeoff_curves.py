"""Subsets of controllable jobs on one machine, each with its curve of cost against time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sched_cli.model.cost import FREE, Cost
from sched_cli.model.numbers import common_denominator, divide
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible, optimal
from sched_cli.solvers.preemption.conditions import (
    WINDOWS,
    misfit_for_compression,
    missed_window,
    predecessors,
    shortest_lengths,
    sole_sum,
)
from sched_cli.solvers.preemption.timetables import in_order_of_completion

_MOST_JOBS = 24
_BYTES_PER_SEGMENT = 300
_ORDER_MATTERS = {Feature.RELEASES, Feature.PRECEDENCE}


class TradeoffCurves(Solver):
    """A state is the set of jobs that are done, and holds the least cost of doing them by each time.

    A step adds a job, compressed or not, and keeps the lower envelope. For a fixed order only differences of times are
    constrained, so some optimum lies on the grid of the data, and the curves need only whole numbers. Without release
    dates or precedence, a job that pays nothing for its completion can follow every job that is due no later.
    """

    name = "compression-subsets"
    method = Method.EXPONENTIAL
    running_time = "O(2^n n s^2) for curves of s segments"
    source = "Held and Karp (1962)"
    conditions = f"One machine with controllable times; any sum, within deadlines; at most {_MOST_JOBS} jobs."
    handles = WINDOWS | {Feature.COMPRESSION, Feature.PRECEDENCE}

    def misfit(self, task: Task) -> str | None:
        if objection := misfit_for_compression(task, _MOST_JOBS):
            return objection
        return None if sole_sum(task) else "it minimises a sum, with no bound on another"

    def work(self, task: Task) -> float:
        jobs = len(task.ids)
        free = jobs if task.features & _ORDER_MATTERS else len(task.merged_objectives[0].costs)
        return 1000 * jobs * 2.0**free * (jobs - free + 1)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if reason := missed_window(task):
            return infeasible(reason)
        ticks, jobs = _in_whole_numbers(task)
        start, waits_for = int(task.start * ticks), _forced_predecessors(task)
        layer = {0: [_Segment(start, start, 0, 0)]}
        kept = 0
        for _ in jobs:
            sources: dict[int, list[tuple[int, list[_Segment]]]] = {}
            for done, curve in layer.items():
                budget.check()
                waiting = [job for job in task.jobs if not done >> job & 1]
                if all(curve[0].first + jobs[job].shortest <= jobs[job].deadline for job in waiting):
                    for job in waiting:
                        if not waits_for[job] & ~done:
                            sources.setdefault(done | 1 << job, []).append((job, curve))
            layer = {}
            for done, steps in sources.items():
                budget.check()
                if curve := _envelope([new for job, curve in steps for old in curve for new in jobs[job].after(old)]):
                    layer[done], kept = curve, kept + len(curve)
                    budget.reserve(kept * _BYTES_PER_SEGMENT)
        if not layer:
            return infeasible()
        lengths = dict(_traced(layer.popitem()[1][-1]))
        compression = [divide(jobs[job].longest - lengths[job], ticks) for job in task.jobs]
        return optimal(in_order_of_completion(task, reversed(lengths), compression))


class _Segment(NamedTuple):
    """Part of a curve: ending at a time t from `first` to `last` costs slope * t + intercept.

    The other fields lead back to the schedule. Along a segment the last job has a fixed `start`, or else `length`.
    """

    first: int
    last: int
    slope: int
    intercept: int
    parent: "_Segment | None" = None
    job: int = -1
    start: int | None = None
    length: int = 0


class _Job(NamedTuple):
    number: int
    release: int
    deadline: int
    shortest: int
    longest: int
    price: int
    pieces: list[tuple[int, int, int, int]]  # of its cost: first, last, slope and intercept

    def after(self, old: _Segment) -> Iterator[_Segment]:
        """The segments in which this job follows the old one.

        To end later, first give back whichever compression was dearer: this job's or that of the jobs before it.
        """
        first, last, slope, intercept = old[:4]
        if last < self.release:
            first, last, slope, intercept = self.release, self.release, 0, slope * last + intercept
        first, price = max(first, self.release), self.price
        start, length = (first, self.longest) if price >= -slope else (last, self.shortest)
        ways: list[tuple[int, int, int, int, int | None]] = []
        if self.shortest < self.longest:
            base = slope * start + intercept + price * (start + self.longest)
            ways.append((start + self.shortest, start + self.longest, -price, base, start))
        if first < last or not ways:
            base = intercept - slope * length + price * (self.longest - length)
            ways.append((first + length, last + length, slope, base, None))
        for first, last, slope, intercept, fixed_start in ways:
            for begin, end, own_slope, own_intercept in self.pieces:
                if (begin := max(begin, first)) <= (end := min(end, last)):
                    total = slope + own_slope
                    end = end if total < 0 else begin
                    yield _Segment(begin, end, total, intercept + own_intercept, old, self.number, fixed_start, length)


def _envelope(segments: list[_Segment]) -> list[_Segment]:
    """The parts that are cheaper than everything that ends no later, in order of time."""
    curve: list[_Segment] = []
    while segments:
        time = min(segment.first for segment in segments)
        best = min((s for s in segments if s.first == time), key=lambda s: (s.slope * time + s.intercept, s.slope))
        last = best.last  # or until another segment undercuts it
        for first, end, slope, intercept, *_ in segments:
            if first > last:
                continue
            if slope * first + intercept < best.slope * first + best.intercept:
                last = first - 1
            elif slope < best.slope and (crossing := (intercept - best.intercept) // (best.slope - slope)) < end:
                last = min(last, crossing)
        curve.append(_Segment(time, last, *best[2:]))
        segments = list(_below(segments, last, best.slope * last + best.intercept))
    return curve


def _below(segments: Iterable[_Segment], time: int, cost: int) -> Iterator[_Segment]:
    """The parts that end after the time and cost less."""
    for segment in segments:
        first, last, slope, intercept = segment[:4]
        if last > time and slope * last + intercept < cost:
            begin = max(first, time + 1, (intercept - cost) // -slope + 1 if slope < 0 else first)
            yield segment if begin == first else _Segment(begin, *segment[1:])


def _traced(segment: _Segment) -> Iterator[tuple[int, int]]:
    """The jobs with their lengths, from the last to the first."""
    time = segment.last
    while segment.parent is not None:
        start = time - segment.length if segment.start is None else segment.start
        yield segment.job, time - start
        segment = segment.parent
        time = min(start, segment.last)


def _in_whole_numbers(task: Task) -> tuple[int, list[_Job]]:
    """The ticks to a unit of time, and the jobs."""
    (measure,), shortest = task.merged_objectives, shortest_lengths(task)
    deadlines = [min(time, task.horizon) for time, _ in task.deadlines]
    breaks = [time for cost in measure.costs.values() for time in cost.breaks]
    ticks = common_denominator([*task.release, *deadlines, *shortest, *task.times.base, *breaks])
    costs = [measure.costs.get(job, FREE).in_ticks(ticks) for job in task.jobs]
    prices = [divide(measure.compression_prices.get(job, 0), ticks) for job in task.jobs]
    scale = common_denominator([*prices, *(number for cost in costs for line in cost.lines for number in line)])
    jobs = []
    for job in task.jobs:
        times = (task.release[job], deadlines[job], shortest[job], task.times.base[job])
        release, deadline, least, most = (int(time * ticks) for time in times)
        pieces = _pieces(costs[job].times(scale), release, deadline)
        jobs.append(_Job(job, release, deadline, least, most, int(prices[job] * scale), pieces))
    return ticks, jobs


def _pieces(cost: Cost, first: int, last: int) -> list[tuple[int, int, int, int]]:
    ends = [min(int(time), last) for time in cost.breaks]
    spans = zip([first, *(end + 1 for end in ends)], [*ends, last], cost.lines)
    return [(begin, end, int(slope), int(intercept)) for begin, end, (slope, intercept) in spans if begin <= end]


def _forced_predecessors(task: Task) -> list[int]:
    """By job, a bit for each job that goes before it."""
    before = predecessors(task)
    if not task.features & _ORDER_MATTERS:
        costs = task.merged_objectives[0].costs
        order = sorted(task.jobs, key=lambda job: (task.deadlines[job], job not in costs))
        for place, job in enumerate(order):
            if job not in costs:
                before[job] = order[:place]
    return [sum(1 << other for other in others) for others in before]
