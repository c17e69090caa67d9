"""Earliest due date first."""

from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.single.ideal_order import IdealOrder, order_that_suits_all
from sched_cli.solvers.support.conditions.criteria import measures_of
from sched_cli.solvers.support.conditions.time_laws_order_free import (
    NEEDS_ORDER_FREE_LAW,
    VARIABLE_ORDER_FREE_LAWS,
    order_free_load,
)


class EarliestDueDate(IdealOrder):
    """Moving a job to just after a more urgent one that is released no later raises no maximum."""

    name = "edd"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Jackson (1955)"
    conditions = (
        "Any goal in max criteria, such as Cmax, Lmax and Fmax, where one order suits all due dates, deadlines and"
        f" release dates; fixed times or, without release dates, {VARIABLE_ORDER_FREE_LAWS}."
    )

    def order(self, task: Task) -> list[int] | str:
        if any(measure.is_sum for measure in measures_of(task)):
            return "it needs max criteria only"
        if (order := order_that_suits_all(task)) is None:
            return "it needs one order that suits all due dates, deadlines and release dates"
        return order if order_free_load(task) else NEEDS_ORDER_FREE_LAW
