"""One page that needs no network: a Gantt chart to zoom into and, for a front, its points to choose from.

The data goes into the page as JSON, and `page.js` draws it with Plotly. A user's text is only ever set as text.
"""

import json
import re
from collections.abc import Callable
from datetime import datetime
from importlib.resources import files
from typing import Any

from sched_cli.model.clock import SECONDS_IN
from sched_cli.model.numbers import Number, to_float
from sched_cli.model.result import Point, Result
from sched_cli.model.task import Task
from sched_cli.render.dates import DateScale
from sched_cli.render.front_view import FrontView, extent_of
from sched_cli.render.layout import Layout
from sched_cli.render.palette import COLOURS
from sched_cli.render.scale import Scale
from sched_cli.render.text import plain, short_number, stated_number
from sched_cli.render.timeline import Activity, Timeline

_MOST_BOXES = 300_000  # of all charts; past them, the other points of a front show only their criteria
_TICKS = 8
_EPOCH = datetime(1970, 1, 1)

Data = dict[str, Any]


def report(result: Result, task: Task, point: int | None = None) -> bytes:
    """The result must hold a schedule or a front. The page opens at this point of it, from 1."""
    from plotly.offline import get_plotlyjs

    solutions: list[Result | Point] = [*result.front] if result.front else [result]
    first = (point or result.picked or 1) - 1
    stride = 1 + sum(len(own.schedule or ()) for own in solutions) // _MOST_BOXES
    data = {
        "instance": plain(result.instance),
        "problem": result.problem,
        "status": f"{result.status}: {_meaning(result)}",
        "colours": [colour[:2] for colour in COLOURS],
        "first": first,
        "front": _front(FrontView(result, task)) if solutions[1:] else None,
        "solutions": [
            _solution(task, own, with_chart=index == first or not index % stride) for index, own in enumerate(solutions)
        ],
    }
    own_files = files(__package__)
    parts = {
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "library": get_plotlyjs(),
        "script": own_files.joinpath("page.js").read_text("utf-8"),
    }
    page = own_files.joinpath("page.html").read_text("utf-8")
    return re.sub(r"/\* (data|library|script) \*/", lambda found: parts[found[1]], page).encode()


def _meaning(result: Result) -> str:
    if result.front:
        return f"{len(result.front):,} points, {extent_of(result)}"
    if result.bound is None or result.bound == result.objective:
        return "proved" if result.status == "optimal" else "not proved optimal"
    return f"no schedule is below {short_number(result.bound)}"


def _axis(scale: Scale) -> tuple[Data, Callable[[Number], float]]:
    """Plotly's own axis where floats can hold the values, and otherwise positions with our ticks."""
    if isinstance(scale, DateScale):
        origin, seconds = (scale.clock.origin - _EPOCH).total_seconds(), SECONDS_IN[scale.clock.unit]
        return {"type": "date"}, lambda time: round(1000 * (origin + to_float(time) * seconds))
    if scale.is_everyday:
        return {"type": "linear"}, lambda value: max(-1e300, min(to_float(value), 1e300))
    ticks = scale.ticks(_TICKS)
    return {"tickvals": [tick.position for tick in ticks], "ticktext": [tick.label for tick in ticks]}, scale.position


def _front(view: FrontView) -> Data:
    axes = [_axis(scale) for scale in view.scales]
    return {
        "names": view.names,
        "planes": view.planes,
        "axes": [axis for axis, _ in axes],
        "points": [[place(value) for (_, place), value in zip(axes, point.objective)] for point in view.points],
        "bounds": [[place(value) for (_, place), value in zip(axes, bound)] for bound in view.lower_bounds],
        "proved": [bool(point.proved) for point in view.points],
    }


def _solution(task: Task, solution: Result | Point, with_chart: bool) -> Data:
    criteria = []
    for criterion in task.problem.criteria:
        owner = f"agent {criterion.agent}" if criterion.agent else "all jobs"
        criteria.append([owner, str(criterion), stated_number((solution.criteria or {})[str(criterion)])])
    return {"criteria": criteria, "chart": _chart(Timeline(task, solution.schedule or [])) if with_chart else None}


def _chart(timeline: Timeline) -> Data:
    """A box is a start, an end, a top, a bottom and the number of its bar, or -1."""
    layout, (axis, place), task = Layout(timeline), _axis(timeline.scale), timeline.task
    numbers = {id(bar): number for number, bar in enumerate(timeline.bars)}
    facts = [timeline.facts(bar) for bar in timeline.bars]
    headings = [heading for heading in (facts[0] if facts else ()) if any(own[heading] for own in facts)]
    boxes = {activity.value: own for activity, own in layout.boxes.items() if own} | {"late": layout.late}
    return {
        "axis": axis | {"range": [place(timeline.start), place(timeline.scale.high)]},
        "lanes": [plain(lane.name) for lane in timeline.lanes],
        "legend": list(map(plain, timeline.colouring.names)),
        "headings": headings,
        "bars": [
            [
                plain(task.ids[bar.job]),
                f"{timeline.part_name} {bar.part}" if bar.part else "",
                plain(timeline.machine_names[bar.row.machine - 1]),
                timeline.colouring.keys[bar.job],
                [plain(own[heading]) for heading in headings],
            ]
            for bar, own in zip(timeline.bars, facts)
        ],
        "boxes": {
            name: [
                [place(slot.start), place(slot.end), round(top, 3), round(bottom, 3), numbers.get(id(bar), -1)]
                for slot, top, bottom, bar in own
            ]
            for name, own in boxes.items()
        },
        "work": Activity.WORK.value,
        "loads": [
            [plain(name), to_float(capacity), list(map(place, times)), list(map(to_float, amounts))]
            for (name, capacity, _), times, amounts in timeline.loads
        ],
        "rejected": list(map(plain, timeline.rejections())),
    }
