"""A front as a figure, with a panel for each plane. Shapes, not only colours, tell the kinds of point apart."""

from itertools import compress
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sched_cli.model.task import Task
from sched_cli.render.figures.style import GREY, INK, criterion_label, mark_axis
from sched_cli.render.front_view import FrontView
from sched_cli.render.palette import COLOURS

MAX_NUMBERED = 20  # points
PANELS_ACROSS = 3

_BLUE, _ORANGE, _GREEN = (entry.fill for entry in COLOURS[:3])
_RED = COLOURS[5].fill

Spots = list[tuple[float, float]]


def front_figure(view: FrontView, task: Task) -> Figure:
    planes = view.planes
    columns, rows = min(len(planes), PANELS_ACROSS), -(-len(planes) // PANELS_ACROSS)
    figure = Figure(figsize=(5.2, 3.9) if len(planes) == 1 else (7.0, 0.7 + 2.2 * rows))
    for index, (across, up) in enumerate(planes, 1):
        axes = figure.add_subplot(rows, columns, index, xlim=(-0.06, 1.08), ylim=(-0.07, 1.09))
        _draw_plane(axes, view, view.positions(across, up), view.floor(across, up))
        for axis, criterion in ((axes.xaxis, across), (axes.yaxis, up)):
            title = criterion_label(task, view.names[criterion])
            mark_axis(axis, view.scales[criterion], 8 if len(planes) == 1 else 5, title)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=min(len(labels), 4 if labels[5:] else 5), handlelength=1.3
    )
    return figure


def _draw_plane(axes: Axes, view: FrontView, spots: Spots, floor: Spots) -> None:
    def draw(chosen: Spots, label: str, marker: str, size: float, **style: Any) -> None:
        if chosen:
            axes.plot(*zip(*chosen), linestyle="none", marker=marker, markersize=size, label=label, **style)

    axes.grid()
    size = 6 if len(spots) <= 60 else 3
    if len(view.names) == 2:
        # All that lies above and to the right of these steps is dominated.
        axes.step(*zip(*sorted(spots)), where="post", color=GREY, linewidth=0.7)
    if floor:
        steps = [(floor[0][0], 1.09), *floor, (1.08, floor[-1][1])]
        axes.step(*zip(*steps), where="post", color=_RED, linewidth=0.9, label="lower bound")
        across, up = zip((-0.06, 1.09), *steps)
        axes.fill_between(across, up, -0.07, step="post", color=_RED, alpha=0.07, linewidth=0)
    draw(
        [spot for spot, point in zip(spots, view.points) if point.proved],
        "proved",
        "s",
        size + 3,
        color=_GREEN,
        markerfacecolor="none",
    )
    if view.supported is None:
        draw(spots, "point", "o", size, color=_BLUE)
    else:
        draw(list(compress(spots, view.supported)), "supported", "o", size, color=_BLUE, zorder=3)
        others = [spot for spot, is_supported in zip(spots, view.supported) if not is_supported]
        draw(others, "unsupported", "o", size, color=_ORANGE, markerfacecolor="white", markeredgewidth=size / 5)
    if view.picked is not None:
        draw([spots[view.picked - 1]], "picked", "D", 9, color=INK, markerfacecolor="none", zorder=4)
    lows, highs = zip(*((min(values), max(values)) for values in zip(*spots)))
    draw([lows], "ideal", "*", 9, color=_GREEN, zorder=1.9)
    draw([highs], "nadir", "x", 6, color=INK, zorder=1.9)
    if len(spots) <= MAX_NUMBERED:
        for number, spot in enumerate(spots, 1):
            if not _is_crowded(spot, spots, 0.045 if len(view.planes) == 1 else 0.11):
                axes.annotate(str(number), spot, xytext=(5, 6), textcoords="offset points", size=7.5, color=INK)


def _is_crowded(spot: tuple[float, float], spots: Spots, reach: float) -> bool:
    """Whether another point lies where this one's number would go, above and to the right."""
    return sum(0 <= x - spot[0] < reach and 0 <= y - spot[1] < reach for x, y in spots) > 1
