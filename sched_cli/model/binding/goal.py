"""The objectives and the bounds."""

from collections.abc import Sequence

from sched_cli.model.binding.costs import measure_for
from sched_cli.model.binding.data import Data
from sched_cli.model.cost import FREE
from sched_cli.model.criterion import Criterion
from sched_cli.model.formula import Formula, evaluate, symbols
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import Number, made_exact, rounded_text


def require_data(data: Data) -> None:
    problem = data.problem
    for criterion in problem.criteria:
        for key in criterion.job_keys:
            data.column(key, str(criterion), data.jobs_of(criterion.agent), criterion.agent)
    for criterion, formula in (*problem.terms, *problem.bounds):
        for symbol in symbols(formula):
            role = "bound on" if (criterion, formula) in problem.bounds else "coefficient of"
            data.parameter(symbol, f"the {role} {criterion}")


def measures(data: Data, lengths: Sequence[Number]) -> tuple[tuple[Measure, ...], tuple[Limit, ...]]:
    """The objectives and the limits. A criterion that stands twice is one measure."""
    by_criterion = {criterion: measure_for(data, criterion, lengths) for criterion in data.problem.criteria}
    objectives = []
    for criterion, formula in data.problem.terms:
        if (coefficient := _value(data, criterion, formula)) > 0:
            objectives.append(by_criterion[criterion].times(coefficient))
        elif coefficient < 0:
            message = f"the coefficient of {criterion} is {rounded_text(coefficient)}; make it 0 or more"
            data.fault(message, "parameters")
    if data.problem.terms and not objectives:
        objectives.append(Measure("0", True, dict.fromkeys(data.everyone, FREE)))
    limits = [
        Limit(by_criterion[criterion], _value(data, criterion, value)) for criterion, value in data.problem.bounds
    ]
    return tuple(objectives), tuple(limits)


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
