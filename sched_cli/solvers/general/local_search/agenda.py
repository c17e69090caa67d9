"""A schedule of any plant with fixed times, as one list of its operations."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from sched_cli.model.numbers import Number
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.shops.dispatch_rules import WHOLE_JOBS
from sched_cli.timing.floor import Floor

REJECTED = -1


class Entry(NamedTuple):
    job: int
    step: int
    machine: int  # or REJECTED
    start: Number  # it does not start earlier where costs can fall


class Agenda(NamedTuple):
    """All operations, in an order that keeps routes and precedence. Under WHOLE_JOBS, a job's stand in a row."""

    entries: Sequence[Entry]

    @classmethod
    def of(cls, task: Task, schedule: Schedule) -> "Agenda":
        """In the order of the pieces, as far as the task allows. The schedule may be one of a looser task."""
        own_pieces: list[list[int]] = [[] for _ in task.jobs]
        for index, piece in enumerate(schedule):
            own_pieces[piece.job].append(index)
        floor, is_whole = Floor(task), not task.features.isdisjoint(WHOLE_JOBS)
        blockers, is_out = floor.blockers, [not own_pieces[job] and job in task.rejection_prices for job in task.jobs]

        def ranked(job: int) -> list[tuple[int, Entry]]:
            """The job's operations, the last first, each with the index of its piece."""
            left, found = dict.fromkeys(own_pieces[job]), []
            for step in floor.left[job]:
                usable = (own for own in left if _may_use(task, job, step, schedule[own].machine))
                if is_out[job] or (index := next(usable, None)) is None:
                    machine = REJECTED if is_out[job] else min(task.operations[job][step])
                    found.append((min(left, default=len(schedule)), Entry(job, step, machine, task.start)))
                else:
                    del left[index]
                    found.append((index, Entry(job, step, schedule[index].machine, schedule[index].start)))
            return (sorted(found) if task.is_open_shop else found)[::-1]

        waiting = {job: ranked(job) for job in task.jobs if not blockers[job]}
        heapify(heads := [own.pop() for own in waiting.values()])
        entries = []
        while heads:
            entries.append(entry := heappop(heads)[1])
            if rest := waiting[entry.job]:
                index, following = rest.pop()
                heappush(heads, (-1 if is_whole else index, following))
                continue
            for after in floor.successors[entry.job]:
                is_out[after] |= is_out[entry.job]
                blockers[after] -= 1
                if not blockers[after]:
                    waiting[after] = ranked(after)
                    heappush(heads, waiting[after].pop())
        return cls(entries)

    def schedule(self, task: Task) -> Schedule:
        floor, may_idle = Floor(task), Feature.FALLING_COSTS in task.features
        for index, (job, step, machine, start) in enumerate(self.entries):
            if machine == REJECTED or not floor.left[job]:
                continue
            if may_idle:
                floor.job_free[job] = max(floor.job_free[job], start)
            if Feature.NO_WAIT in task.features:
                floor.place_job(job, [entry.machine for entry in self.entries[index : index + len(floor.left[job])]])
            else:
                floor.place(job, step, machine)
        return floor.pieces


def _may_use(task: Task, job: int, step: int, machine: int) -> bool:
    return machine in task.listed_operations[job][step] if task.listed_operations else machine < task.machines
