"""Rough sizes of a task, in floats. They only steer the rules, so they may be wrong but must never overflow."""

import math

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
