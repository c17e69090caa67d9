"""Orders of the jobs that favour one criterion, or a blend of them, from rough sizes in floats."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple

from sched_cli.model.cost import Cost
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, to_float
from sched_cli.model.task import Task

VAST = 1e150


def rough(value: Number) -> float:
    return max(-VAST, min(to_float(value), VAST))


class Estimates:
    """The machines as one: a job that starts at t holds it for `pace * (length + rate * t)`."""

    def __init__(self, task: Task) -> None:
        self.lengths = [rough(base) for base in task.times.base]
        self.rates = [rough(rate) for rate in task.times.rate]
        self.releases = [rough(release) for release in task.release]
        self.start = rough(task.start)
        jobs = len(task.ids)
        self.pace = 1 / max(1 / VAST, rough(sum(task.speeds[:jobs])))
        if task.batches and not task.batches.serial:
            _, _, _, sizes, capacity = task.batches
            self.pace *= max(1 / math.sqrt(jobs), 0 if capacity is None else rough(sum(sizes) / (jobs * capacity)))
        self.makespan = self.start
        for job in sorted(task.jobs, key=self.releases.__getitem__):
            self.makespan = self.end(job, max(self.makespan, self.releases[job]))

    def end(self, job: int, start: float) -> float:
        return min(VAST, start + self.pace * (self.lengths[job] + self.rates[job] * start))

    def begin(self, job: int, end: float) -> float:
        return (end - self.pace * self.lengths[job]) / max(0.01, 1 + self.pace * self.rates[job])

    def bulk(self, job: int) -> float:
        """The job's length halfway through the schedule, and never 0."""
        return max(1 / VAST, self.lengths[job] + self.rates[job] * (self.start + self.makespan) / 2)


class Urgency(NamedTuple):
    """By job: until when it may wait for free, and how much it wants to go first after that."""

    due: list[float]
    need: list[float]


def urgency_of(task: Task, measure: Measure, estimates: Estimates) -> Urgency:
    """For a sum the need is Smith's ratio, with the cost's mean slope as weight. For a maximum it is the last cost."""
    due, need = [VAST] * len(task.ids), [0.0] * len(task.ids)
    last = math.ceil(estimates.makespan) if estimates.makespan > 1000 else Fraction(estimates.makespan)
    if measure.is_sum:
        for job, cost in measure.costs.items():
            due[job], weight = _as_tardiness(cost, estimates.releases[job], estimates.makespan)
            need[job] = weight / estimates.bulk(job)
    else:
        lasts = {job: cost.at(last) for job, cost in measure.costs.items()}
        ranks = {value: rank for rank, value in enumerate(sorted(set(lasts.values())), 1)}
        for job, value in lasts.items():
            due[job], need[job] = -VAST, ranks[value]
    scale = sum(need) or 1
    return Urgency(due, [value / scale for value in need])


def _as_tardiness(cost: Cost, first: float, last: float) -> tuple[float, float]:
    lines, breaks = cost
    if not breaks:
        return -VAST, rough(lines[0].slope)
    due = first if lines[0].slope else rough(breaks[0])
    if lines[-1].slope:
        return due, rough(lines[-1].slope)
    return due, rough(lines[-1].intercept - cost.at(breaks[0])) / max(1 / VAST, last - first)


def blend(parts: Iterable[tuple[float, Urgency]]) -> Urgency:
    shares, urgencies = zip(*parts)
    needs = zip(*(urgency.need for urgency in urgencies))
    return Urgency(
        [min(dues) for dues in zip(*(urgency.due for urgency in urgencies))],
        [sum(share * need for share, need in zip(shares, own)) for own in needs],
    )


def backwards(jobs: Sequence[int], urgency: Urgency, deadlines: Sequence[float], estimates: Estimates) -> list[int]:
    """Fill the last place with the least needy job whose deadline allows it, and so on (after Smith, 1956).

    A job that is not yet due needs nothing. Among equals, the shortest goes last.
    """
    time = estimates.makespan
    if len(jobs) < len(deadlines):
        time = estimates.start
        for job in sorted(jobs, key=estimates.releases.__getitem__):
            time = estimates.end(job, max(time, estimates.releases[job]))
    # A job comes up when its deadline allows it, and again when it is no longer tardy.
    events = [(deadlines[job], urgency.need[job], job) for job in jobs]
    events += [(min(deadlines[job], urgency.due[job]), 0, job) for job in jobs if urgency.due[job] > -VAST]
    events.sort()
    allowed: list[tuple[float, float, float, int]] = []
    order: dict[int, None] = {}
    while len(order) < len(jobs):
        while events and (events[-1][0] >= time or not allowed):
            moment, need, job = events.pop()
            heappush(allowed, (need, 0 if need else -moment, estimates.bulk(job), job))
        if (job := heappop(allowed)[-1]) not in order:
            order[job] = None
            time = estimates.begin(job, time)
    return list(reversed(order))
