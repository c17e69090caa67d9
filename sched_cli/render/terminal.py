"""A result for a person at a terminal."""

from rich.console import Console

from sched_cli.model.numbers import rounded_text
from sched_cli.model.result import Result
from sched_cli.model.task import Task
from sched_cli.render.text import plain


def show(console: Console, result: Result, task: Task | None, *, point: int | None = None) -> None:
    """Print the result; for a front, `point` (from 1) adds that point's schedule."""
    lines = [result.instance, result.problem or "", f"{result.status} {result.message or ''}"]
    lines += [f"{name} = {rounded_text(value)}" for name, value in (result.criteria or {}).items()]
    points = result.front or []
    lines += ["  ".join(map(rounded_text, entry.objective)) for entry in points]
    rows = points[point - 1].schedule if points and point else result.schedule
    lines += [f"{row.job}  M{row.machine}  {rounded_text(row.start)}  {rounded_text(row.end)}" for row in rows or []]
    console.out("\n".join(map(plain, lines)), highlight=False)
