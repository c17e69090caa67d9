"""Criteria as whole expressions over a formulation's completion times."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.support.grid import WholeCost, WholeCosts, most_units


class Total(NamedTuple):
    """The sum of some measures is `unit` times the expression, which lies from `low` to `high`."""

    expression: LinearExpr
    unit: Number
    low: int
    high: int
    largest: int  # no sum of any of its terms is larger in size

    def most(self, value: Number, strict: bool = False) -> int:
        """What the expression may reach under this limit, within a range that CP-SAT can hold."""
        return max(self.low - 1, min(most_units(value, self.unit, strict), self.high))


def state_total(formulation: Formulation, measures: Sequence[Measure]) -> Total:
    costs, horizon = WholeCosts(formulation.grid, measures), formulation.grid.horizon
    terms: list[LinearExprT] = []
    low = high = 0
    for measure, own in zip(measures, costs.by_measure):
        join = sum if measure.is_sum else max
        least, most = (join(cost.at(tick) for cost in own.values()) for tick in (0, horizon))
        low, high = low + least, high + most
        if measure.is_sum:
            terms += [_cost(formulation, cost, formulation.end[job]) for job, cost in own.items()]
        else:
            terms.append(_maximum(formulation, own, least, most))
    return Total(LinearExpr.sum(terms), costs.unit, low, high, costs.largest())


def state_limits(formulation: Formulation) -> None:
    """Limits on maxima are deadlines already, but jobs that share one bound the machines' loads too."""
    for measure, value, strict in formulation.task.limits:
        if measure.is_sum:
            total = state_total(formulation, [measure])
            formulation.model.add(total.expression <= total.most(value, strict))
        else:
            formulation.state_loads(measure.costs, max(formulation.grid.deadline[job] for job in measure.costs))


def _maximum(formulation: Formulation, costs: Mapping[int, WholeCost], least: int, most: int) -> LinearExprT:
    model = formulation.model
    if len(shapes := set(costs.values())) == 1:
        latest = formulation.new_time()
        model.add_max_equality(latest, [formulation.end[job] for job in costs])
        formulation.state_loads(costs, latest)
        return _cost(formulation, shapes.pop(), latest)
    maximum = model.new_int_var(least, most, "")
    model.add_max_equality(maximum, [_cost(formulation, cost, formulation.end[job]) for job, cost in costs.items()])
    return maximum


def _cost(formulation: Formulation, cost: WholeCost, time: IntVar) -> LinearExprT:
    formulation.budget.check()
    model, total = formulation.model, cost.slope * time + cost.intercept
    for tick, slope, jump in cost.kinks:
        if slope:
            excess = formulation.new_time()
            model.add_max_equality(excess, [0, time - tick])
            total += slope * excess
        if jump:
            is_past = model.new_bool_var("")
            model.add(time > tick).only_enforce_if(is_past)
            model.add(time <= tick).only_enforce_if(~is_past)
            total += jump * is_past
    return total
