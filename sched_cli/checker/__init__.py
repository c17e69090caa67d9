"""Judges a schedule by the problem and the instance alone. It calls neither a solver nor the timing rule."""

from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.checker.constraints import RULES
from sched_cli.checker.criteria import QUANTITIES, criteria_of, objective_of, unnamed_criteria
from sched_cli.checker.facts import facts_of
from sched_cli.checker.inspection import Inspection, shown
from sched_cli.model.binding.goal import stated_value
from sched_cli.model.errors import InternalError, listing
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Row
from sched_cli.model.task import Task

_ENVIRONMENTS = frozenset({"1", "P", "Q", "R", "F", "J", "O", "FF", "FJ", "Pinf"})


class Verdict(NamedTuple):
    """The criteria and the objective are there whenever every job is scheduled or may be rejected."""

    violations: list[str]
    criteria: dict[str, Number]
    objective: Number | list[Number] | None
    rejected: list[str] | None = None  # only where the problem allows rejection


def inspect(task: Task, rows: Sequence[Row], rounded: bool = False) -> Inspection:
    """The rows held to every rule but the bounds. Raises InternalError if the checker lacks one that is needed."""
    problem = task.problem
    unknown = ({problem.environment} - _ENVIRONMENTS) | (problem.tokens - RULES.keys())
    if unknown := unknown | ({criterion.quantity for criterion in problem.criteria} - QUANTITIES):
        raise InternalError(f"the checker has no rule for {listing(sorted(unknown))}")
    inspection = Inspection(facts_of(task), rows, rounded)
    for rule in dict.fromkeys(rule for token, rule in RULES.items() if token in problem.tokens):
        inspection.violations += rule(inspection)
    return inspection


def check(task: Task, rows: Sequence[Row], *, rounded: bool = False) -> Verdict:
    """Every rule that the rows break. With `rounded`, times may have been rounded for printing."""
    inspection = inspect(task, rows, rounded)
    violations = inspection.violations
    if not inspection.is_complete:
        return Verdict(violations, {}, None)
    values = criteria_of(inspection, task.problem.criteria)
    parameters = task.instance.parameters
    bounded = [(str(criterion), values[criterion], formula) for criterion, formula in task.problem.bounds]
    for terms, formula in task.problem.joint_bounds:
        value = simplify(sum(stated_value(factor, parameters) * values[criterion] for criterion, factor in terms))
        bounded.append((f"the combination of {listing(str(term.criterion) for term in terms)}", value, formula))
    for name, value, formula in bounded:
        bound = stated_value(formula, parameters)
        if not inspection.at_most(value, bound) and value - bound > inspection.rounding_error:
            violations.append(f"{name} is {shown(value)}, above its bound {shown(bound)}")
    rejected = [task.ids[job] for job in sorted(inspection.rejected)] if "rej" in task.problem.tokens else None
    criteria = {str(name): value for name, value in values.items()}
    return Verdict(violations, criteria, objective_of(inspection.facts, values), rejected)


def other_criteria(task: Task, rows: Sequence[Row], *, rounded: bool = False) -> dict[str, Number]:
    """The usual criteria that the problem does not name and the data allows, for all jobs and for each agent."""
    inspection = inspect(task, rows, rounded)
    values = criteria_of(inspection, unnamed_criteria(inspection.facts)) if inspection.is_complete else {}
    return {str(name): value for name, value in values.items()}
