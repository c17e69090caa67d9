"""A result for a terminal: what was asked, what was proved, the values, and then the schedule or the front."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from sched_cli.model.numbers import Number, is_close, is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.result import Point, Result, Status, ideal, price_of_fairness, ratios
from sched_cli.model.schedule import Row
from sched_cli.model.task import Task
from sched_cli.render.front_view import FrontView
from sched_cli.render.terminal import Terminal
from sched_cli.render.terminal.front import front_plots, front_table
from sched_cli.render.terminal.gantt import GanttChart
from sched_cli.render.terminal.schedule_table import rejected_jobs, schedule_table
from sched_cli.render.terminal.screen import Column, Lines, Screen
from sched_cli.render.text import counted, percent, short_number, stated_number
from sched_cli.render.timeline import Timeline

_STYLES = {
    Status.OPTIMAL: "green",
    Status.APPROXIMATE: "cyan",
    Status.FEASIBLE: "yellow",
    Status.INFEASIBLE: "red",
    Status.UNKNOWN: "yellow",
}


def result_text(terminal: Terminal, result: Result, task: Task, point: int | None = None) -> str:
    """For a front, `point` (from 1) adds that point's schedule."""
    screen = Screen(terminal)
    return screen.page(_sections(screen, result, task, point))


def _sections(screen: Screen, result: Result, task: Task, point: int | None) -> Iterator[Lines]:
    yield screen.heading(result.instance, result.problem)
    yield _verdict(screen, result, task)
    if result.front:
        yield from _front(screen, result, result.front, task, point)
    else:
        yield _values(screen, task, result.criteria or {}, result)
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
        yield [screen.text(title, "bold"), *_values(screen, task, chosen.criteria)]
        if number == result.picked and points[1:]:
            yield screen.note(_fairness(task, chosen, points))
        yield from _schedule(screen, task, chosen.schedule)
    elif points[0].schedule is not None:
        yield screen.note("--point K shows the schedule of point K.")


def _fairness(task: Task, point: Point, points: list[Point]) -> str:
    excess, share = price_of_fairness(point, points)
    relative = "" if share is None else f" ({percent(share)})"
    text = f"Price of fairness: {short_number(excess)}{relative} above the least total."
    if own := ratios(point, ideal(points)):
        named = (f"{measure.name} {short_number(ratio, 4)}" for measure, ratio in zip(task.objectives, own))
        return f"{text} Ratios to each one's own optimum: {', '.join(named)}."
    return text


def _schedule(screen: Screen, task: Task, rows: Sequence[Row] | None) -> Iterator[Lines]:
    if rows is None:
        return
    timeline = Timeline(task, rows)
    if rows:
        yield GanttChart(screen, timeline).lines()
        yield schedule_table(screen, timeline)
    yield rejected_jobs(screen, timeline)


def _verdict(screen: Screen, result: Result, task: Task) -> Lines:
    status = screen.text(result.status, f"bold {_STYLES[result.status]}")
    lines = screen.wrap(status.append(f": {_meaning(result, task)}"))
    if result.message:
        lines += screen.wrap(screen.text(result.message))
    if result.solver is not None:
        traits = [result.method, "floating point" if result.arithmetic == "float" else None]
        lines += screen.note(", ".join(filter(None, [f"by {result.solver}", *traits, _duration(result.seconds)])))
    return lines


def _values(screen: Screen, task: Task, criteria: Mapping[str, Number], result: Result | None = None) -> Lines:
    """Each criterion with its part in the problem; with a result, also its objective, bound and gap."""
    rows = [(name, value, _role(task, name, value)) for name, value in criteria.items()]
    objective = result.objective if result else None
    if objective is not None and not isinstance(objective, list) and _is_combination(task):
        rows.insert(0, ("objective", objective, "minimised"))
    if result and result.bound is not None and result.status is not Status.OPTIMAL and not is_infinite(result.bound):
        first = objective[0] if isinstance(objective, list) else objective
        rows.append(("lower bound", result.bound, "" if first is None else _gap(first, result.bound)))
    return screen.table(
        [
            Column("", [screen.clip(name, screen.width // 3) for name, _, _ in rows], numeric=False),
            Column("", [screen.text(stated_number(value), "bold") for _, value, _ in rows]),
            Column("", [role for _, _, role in rows], numeric=False),
        ]
    )


def _meaning(result: Result, task: Task) -> str:
    status, points = result.status, counted(result.count or 0, "point")
    if status is Status.OPTIMAL:
        if task.goal is Goal.FEASIBILITY:
            return "this schedule meets every bound"
        return f"the whole front, {points}" if result.front else "proved"
    if status is Status.APPROXIMATE:
        within = f"proved within {percent(result.epsilon or 0)} of"
        return f"{points}, {within} every point of the true front" if result.front else f"{within} the optimum"
    if status is Status.FEASIBLE and result.gap is not None:
        return f"{points}; the true front may be better by up to {percent(result.gap)} of each criterion's range"
    if status is Status.FEASIBLE:
        return f"{points}; the true front may have more or better" if result.front else "not proved optimal"
    return "no schedule exists" if status is Status.INFEASIBLE else "nothing found within the limits"


def _is_combination(task: Task) -> bool:
    terms = task.problem.terms
    return task.goal is Goal.MINIMUM and (len(terms) > 1 or any(term.coefficient != 1 for term in terms))


def _role(task: Task, name: str, value: Number) -> str:
    roles = []
    objectives = [measure.name for measure in task.objectives]
    if name in objectives and task.goal is Goal.LEXICOGRAPHIC:
        roles.append(f"minimised, priority {objectives.index(name) + 1}")
    elif name in objectives and task.goal is Goal.MINIMUM and not _is_combination(task):
        roles.append("minimised")
    if limits := [limit.value for limit in task.limits if limit.measure.name == name]:
        limit = min(limits)
        slack = 0 if isinstance(value, float) and is_close(limit, value) else Fraction(limit) - Fraction(value)
        roles.append(f"≤ {short_number(limit)}, slack {short_number(slack)}")
    return "; ".join(roles)


def _gap(value: Number, bound: Number) -> str:
    """As a share of the value, where signs let a share mean something."""
    gap = Fraction(value) - Fraction(bound)
    share = f" ({percent(gap / Fraction(value))})" if bound >= 0 and value > 0 else ""
    return f"gap {short_number(gap)}{share}"


def _duration(seconds: float) -> str:
    if seconds < 0.001:
        return "under 1 ms"
    return f"{seconds * 1000:.0f} ms" if seconds < 0.9995 else f"{seconds:.1f} s"
