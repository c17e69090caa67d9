"""Judges a schedule from the model alone. It shares no code with any solver."""

from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.checker.criteria import criteria_of, objective_of
from sched_cli.checker.rules import Inspection
from sched_cli.model.binding.goal import stated_value
from sched_cli.model.numbers import Number, rounded_text
from sched_cli.model.schedule import Row
from sched_cli.model.task import Task


class Verdict(NamedTuple):
    """The criteria and the objective are there whenever every job is scheduled."""

    violations: list[str]
    criteria: dict[str, Number]
    objective: Number | list[Number] | None


def check(task: Task, rows: Sequence[Row], *, rounded: bool = False) -> Verdict:
    """Every rule that the rows break. With `rounded`, times that are not whole may have been rounded for printing."""
    inspection = Inspection(task, rows, rounded)
    violations = inspection.violations
    if not inspection.is_complete:
        return Verdict(violations, {}, None)
    values = criteria_of(task, inspection)
    for criterion, formula in task.problem.bounds:
        if not inspection.at_most(values[criterion], bound := stated_value(formula, task.instance.parameters)):
            violations.append(
                f"{criterion} is {rounded_text(values[criterion])}, above its bound {rounded_text(bound)}"
            )
    return Verdict(violations, {str(name): value for name, value in values.items()}, objective_of(task, values))
