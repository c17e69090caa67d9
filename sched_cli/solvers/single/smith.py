"""Smith's (1956) backward rule for total completion time within deadlines, in O(n log n)."""

from sched_cli.model.measure import Measure
from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.single.lawler import Preference, fill_backward
from sched_cli.solvers.single.rules import OrderFreeRule
from sched_cli.solvers.support.conditions.agreeable import Priority, agreeable_order, urgency
from sched_cli.solvers.support.conditions.criteria import are_alike
from sched_cli.solvers.support.conditions.order_free import NEEDS_ORDER_FREE_LAW, ORDER_FREE_LAWS, Load, order_free_load


class Smith(OrderFreeRule):
    """Of the jobs that meet their deadline in the last position, one that costs nothing takes it, or else the longest.

    Swapping the longest with the job that is there delays only the longest, whose cost grows the slowest.
    """

    name = "smith"
    running_time = "O(n log n)"
    source = "Smith (1956); Hoogeveen and van de Velde (1995) for fronts"
    conditions = (
        "sum C, or sum wC or sum wT where no job is both longer and more urgent than another, with deadlines and bounds"
        f" on max criteria; {ORDER_FREE_LAWS}."
    )

    def misfit(self, task: Task) -> str | None:
        if task.goal is not Goal.MINIMUM or task.sum_limits or not all(measure.is_sum for measure in task.objectives):
            return "it minimises one sum, within bounds on max criteria only"
        (measure,) = task.merged_objectives
        if (priorities := _urgency_among_costly(task, measure)) is None:
            return "it needs completion times or tardiness"
        if (load := order_free_load(task)) is None:
            return NEEDS_ORDER_FREE_LAW
        if priorities and agreeable_order(_costly(measure), [*priorities, load.size]) is None:
            return "it needs shorter jobs to be at least as heavy and due no later"
        return None

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        """For a sum against a maximum, each run puts more pairs of jobs out of their order of length."""
        return sorted(measure.is_sum for measure in front.objectives) == [False, True]

    def order(self, task: Task, load: Load, budget: Budget) -> list[int] | str:
        (measure,) = task.merged_objectives
        priorities, costly = _urgency_among_costly(task, measure), _costly(measure)
        keys = list(zip(load.size, *priorities)) if priorities else load.size
        rank_of_key = {key: rank for rank, key in enumerate(sorted({keys[job] for job in costly}, reverse=True), 1)}
        rank = [0] * len(task.ids)
        for job in costly:
            rank[job] = rank_of_key[keys[job]]
        # A strict limit comes from a sweep, which would otherwise lower it through many dominated points.
        swept = next((limit.measure.costs for limit in reversed(task.limits) if limit.strict), None)
        filled = fill_backward(task, load, task.deadlines, Preference(rank, swept), budget)
        return filled if isinstance(filled, str) else filled.order


def _costly(measure: Measure) -> list[int]:
    return [job for job, cost in measure.costs.items() if cost.breaks or cost.lines[0].slope]


def _urgency_among_costly(task: Task, measure: Measure) -> list[Priority] | None:
    """Priorities that the sizes must agree with. Equal costs, of any shape, set none."""
    return [] if are_alike(measure) else urgency(task, measure)
