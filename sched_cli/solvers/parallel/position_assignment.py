"""Sum C on unrelated machines as an assignment of jobs to positions (Horn, 1973), in O(n^2 (n + m))."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.parallel.list_scheduling import list_orders
from sched_cli.solvers.support.conditions.criteria import NEEDS_TOTAL_COMPLETION, total_completion_jobs
from sched_cli.timing.timetables import jobs_other_than, timetable


class PositionAssignment(Solver):
    """The k-th job from the end of a machine adds k times its length there to the total."""

    name = "position-assignment"
    method = Method.POLYNOMIAL
    running_time = "O(n^2 (n + m))"
    source = "Horn (1973); Bruno, Coffman and Sethi (1974)"
    conditions = "The total completion time of any set of jobs on R machines, without bounds."
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.UNRELATED_MACHINES})

    def misfit(self, task: Task) -> str | None:
        if Feature.UNRELATED_MACHINES not in task.features:
            return "it needs unrelated machines"
        return NEEDS_TOTAL_COMPLETION if total_completion_jobs(task) is None else None

    def work(self, task: Task) -> float:
        return len(task.ids) ** 2 * (len(task.ids) + task.machines)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.support.hungarian import assign

        # Longest first: a newcomer then mostly takes a new place, and displaces no other job.
        jobs = sorted(total_completion_jobs(task) or [], key=task.times.base.__getitem__, reverse=True)
        lengths = [[task.duration(job, machine) for machine in range(task.machines)] for job in jobs]
        stacks = assign(lengths, budget, stacks=True) if jobs else []
        orders = [[jobs[row] for row in reversed(stack)] for stack in stacks]
        return optimal(timetable(task, list_orders(task, jobs_other_than(task, jobs), orders)))
