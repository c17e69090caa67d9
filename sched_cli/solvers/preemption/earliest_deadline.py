"""The preemptive earliest-deadline rule on one machine."""

from collections.abc import Sequence

from sched_cli.model.measure import Limit
from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible, optimal
from sched_cli.solvers.preemption.conditions import NEEDS_PREEMPTION, WINDOWS, inherited_windows, is_preemptive
from sched_cli.solvers.preemption.timetables import most_urgent_first
from sched_cli.solvers.support.conditions.criteria import is_lateness, sole_objective
from sched_cli.solvers.support.conditions.due_jobs import jobs_with_deadlines


class EarliestDeadline(Solver):
    """The most urgent job runs. That meets the deadlines if anything does, so a bisection minimises any maximum."""

    name = "preemptive-edd"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Horn (1974)"
    conditions = "One machine with preemption, release dates and precedence; deadlines, or Lmax without deadlines."
    handles = WINDOWS | {Feature.PREEMPTION, Feature.PRECEDENCE, Feature.SPEEDS}

    def misfit(self, task: Task) -> str | None:
        if not is_preemptive(task):
            return NEEDS_PREEMPTION
        if task.goal is Goal.FEASIBILITY and not task.sum_limits:
            return None
        measure = sole_objective(task)
        is_linear = measure and is_lateness(measure) and all(cost.as_line() for cost in measure.costs.values())
        if is_linear and not task.sum_limits and not jobs_with_deadlines(task):
            return None
        return "it meets deadlines, or minimises the maximum lateness where there are none"

    def work(self, task: Task) -> float:
        return 1000 * (len(task.ids) + len(task.precedence))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if task.goal is Goal.MINIMUM:
            # Moving all due dates by the same amount leaves their order, so any bound gives the right one.
            (measure,) = task.merged_objectives
            return optimal(by_deadlines(task.asking(Goal.FEASIBILITY, [], [Limit(measure, 0)])))
        return verdict_on(task, by_deadlines(task))


def by_deadlines(task: Task, compression: Sequence[Number] = ()) -> Schedule:
    """It meets the deadlines if any schedule with this compression does."""
    _, deadlines = inherited_windows(task)
    return most_urgent_first(task, lambda job, _: deadlines[job], compression)


def verdict_on(task: Task, schedule: Schedule) -> Outcome:
    """What a schedule of `by_deadlines` proves: it is an answer, or there is none."""
    for piece in schedule:
        if not task.deadlines[piece.job].admits(piece.end):
            return infeasible(f"{task.ids[piece.job]} and the jobs that are due no later cannot all end in time")
    return optimal(schedule)
