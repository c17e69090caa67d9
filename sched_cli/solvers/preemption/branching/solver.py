"""The exact searches over linear programs, which fit any criteria."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.preemption.conditions import (
    ANY_MACHINES,
    FLEXIBLE,
    NEEDS_CLOSED_QUESTION,
    NEEDS_COMPRESSION,
    UNIFORM_MACHINES,
    WINDOWS,
    is_closed_question,
    missed_window,
)

_MOST_JOBS = 60
_MOST_UNITS = 30


class CompressionSearch(Solver):
    """It orders jobs, or under preemption their ends, only where the linear program makes them clash."""

    name = "compression-search"
    method = Method.EXPONENTIAL
    running_time = "an exact linear program for each of up to n! m^n orders"
    source = "Land and Doig (1960); Horn (1974)"
    conditions = f"Controllable times on one machine, or on P or Q without preemption; at most {_MOST_JOBS} jobs."
    handles = UNIFORM_MACHINES | WINDOWS | FLEXIBLE | {Feature.PRECEDENCE}
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if Feature.COMPRESSION not in task.features:
            return NEEDS_COMPRESSION
        if Feature.PREEMPTION in task.features and task.machines > 1:
            return "it takes preemption only on one machine"
        if Feature.PREEMPTION in task.features and task.precedence and not all(task.preemptive):
            return "it takes precedence only if all jobs are preemptive or none is"
        return _misfit(task, len(task.ids), _MOST_JOBS)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.preemption.branching.best_first import branch_and_bound
        from sched_cli.solvers.preemption.branching.deadline_orders import DeadlineOrders
        from sched_cli.solvers.preemption.branching.job_orders import JobOrders

        if reason := missed_window(task):
            return infeasible(reason)
        if Feature.PREEMPTION in task.features:
            return branch_and_bound(DeadlineOrders(task), budget)
        return branch_and_bound(JobOrders(task), budget)


class PreemptiveSearch(Solver):
    """It builds the schedule from one event to the next, which fits every model and is the slowest way."""

    name = "preemptive-search"
    method = Method.EXPONENTIAL
    running_time = "an exact linear program for each of up to (3n)! orders of events"
    source = "Land and Doig (1960); Lawler and Labetoulle (1978)"
    conditions = f"Preemption of some or all jobs on any machines; at most {_MOST_UNITS} jobs or operations."
    handles = ANY_MACHINES | WINDOWS | FLEXIBLE | {Feature.PRECEDENCE}
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if Feature.PREEMPTION not in task.features:
            return "it is for preemption"
        units = sum(map(len, task.operations)) if Feature.SHOP in task.features else len(task.ids)
        return _misfit(task, units, _MOST_UNITS)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.preemption.branching.best_first import branch_and_bound
        from sched_cli.solvers.preemption.branching.event_orders import EventOrders

        return infeasible(reason) if (reason := missed_window(task)) else branch_and_bound(EventOrders(task), budget)


def _misfit(task: Task, size: int, most: int) -> str | None:
    if not is_closed_question(task):
        return NEEDS_CLOSED_QUESTION
    return f"it takes at most {most} jobs or operations" if size > most else None
