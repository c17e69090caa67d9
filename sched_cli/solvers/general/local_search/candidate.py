"""A heuristic's schedule with its exact worth."""

from typing import NamedTuple

from sched_cli.model.numbers import Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.general.local_search.lineup import Lineup
from sched_cli.solvers.support.values import completion_times, compression_in

Solution = Lineup | Schedule  # a lineup is timed only when someone asks, since exact times can be long numbers


class Candidate(NamedTuple):
    lineup: Lineup | None
    schedule: Schedule
    faults: int  # how many deadlines and limits it breaks
    point: list[Number]  # the objectives of a front; otherwise one number

    @classmethod
    def of(cls, task: Task, solution: Solution) -> "Candidate":
        lineup, schedule = (solution, solution.schedule(task)) if isinstance(solution, Lineup) else (None, solution)
        ends = completion_times(task, schedule)
        compression = compression_in(task, schedule)
        faults = sum(not deadline.admits(end) for deadline, end in zip(task.deadlines, ends))
        faults += sum(not limit.admits(limit.measure.value(ends, compression)) for limit in task.sum_limits)
        faults += lineup is not None and lineup.splits_a_group(task)
        values = [measure.value(ends, compression) for measure in task.objectives]
        return cls(lineup, schedule, faults, values if task.goal is Goal.FRONT else [simplify(sum(values))])
