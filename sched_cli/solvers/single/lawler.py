"""Lawler's rule for a maximum cost."""

from collections.abc import Sequence

from sched_cli.model.cost import Deadline
from sched_cli.model.measure import Measure
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.single.backward import Filled, Preference, fill_backward
from sched_cli.solvers.single.outcomes import optimal_order
from sched_cli.solvers.support.conditions.agreeable import agreeable_order, urgency
from sched_cli.solvers.support.conditions.criteria import measures_of
from sched_cli.solvers.support.conditions.time_laws_order_free import (
    NEEDS_ORDER_FREE_LAW,
    ORDER_FREE_LAWS,
    VARIABLE_TIMES,
    Load,
    order_free_load,
)


class Lawler(Solver):
    """Of the jobs that may go last, the one that costs least there does: moving it to the end delays no other."""

    name = "lawler"
    method = Method.POLYNOMIAL
    running_time = "O(n^2 log n), or O(n log n) for Cmax, Lmax, Tmax and feasibility"
    source = "Lawler (1973); Hoogeveen (1996) for fronts"
    conditions = f"A max criterion or none, with precedence, deadlines and bounds on max criteria; {ORDER_FREE_LAWS}."
    handles = VARIABLE_TIMES | {Feature.DEADLINES, Feature.PRECEDENCE}

    def misfit(self, task: Task) -> str | None:
        if any(measure.is_sum for measure in measures_of(task)):
            return "it needs max criteria only"
        if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY) or len(task.objectives) > 1:
            return "it minimises one criterion"
        return None if order_free_load(task) else NEEDS_ORDER_FREE_LAW

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        """Each run gives a nondominated point, and a fixed number of max criteria have polynomially many."""
        return not any(measure.is_sum for measure in front.objectives)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        load = order_free_load(task)
        assert load is not None
        order = lawler_order(task, load, budget)
        return infeasible(order) if isinstance(order, str) else optimal_order(task, order)


def lawler_order(task: Task, load: Load, budget: Budget) -> list[int] | str:
    """The best order for one maximum or for none, or why the deadlines allow no order."""
    deadlines, measure = task.deadlines, next(iter(task.objectives), None)
    preference = _cheapest_last(task, measure) if measure else Preference([0] * len(task.ids))
    filled = fill_backward(task, load, deadlines, preference, budget)
    # Strict limits come from a sweep, which would otherwise lower them through many dominated points.
    for limit in task.limits:
        if measure and limit.strict and isinstance(filled, Filled):
            deadlines, measure = _holding(deadlines, measure, filled), limit.measure
            filled = fill_backward(task, load, deadlines, _cheapest_last(task, measure), budget)
    return filled if isinstance(filled, str) else filled.order


def _cheapest_last(task: Task, measure: Measure) -> Preference:
    """Where the costs never cross, their order is known beforehand."""
    rank, priorities = [0] * len(task.ids), urgency(task, measure)
    if priorities is None or (order := agreeable_order(task.jobs, priorities)) is None:
        return Preference(rank, measure.costs)
    for place, job in enumerate(reversed(order)):
        rank[job] = place
    return Preference(rank)


def _holding(deadlines: Sequence[Deadline], measure: Measure, filled: Filled) -> list[Deadline]:
    """The deadlines that also keep the measure at the value that it has."""
    value, tighter = measure.value(filled.ends), list(deadlines)
    for job, cost in measure.costs.items():
        tighter[job] = min(tighter[job], cost.deadline(value))
    return tighter
