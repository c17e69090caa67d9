"""Criteria and limits as whole expressions over a formulation's completion times."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from ortools.sat.python.cp_model import LinearExpr

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, simplify
from sched_cli.solvers.general.cp_sat.encoding import Encoding
from sched_cli.solvers.general.cp_sat.formulation import Expression, Formulation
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
    terms: list[Expression] = []
    low = high = largest = 0
    for measure, own, setups, prices in zip(measures, costs.by_measure, costs.of_setups, costs.of_rejection):
        join = sum if measure.is_sum else max
        spans = {job: cost.span(horizon) for job, cost in own.items()}
        # A rejected job adds nothing to a sum. To a maximum it adds what no schedule is below.
        kept = [span[0] for job, span in spans.items() if job not in formulation.is_accepted]
        void = 0 if measure.is_sum else max(kept, default=0)
        spans |= {
            job: (min(spans[job][0], void), max(spans[job][1], void)) for job in formulation.is_accepted if job in own
        }
        least, most = (join(ends) for ends in zip(*spans.values()))
        extra = sum(cost.at(horizon) for cost in (*setups.values(), *prices.values()))
        low, high = low + least, high + most + extra
        largest += join(cost.largest(horizon) for cost in own.values()) + extra
        if not measure.is_sum and len(set(own.values())) == 1 and not measure.can_fall:
            terms.append(_cost_of_last(formulation, own))
            continue
        parts = [
            _unless_rejected(formulation, [job], _cost(formulation, cost, formulation.end[job]), spans[job], void)
            for job, cost in own.items()
        ]
        if measure.is_sum:
            terms += parts
        else:
            terms.append(maximum := formulation.model.new_int_var(least, most, ""))
            formulation.model.add_max_equality(maximum, parts)
        terms += [cost.slope * sum(chain(*formulation.setups[job].values())) for job, cost in setups.items()]
        terms += [cost.intercept * (1 - formulation.is_accepted[job]) for job, cost in prices.items()]
    formulation.largest = max(formulation.largest, largest)
    formulation.is_exact &= not costs.error
    return Total(LinearExpr.sum(terms), costs.unit, costs.error, low, high, largest)


def add_limits(formulation: Formulation) -> None:
    """Limits on maxima are deadlines already, but jobs that share one bound the machines' loads too."""
    for measure, value, strict in formulation.task.limits:
        if measure.is_sum or measure.can_fall:
            total = state_total(formulation, [measure])
            # Only a relaxation gives rounded costs the benefit of the doubt.
            margin = 0 if formulation.is_relaxation else 2 * total.error
            formulation.model.add(total.expression <= total.most(value - margin, strict))
        else:
            _add_loads(formulation, measure.costs, max(0, *(formulation.grid.deadline[job] for job in measure.costs)))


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
                loads[machine].append(length * operation.on[machine] if operation.is_optional else length)
        for machine, setups in formulation.setups[job].items():
            loads[machine] += setups
    for load in loads.values():
        model.add(LinearExpr.sum(load) <= (machines if formulation.encoding is Encoding.POOL else 1) * latest)


def _cost_of_last(formulation: Formulation, costs: Mapping[int, WholeCost]) -> Expression:
    """The maximum of jobs that all have one cost."""
    horizon, latest, cost = formulation.grid.horizon, formulation.new_time(), next(iter(costs.values()))
    if formulation.encoding is Encoding.TOUR:
        return _cost(formulation, cost, formulation.tour_length)
    ends = [_unless_rejected(formulation, [job], formulation.end[job], (0, horizon), 0) for job in costs]
    formulation.model.add_max_equality(latest, ends)
    _add_loads(formulation, costs, latest)
    return _unless_rejected(formulation, costs, _cost(formulation, cost, latest), cost.span(horizon), 0)


def _unless_rejected(
    formulation: Formulation, jobs: Collection[int], value: Expression, span: tuple[int, int], otherwise: int
) -> Expression:
    """The value, which lies within the span; or the other one if all these jobs are rejected."""
    if not all(job in formulation.is_accepted for job in jobs):
        return value
    model, accepted = formulation.model, [formulation.is_accepted[job] for job in jobs]
    result = model.new_int_var(min(span[0], otherwise), max(span[1], otherwise), "")
    model.add(result == otherwise).only_enforce_if([~literal for literal in accepted])
    for literal in accepted:
        model.add(result == value).only_enforce_if(literal)
    return result


def _cost(formulation: Formulation, cost: WholeCost, time: Expression) -> Expression:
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
