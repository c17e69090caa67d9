"""A result: its summary, and then its schedule or its front."""

from collections.abc import Iterator, Sequence

from sched_cli.model.result import Point, Result
from sched_cli.model.schedule import Row
from sched_cli.model.task import Task
from sched_cli.render.front_view import FrontView
from sched_cli.render.terminal import summary
from sched_cli.render.terminal.front_plot import front_plots
from sched_cli.render.terminal.front_table import front_table
from sched_cli.render.terminal.gantt import gantt_chart
from sched_cli.render.terminal.schedule_table import schedule_table
from sched_cli.render.terminal.screen import Lines, Screen
from sched_cli.render.timeline import Timeline


def result_text(screen: Screen, result: Result, task: Task, point: int | None = None) -> str:
    """For a front, `point` (from 1) adds that point's schedule."""
    return screen.page(_sections(screen, result, task, point))


def _sections(screen: Screen, result: Result, task: Task, point: int | None) -> Iterator[Lines]:
    yield summary.heading(screen, result.instance, result.problem)
    yield summary.verdict(screen, result, task)
    if result.front:
        yield from _front(screen, result, result.front, task, point)
    else:
        yield summary.values(screen, task, result.criteria or {}, result)
        yield from _schedule(screen, task, result.schedule)


def _front(screen: Screen, result: Result, points: list[Point], task: Task, point: int | None) -> Iterator[Lines]:
    number = point if point is not None else result.picked or (1 if len(points) == 1 else None)
    if len(points) > 1:
        view = FrontView(result, task)
        yield from front_plots(screen, view, number)
        yield front_table(screen, view, number)
    if number is not None:
        chosen = points[number - 1]
        title = f"Point {number} of {len(points):,}" + ", picked" * (number == result.picked)
        yield [screen.text(title, "bold"), *summary.values(screen, task, chosen.criteria)]
        yield from _schedule(screen, task, chosen.schedule)
    elif points[0].schedule is not None:
        yield screen.note("--point K shows the schedule of point K.")


def _schedule(screen: Screen, task: Task, rows: Sequence[Row] | None) -> Iterator[Lines]:
    if rows:
        timeline = Timeline(task, rows)
        yield gantt_chart(screen, timeline)
        yield schedule_table(screen, timeline)
