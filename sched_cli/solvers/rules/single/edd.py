"""Earliest due date first."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.conditions.order_free import NEEDS_ORDER_FREE_LAW, ORDER_FREE_LAWS, VARIABLE_TIMES, empty_load
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.rules.single.agreeable import ideal_outcome, order_that_suits_all


class EarliestDueDate(Solver):
    """Moving a job to just after a more urgent one that is released no later raises no maximum."""

    name = "edd"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Jackson (1955)"
    conditions = (
        "Any goal in max criteria, such as Cmax, Lmax and Fmax, where one order suits all due dates, deadlines and"
        f" release dates; fixed times or, without release dates, {ORDER_FREE_LAWS.removeprefix('fixed times, ')}."
    )
    handles = VARIABLE_TIMES | {Feature.DEADLINES, Feature.RELEASES}

    def misfit(self, task: Task) -> str | None:
        if task.sum_limits or any(measure.is_sum for measure in task.objectives):
            return "it needs max criteria only"
        if Feature.RELEASES in task.features and task.features & VARIABLE_TIMES:
            return "with release dates it needs fixed times"
        if order_that_suits_all(task) is None:
            return "it needs one order that suits all due dates, deadlines and release dates"
        return None if empty_load(task) else NEEDS_ORDER_FREE_LAW

    def solve(self, task: Task, budget: Budget) -> Outcome:
        order = order_that_suits_all(task)
        assert order is not None
        return ideal_outcome(task, order)
