"""Judges a schedule from the model alone. It shares no code with any solver."""

from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.checker.comparing import shown
from sched_cli.checker.criteria import criteria_of, objective_of, unnamed_criteria
from sched_cli.checker.rules import Inspection
from sched_cli.model.binding.goal import stated_value
from sched_cli.model.numbers import Number
from sched_cli.model.schedule import Row
from sched_cli.model.task import Task


class Verdict(NamedTuple):
    """The criteria and the objective are there whenever every job is scheduled."""

    violations: list[str]
    criteria: dict[str, Number]
    objective: Number | list[Number] | None


def check(task: Task, rows: Sequence[Row], *, rounded: bool = False) -> Verdict:
    """Every rule that the rows break. With `rounded`, times may have been rounded for printing."""
    inspection = Inspection(task, rows, rounded)
    violations = inspection.violations
    if not inspection.is_complete:
        return Verdict(violations, {}, None)
    values = criteria_of(task, inspection, task.problem.criteria)
    for criterion, formula in task.problem.bounds:
        value, bound = values[criterion], stated_value(formula, task.instance.parameters)
        if not inspection.at_most(value, bound) and value - bound > inspection.rounding_error:
            violations.append(f"{criterion} is {shown(value)}, above its bound {shown(bound)}")
    return Verdict(violations, {str(name): value for name, value in values.items()}, objective_of(task, values))


def other_criteria(task: Task, rows: Sequence[Row], *, rounded: bool = False) -> dict[str, Number]:
    """The usual criteria that the problem does not name and the data allows, for all jobs and for each agent."""
    inspection = Inspection(task, rows, rounded)
    values = criteria_of(task, inspection, unnamed_criteria(task)) if inspection.is_complete else {}
    return {str(name): value for name, value in values.items()}
