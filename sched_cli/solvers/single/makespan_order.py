"""The least makespan under deterioration or learning, by one sort (Gupta and Gupta, 1988), in O(n log n)."""

from sched_cli.model.formula import POSITION
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.single.rules import optimal_order
from sched_cli.solvers.support.conditions.criteria import is_makespan
from sched_cli.solvers.support.conditions.order_free import VARIABLE_TIMES, relative_growth
from sched_cli.solvers.support.conditions.separable import CONCAVE, separable_law, symbols_of
from sched_cli.timing.timetables import then_the_rest


class MakespanOrder(Solver):
    """Which of two neighbours is better first does not depend on when they start, so a sort is optimal.

    Under a_j + b_j t it is the one with the greater b_j / a_j. Under p_j f(S) with f concave it is the longer.
    """

    name = "makespan-order"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Gupta and Gupta (1988); Browne and Yechiali (1990)"
    conditions = "Cmax without bounds: of any agent under a_j+b_j t, or of all jobs under p_j f(S) with f concave."
    handles = VARIABLE_TIMES

    def misfit(self, task: Task) -> str | None:
        if task.goal is not Goal.MINIMUM or task.limits or len(task.objectives) > 1:
            return "it minimises one criterion without bounds"
        (measure,) = task.objectives
        if not is_makespan(measure):
            return "it minimises a makespan"
        if Feature.GENERAL_TIMES not in task.features:
            return None
        law = separable_law(task)
        if law is None or POSITION in symbols_of(law.factor) or not law.bends(CONCAVE):
            return "it needs times of the form a_j+b_j t, or p_j f(S) with f concave"
        return None if len(measure.costs) == len(task.ids) else "under this law it needs the makespan of all jobs"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        (measure,) = task.objectives
        if Feature.GENERAL_TIMES in task.features:
            order = sorted(measure.costs, key=task.times.base.__getitem__, reverse=True)
        else:
            order = sorted(measure.costs, key=lambda job: relative_growth(task, job), reverse=True)
        return optimal_order(task, then_the_rest(task, order))
