"""What local search changes and what it finds: a schedule without its times, and one with its exact worth."""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import groupby
from typing import NamedTuple

from sched_cli.model.numbers import Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.general.local_search.agenda import Agenda
from sched_cli.solvers.support.values import Tally
from sched_cli.timing.timetables import batch_timetable, sequence_schedule

JOINS, REJECTED = -1, -2


class Lineup(NamedTuple):
    """All jobs in one list that keeps the precedence. Each opens a batch on a machine, or JOINS the one before it.

    Without batching, every batch is one job. Those that are REJECTED are in no batch.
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
        if len(jobs) < len(task.ids):
            left = set(task.jobs).difference(jobs)
            jobs += filter(
                left.__contains__, TopologicalSorter(dict.fromkeys(left, ()) | task.predecessors).static_order()
            )
        return cls(jobs, machines + [REJECTED] * (len(jobs) - len(machines)))

    def by_machine(self, machines: int) -> list[list[list[int]]]:
        """Each machine's batches."""
        orders: list[list[list[int]]] = [[] for _ in range(machines)]
        batch: list[int] = []
        for job, machine in zip(self.jobs, self.machines):
            if machine == REJECTED:
                continue
            if machine != JOINS:
                orders[machine].append(batch := [])
            batch.append(job)
        return orders

    def schedule(self, task: Task) -> Schedule:
        if not task.features:
            return sequence_schedule(task, self.jobs)
        return batch_timetable(task, self.by_machine(max(0, *self.machines) + 1))

    def splits_a_group(self, task: Task) -> bool:
        if (group := task.group) is None:
            return False
        orders = self.by_machine(max(self.machines) + 1)
        stretches = [[own for own, _ in groupby(group[job] for (job,) in order)] for order in orders]
        return any(len(set(own)) < len(own) for own in stretches)


Solution = (
    Lineup | Agenda | Schedule
)  # the first two are timed only when someone asks, since exact times can be long numbers


class Candidate(NamedTuple):
    lineup: Lineup | None
    schedule: Schedule
    faults: int  # how many deadlines and limits it breaks
    point: list[Number]  # the objectives of a front; otherwise one number

    @classmethod
    def of(cls, task: Task, solution: Solution) -> "Candidate":
        lineup = solution if isinstance(solution, Lineup) else None
        schedule = solution.schedule(task) if isinstance(solution, Lineup | Agenda) else solution
        tally = Tally.of(task, schedule)
        faults = tally.faults(task) + (lineup is not None and lineup.splits_a_group(task))
        values = [measure.value(*tally) for measure in task.objectives]
        return cls(lineup, schedule, faults, values if task.goal is Goal.FRONT else [simplify(sum(values))])
