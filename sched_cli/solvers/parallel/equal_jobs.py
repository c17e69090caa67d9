"""Smith's rule and Lawler's for jobs of equal length on uniform machines."""

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, infeasible, optimal
from sched_cli.solvers.parallel.slots import Slots, SlotSolver
from sched_cli.solvers.single.lawler import lawler_order
from sched_cli.solvers.single.smith import smith_order
from sched_cli.solvers.support.conditions.criteria import sole_objective, weights_of


class EqualJobs(SlotSolver):
    """The first k jobs end by the k-th slot in any order, so the backward rules for one machine fill the slots."""

    name = "equal-jobs"
    method = Method.POLYNOMIAL
    running_time = "O(n^2 log n), or O(n log n) for sums, Cmax, Lmax, Tmax and feasibility"
    source = "Agnetis et al. (2014), 5.3; Dessouky et al. (1990)"
    conditions = "Equal jobs on P or Q machines; a maximum or a weighted completion time, under bounds on maxima."

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        measure = sole_objective(task)
        if task.goal is Goal.FEASIBILITY or (measure and (not measure.is_sum or weights_of(measure) is not None)):
            return None
        return "it needs one maximum or one sum of linear costs as the objective"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        rule = smith_order if any(measure.is_sum for measure in task.objectives) else lawler_order
        slots = Slots(task)
        order = rule(task, slots, budget)
        return infeasible(order) if isinstance(order, str) else optimal(slots.schedule(order))
