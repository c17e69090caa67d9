"""Criteria and limits as whole expressions over a formulation's completion times."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar, LinearExpr

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, simplify
from sched_cli.solvers.general.cp_sat.formulation import Encoding, Expression, Formulation
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.support.grid import RoundedCosts, WholeCost, most_units


class Total(NamedTuple):
    """The sum of some measures is `unit` times the expression, to within `error`."""

    expression: LinearExpr
    unit: Number
    error: Number  # 0 unless the costs were too long to stay exact
    low: int
    high: int  # the expression lies from low to high
    largest: int  # no sum of its terms is larger in size

    def least(self, units: int) -> Number:
        """The least that the sum can be where the expression has this value."""
        return simplify(units * self.unit - self.error)

    def most(self, value: Number, strict: bool = False) -> int:
        """The most that the expression can be where the sum keeps this limit, within a range that CP-SAT can hold."""
        return max(self.low - 1, min(most_units(value + self.error, self.unit, strict), self.high))


def state_total(formulation: Formulation, measures: Sequence[Measure]) -> Total:
    costs, horizon = RoundedCosts(formulation.grid, measures, Parameters.largest_cost), formulation.grid.horizon
    dip = int(2 * costs.error // costs.unit)  # a rounded cost may fall by so much
    terms: list[Expression] = []
    low = high = largest = 0
    for measure, own in zip(measures, costs.by_measure):
        join = sum if measure.is_sum else max
        least = join(cost.at(0) for cost in own.values()) - dip
        most = join(cost.at(horizon) for cost in own.values()) + dip
        low, high = low + least, high + most
        largest += join(cost.largest(horizon) for cost in own.values())
        if measure.is_sum:
            terms += [_cost(formulation, cost, formulation.end[job]) for job, cost in own.items()]
        else:
            terms.append(_maximum(formulation, own, least, most))
    formulation.largest = max(formulation.largest, largest)
    formulation.is_exact &= not costs.error
    return Total(LinearExpr.sum(terms), costs.unit, costs.error, low, high, largest)


def add_limits(formulation: Formulation) -> None:
    """Limits on maxima are deadlines already, but jobs that share one bound the machines' loads too."""
    for measure, value, strict in formulation.task.limits:
        if measure.is_sum:
            total = state_total(formulation, [measure])
            # Only a relaxation gives rounded costs the benefit of the doubt.
            margin = 0 if formulation.is_relaxation else 2 * total.error
            formulation.model.add(total.expression <= total.most(value - margin, strict))
        else:
            _add_loads(formulation, measure.costs, max(formulation.grid.deadline[job] for job in measure.costs))


def _add_loads(formulation: Formulation, jobs: Collection[int], latest: Expression) -> None:
    """The work of these jobs fits before the last of them ends. This strengthens bounds, and is all that LOADS says."""
    model, machines = formulation.model, formulation.grid.machines
    if formulation.batches:
        if len(jobs) == len(formulation.task.ids):
            model.add(LinearExpr.sum([batch.size for batch in formulation.batches.values()]) <= machines * latest)
        return
    loads = defaultdict(list)
    for job in jobs:
        for operation in formulation.operations[job]:
            for machine, length in operation.lengths.items():
                loads[machine].append(length * operation.on[machine] if len(operation.on) > 1 else length)
    for load in loads.values():
        model.add(LinearExpr.sum(load) <= (machines if formulation.encoding is Encoding.POOL else 1) * latest)


def _maximum(formulation: Formulation, costs: Mapping[int, WholeCost], least: int, most: int) -> Expression:
    model = formulation.model
    if len(shapes := set(costs.values())) == 1:
        latest = formulation.new_time()
        model.add_max_equality(latest, [formulation.end[job] for job in costs])
        _add_loads(formulation, costs, latest)
        return _cost(formulation, shapes.pop(), latest)
    maximum = model.new_int_var(least, most, "")
    model.add_max_equality(maximum, [_cost(formulation, cost, formulation.end[job]) for job, cost in costs.items()])
    return maximum


def _cost(formulation: Formulation, cost: WholeCost, time: IntVar) -> Expression:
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
