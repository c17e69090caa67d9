"""Gantt charts and fronts as SVG, PNG or PDF. matplotlib is an extra, so import this package only to draw."""

import io

from matplotlib.figure import Figure

from sched_cli.model.numbers import Number
from sched_cli.model.result import Point, Result
from sched_cli.model.task import Task
from sched_cli.render.figures.front import front_figure
from sched_cli.render.figures.gantt import gantt_figure
from sched_cli.render.figures.style import criterion_label, lettering, number_label, paper_style
from sched_cli.render.front_view import FrontView, extent_of
from sched_cli.render.text import is_rounded, short_number
from sched_cli.render.timeline import Timeline

_TITLED_CRITERIA = 3
# Without a date, one result always gives the same bytes.
_METADATA = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}


def picture(result: Result, task: Task, format: str, point: int | None = None) -> bytes:
    """The result's Gantt chart or front; with `point` (from 1), the Gantt chart of that point of the front."""
    file = io.BytesIO()
    with paper_style():
        figure_of(result, task, point).savefig(file, format=format, metadata=_METADATA[format])
    return file.getvalue()


def figure_of(result: Result, task: Task, point: int | None = None) -> Figure:
    """The result must hold a schedule, or a front that has this point."""
    title = lettering(result.instance, 36)
    points = result.front or []
    if points[1:] and point is None:
        figure = front_figure(FrontView(result, task), task)
        figure.suptitle(f"{title}: {len(points):,} points ({extent_of(result)})")
        return figure
    solution: Result | Point = result
    if points:
        number = 1 if point is None else point
        solution, title = points[number - 1], f"{title}, point {number} of {len(points):,}"
    assert solution.schedule is not None
    figure = gantt_figure(Timeline(task, solution.schedule))
    named = [(criterion_label(task, name), value) for name, value in (solution.criteria or {}).items()]
    if isinstance(result.objective, Number) and result.objective not in [value for _, value in named[:1]]:
        named.insert(0, ("objective", result.objective))
    values = [
        f"{label} {'≈' if is_rounded(value) else '='} {number_label(short_number(value))}"
        for label, value in named[:_TITLED_CRITERIA]
    ]
    figure.suptitle(": ".join(filter(None, [title, ",  ".join(values)])) + f" ({result.status})")
    return figure
