"""Cmax and sum C where times depend on the position, by matching jobs to weights (Biskup, 1999), in O(n log n)."""

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.single.rules import optimal_order
from sched_cli.solvers.support.conditions.order_free import VARIABLE_TIMES
from sched_cli.solvers.support.conditions.separable import separable_law


class PositionalWeights(Solver):
    """A position weighs its factor times the cost of delaying all from it on; the smallest job takes the heaviest."""

    name = "positional-weights"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Biskup (1999); Mosheiov (2005)"
    conditions = "Cmax, sum C or a combination of them, over all jobs and without bounds; p_j f(r) + g(r) or a_j+bt."
    handles = VARIABLE_TIMES

    def misfit(self, task: Task) -> str | None:
        if task.goal is not Goal.MINIMUM or task.limits:
            return "it finds a minimum without bounds"
        if not all(_weighs_all_jobs_alike(task, measure) for measure in task.merged_objectives):
            return "it needs Cmax or sum C over all jobs"
        law = separable_law(task)
        return None if law and not law.depends_on_work else "it needs times of the form p_j f(r) + g(r) or a_j+bt"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        law = separable_law(task)
        assert law is not None
        slopes = {measure: measure.costs[0].lines[0].slope for measure in task.merged_objectives}
        per_job = sum(slope for measure, slope in slopes.items() if measure.is_sum)
        delay: Number = sum(slopes.values())  # what it costs if the position at hand ends one unit later
        weights = law.by_position(law.factor)
        for position in reversed(task.jobs):
            weights[position] *= delay
            delay = delay * (1 + law.rate) + per_job
        heaviest_first = sorted(task.jobs, key=weights.__getitem__, reverse=True)
        job_in = dict(zip(heaviest_first, sorted(task.jobs, key=law.size.__getitem__)))
        return optimal_order(task, [job_in[position] for position in task.jobs])


def _weighs_all_jobs_alike(task: Task, measure: Measure) -> bool:
    if len(measure.costs) < len(task.ids) or any(cost.breaks for cost in measure.costs.values()):
        return False
    return len({cost.lines[0].slope if measure.is_sum else cost for cost in measure.costs.values()}) == 1
