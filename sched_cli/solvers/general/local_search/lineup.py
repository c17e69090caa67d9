"""A schedule without its times, which is what local search changes."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.timing.timetables import batch_timetable, sequence_schedule

JOINS = -1


class Lineup(NamedTuple):
    """All jobs in one list that keeps the precedence. Each opens a batch on a machine, or JOINS the one before it.

    Without batching, every batch is one job.
    """

    jobs: Sequence[int]
    machines: Sequence[int]

    @classmethod
    def of(cls, task: Task, schedule: Schedule) -> "Lineup":
        """Identical machines are numbered anew, in the order of their first use."""
        batches = [list(pieces) for _, pieces in groupby(schedule, lambda p: p.job if p.batch is None else p.batch)]
        batches.sort(key=lambda pieces: (pieces[0].start, pieces[-1].end))
        renumbers = task.has_identical_machines
        numbers: dict[int, int] = {}
        jobs, machines = [], []
        for pieces in batches:
            machine = pieces[0].machine
            jobs += [piece.job for piece in pieces]
            machines.append(numbers.setdefault(machine, len(numbers)) if renumbers else machine)
            machines += [JOINS] * (len(pieces) - 1)
        return cls(jobs, machines)

    def by_machine(self, machines: int) -> list[list[list[int]]]:
        """Each machine's batches."""
        orders: list[list[list[int]]] = [[] for _ in range(machines)]
        batch: list[int] = []
        for job, machine in zip(self.jobs, self.machines):
            if machine != JOINS:
                orders[machine].append(batch := [])
            batch.append(job)
        return orders

    def schedule(self, task: Task) -> Schedule:
        if not task.features:
            return sequence_schedule(task, self.jobs)
        return batch_timetable(task, self.by_machine(max(self.machines) + 1))

    def splits_a_group(self, task: Task) -> bool:
        if (group := task.group) is None:
            return False
        orders = self.by_machine(max(self.machines) + 1)
        stretches = [[own for own, _ in groupby(group[job] for (job,) in order)] for order in orders]
        return any(len(set(own)) < len(own) for own in stretches)
