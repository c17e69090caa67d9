"""Total completion time on two identical machines, around other jobs' deadlines."""

from bisect import insort
from itertools import pairwise

from sched_cli.model.cost import NO_DEADLINE
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.preemption.conditions import NEEDS_PREEMPTION, is_preemptive, misfit_for_sum_around_deadlines
from sched_cli.solvers.preemption.staircase import Staircase, lane_schedule
from sched_cli.solvers.preemption.timetables import Workshop
from sched_cli.solvers.support.conditions.criteria import weights_of


class TwoMachineSpt(Solver):
    """Shortest first, each job gets the earliest deadline that can be met along with all those before it.

    Deadlines can be met if no job is too long for its own and if, at every time, the work that must be done by then
    fits on the machines. That the rule is optimal is known only for two.
    """

    name = "two-machine-spt"
    method = Method.POLYNOMIAL
    running_time = "O(n^2)"
    source = "Wan, Vakati, Leung and Pinedo (2010)"
    conditions = "Two identical machines with preemption and no release dates; sum C, with deadlines for other jobs."
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.PREEMPTION, Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if not is_preemptive(task):
            return NEEDS_PREEMPTION
        if task.machines != 2:
            return "it needs two machines"
        return misfit_for_sum_around_deadlines(task)

    def work(self, task: Task) -> float:
        return 100 * len(task.ids) ** 2

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if not (outcome := Staircase().solve(task.asking(Goal.FEASIBILITY, [], task.limits), budget)).schedules:
            return outcome
        lengths, deadlines = task.times.base, [min(time, task.horizon) for time, _ in task.deadlines]
        # When and by how much the number of spare machines changes, if each job runs just before its deadline.
        never = 2 * task.horizon - task.start + 1
        changes: list[tuple[Number, int]] = [(task.start, task.machines), (never, 0)]

        def commit(job: int) -> None:
            insort(changes, (deadlines[job] - lengths[job], -1))
            insort(changes, (deadlines[job], 1))

        for job in task.jobs:
            if task.deadlines[job] != NO_DEADLINE:
                commit(job)
        for job in sorted(weights_of(task.merged_objectives[0]) or (), key=lengths.__getitem__):
            budget.check()
            deadlines[job] = _earliest_end(changes, lengths[job])
            commit(job)
        return optimal(lane_schedule(Workshop(task), deadlines))


def _earliest_end(changes: list[tuple[Number, int]], length: Number) -> Number:
    """At every time with less spare capacity than the job needs, the rest of the job must come later."""
    end, slope = changes[0][0], 0
    lacking = length
    for (time, change), (following, _) in pairwise(changes):
        slope += change
        if lacking > 0:
            end = max(end, time + lacking)
        lacking -= slope * (following - time)
    return simplify(end)
