"""The objectives and the bounds: each criterion, with its jobs' data, as a measure."""

from collections.abc import Sequence
from dataclasses import replace

from sched_cli.model.cost import FREE, ZERO, Cost, Line
from sched_cli.model.errors import listing
from sched_cli.model.features.data import Data
from sched_cli.model.formula import Formula, evaluate, symbols
from sched_cli.model.instance import read_nonnegative
from sched_cli.model.measure import Combination, Limit, Measure, total
from sched_cli.model.numbers import Number, made_exact, rounded_text, simplify
from sched_cli.model.problem import Criterion, Term
from sched_cli.model.task import Task


def require_data(data: Data) -> None:
    problem = data.problem
    for criterion in problem.criteria:
        for key in criterion.job_keys:
            data.column(key, str(criterion), data.jobs_of(criterion.agent), criterion.agent)
    bounds = [value for _, value in (*problem.bounds, *problem.joint_bounds)]
    for criterion, formula in problem.stated_values:
        for symbol in symbols(formula):
            role = "bound on" if formula in bounds else "coefficient of"
            data.parameter(symbol, f"the {role} {criterion}")


def measures(data: Data, task: Task) -> tuple[tuple[Measure, ...], tuple[Limit, ...]]:
    """The objectives and the limits. A criterion that stands twice is one measure."""
    by_criterion = {criterion: _measure(data, criterion, task) for criterion in data.problem.criteria}
    problem = data.problem

    def added(terms: Sequence[Term]) -> list[Measure]:
        found = []
        for criterion, formula in terms:
            if (coefficient := _value(data, criterion, formula)) > 0:
                found.append(by_criterion[criterion].times(coefficient))
            elif coefficient < 0:
                message = f"the coefficient of {criterion} is {rounded_text(coefficient)}; make it 0 or more"
                data.fault(message, "parameters")
        return found or [Measure("0", True, dict.fromkeys(data.everyone, FREE))] * bool(terms)

    limits = [Limit(by_criterion[criterion], _value(data, criterion, value)) for criterion, value in problem.bounds]
    for terms, value in problem.joint_bounds:
        parts = added(terms)
        name = f"the combination of {listing(part.name for part in parts)}"
        are_sums = all(part.is_sum for part in parts)
        measure = replace(total(parts), name=name) if are_sums else Combination(name, True, {}, terms=tuple(parts))
        limits.append(Limit(measure, _value(data, terms[-1].criterion, value)))
    return tuple(added(problem.terms)), tuple(limits)


def stated_value(formula: Formula, parameters: dict[str, Number]) -> Number:
    """The value of a coefficient or a bound, given every parameter that it needs."""
    value = evaluate(formula, {name: parameters[name if name in parameters else "Q"] for name in symbols(formula)})
    return made_exact(value)


def _value(data: Data, criterion: Criterion, formula: Formula) -> Number:
    try:
        return stated_value(formula, data.instance.parameters)
    except (ArithmeticError, ValueError):
        data.fault(f"the formula beside {criterion} has no value; change it or its parameters", "parameters")
        return 1


def _measure(data: Data, criterion: Criterion, task: Task) -> Measure:
    """Call it once the jobs are known to have all the data that the criterion needs."""
    name, jobs = str(criterion), data.jobs_of(criterion.agent)
    if criterion.quantity == "cx":
        return Measure(name, True, {}, dict(zip(jobs, data.instance.values("c", jobs))))
    if criterion.quantity == "TST":
        return Measure(name, True, dict.fromkeys(jobs, FREE), {}, dict.fromkeys(jobs, 1) if task.changeovers else {})
    if criterion.quantity == "RC":
        prices = {job: task.rejection_prices[job] for job in jobs if job in task.rejection_prices}
        return Measure(name, True, dict.fromkeys(jobs, FREE), rejection_prices=prices)
    costs = _costs(data, criterion, jobs, task.times.base)
    if task.delivery:
        costs = [cost.after(task.delivery[job]) for job, cost in zip(jobs, costs)]
    may_be_empty = task.rejection_prices and not criterion.is_sum and task.rejection_prices.keys() >= set(jobs)
    if may_be_empty and any(cost.at(task.release[job]) < 0 for job, cost in zip(jobs, costs)):
        cure = "write Tmax for Lmax, or shift its costs to 0 or more"
        data.fault(f"{name} can be below 0, which is its value if all its jobs are rejected; {cure}", "problem")
    return Measure(name, criterion.is_sum, dict(zip(jobs, costs)))


def _costs(data: Data, criterion: Criterion, jobs: Sequence[int], lengths: Sequence[Number]) -> list[Cost]:
    values, quantity, agent = data.instance.values, criterion.quantity, criterion.agent
    if quantity == "f":
        return [Cost.through(points) for points in values("f", jobs, agent)]
    weights = values(criterion.weight_key, jobs, agent) if criterion.weighted else [1] * len(jobs)
    if criterion.weight_key != "w":
        given = data.validated(criterion.weight_key, dict(zip(jobs, weights)), read_nonnegative)
        weights = [given.get(job, 0) for job in jobs]
    if quantity == "C":
        by_weight = {weight: Cost((Line(weight, 0),)) for weight in set(weights)}
        return [by_weight[weight] for weight in weights]
    origins = [release or 0 for release in values("r", jobs)] if quantity == "F" else values("d", jobs, agent)
    if quantity == "Y":  # The last point stands twice, as a step of height 0, so that the cost stays flat after it.
        return [
            Cost.through(((due, 0), *[(due + lengths[job], simplify(weight * lengths[job]))] * 2))
            for job, weight, due in zip(jobs, weights, origins)
        ]
    if quantity == "E":
        return [Cost((Line(-w, simplify(w * due)), ZERO), (due,)) if w else FREE for w, due in zip(weights, origins)]
    if quantity == "U":
        lines = [Line(0, weight) for weight in weights]
    else:
        lines = [Line(w, -origin if w == 1 else simplify(-w * origin)) for w, origin in zip(weights, origins)]
    if quantity in ("F", "L"):
        return [Cost((line,)) for line in lines]
    return [Cost((ZERO, line), (due,)) if line != ZERO else FREE for line, due in zip(lines, origins)]
