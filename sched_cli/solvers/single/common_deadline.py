"""The dynamic program for sum wC where some jobs share a deadline (Agnetis et al., 2014), in O(n Q p_max)."""

from sched_cli.model.numbers import to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver, infeasible
from sched_cli.solvers.single.rules import optimal_order
from sched_cli.solvers.support.conditions.due_jobs import deadline_fault
from sched_cli.solvers.support.grid import count_totals


class CommonDeadline(Solver):
    """The jobs that end by the deadline run in Smith's order, and so do the others.

    The first part can be taken to end less than the longest job before the deadline. For each such cut, and after each
    job in Smith's order, a state is the length of the first part so far. A step appends the next job to either part.
    """

    name = "common-deadline"
    method = Method.PSEUDO_POLYNOMIAL
    running_time = "O(n Q p_max)"
    source = "Agnetis, Billaut, Gawiejnowicz, Pacciarelli and Soukhal (2014), section 3.4.1"
    conditions = "sum wC, or a combination of such sums, with one bound on a makespan or one deadline; fixed times."
    handles = frozenset({Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if task.goal is not Goal.MINIMUM or task.sum_limits or not all(measure.is_sum for measure in task.objectives):
            return "it minimises one sum, within bounds on max criteria only"
        if any(cost.breaks for cost in task.merged_objectives[0].costs.values()):
            return "it needs costs that are linear in the completion time"
        deadlines = len(set(task.hard_deadline) - {None})
        if deadlines + sum(len(set(limit.measure.costs.values())) for limit in task.limits) > 1:
            return "it needs one bound on a makespan, or one deadline for all the jobs that have any"
        return None if task.has_exact_times else NEEDS_EXACT_TIMES

    def work(self, task: Task) -> float:
        """A bound leaves few cuts to try."""
        return to_float(50 * len(task.ids) * count_totals(task.times.base))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.single.common_deadline_kernel import CutTables

        reason = deadline_fault(task)
        return infeasible(reason) if reason else optimal_order(task, CutTables(task, budget).best_order())
