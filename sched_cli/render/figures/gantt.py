"""The Gantt chart as a figure. Time runs from 0 to 1, and machine k lies around the height k, downwards."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from rich.cells import cell_len

from sched_cli.render.figures.style import GREY, INK, lettering, mark_axis
from sched_cli.render.palette import COLOURS, colour
from sched_cli.render.timeline import Activity, Bar, Slot, Timeline

WIDTH = 7.0  # inches: the text width of a page
MAX_HEIGHT = 8.0
MAX_OUTLINED = 150  # slots on a machine; more get hairlines
MAX_VECTORS = 5_000  # bars; more are drawn as an image inside the file

_THICKNESS = 0.7
_LABEL_SIZE = 8
_LETTER_WIDTH = 0.62 * _LABEL_SIZE
_MIN_CLIPPED = 5  # letters, below which a shortened name says nothing
_POINTS_ACROSS = (WIDTH - 0.7) * 72
_SETUP: dict[str, Any] = {"facecolor": "#f2f2f2", "edgecolor": GREY, "hatch": "/////", "linewidth": 0}


class Box(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float

    @property
    def corners(self) -> list[tuple[float, float]]:
        return [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]


Boxes = list[tuple[Bar, Box]]


def gantt_figure(timeline: Timeline) -> Figure:
    machines = len(timeline.machines)
    depth = max(len(slot.bars) for slots in timeline.machines for slot in slots)
    inches_each = min(max(0.7 if machines == 1 else 0.45, 0.28 * min(depth, 6)), MAX_HEIGHT / machines)
    figure = Figure(figsize=(WIDTH, 1.2 + inches_each * machines))
    axes = figure.add_subplot(xlim=(-0.004, 1.01), ylim=(machines + 0.6, 0.45))
    keys = list(_draw(axes, timeline, inches_each * 72))
    numbers = range(1, machines + 1, 1 + machines // 50)
    axes.set_yticks(numbers, [lettering(timeline.machine_names[number - 1], 16) for number in numbers])
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    mark_axis(axes.xaxis, timeline.scale, 12, "time")
    if keys:
        widest = max(len(str(key.get_label())) for key in keys)
        figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), max(1, 100 // (widest + 7))))
    return figure


def _draw(axes: Axes, timeline: Timeline, points_each: float) -> Iterator[Artist]:
    """Draw every layer, and yield the legend's entries. Each machine is so many points high."""
    boxes = [
        (bar, _box(timeline, machine, slot, lane))
        for machine, slots in enumerate(timeline.machines, 1)
        for slot in slots
        for lane, bar in enumerate(slot.bars)
    ]
    busiest = max(sum(len(slot.bars) or 1 for slot in slots) for slots in timeline.machines)
    outlined = busiest <= MAX_OUTLINED and points_each > 6
    yield from _draw_bars(axes, timeline, boxes, outlined)
    yield from _draw_setups(axes, timeline)
    yield from _draw_batches(axes, timeline)
    yield from _draw_late(axes, [box for bar, box in boxes if timeline.is_late(bar)], outlined, points_each)
    details = {detail for bar, box in boxes for detail in _draw_label(axes, timeline, bar, box, points_each)}
    yield from (Patch(visible=False, label=detail) for detail in sorted(details))


def _box(timeline: Timeline, machine: int, slot: Slot, lane: int = 0) -> Box:
    """The jobs of a parallel batch lie one under the other."""
    height = _THICKNESS / (len(slot.bars) or 1)
    top = machine - _THICKNESS / 2 + lane * height
    return Box(timeline.scale.position(slot.start), timeline.scale.position(slot.end), top, top + height)


def _draw_bars(axes: Axes, timeline: Timeline, boxes: Boxes, outlined: bool) -> Iterator[Artist]:
    _, names, keys = timeline.colouring
    fills = to_rgba_array([entry.fill for entry in COLOURS])[[keys[bar.job] % len(COLOURS) for bar, _ in boxes]]
    corners: Any = np.array([box.corners for _, box in boxes])  # an array is taken in bulk, though not annotated so
    # A bar with next to no width is seen by its outline alone.
    line = 0.8 if outlined else 0.25
    is_wide = (corners[:, 1, :1] - corners[:, 0, :1]) * _POINTS_ACROSS > (2 if outlined else 1.5)
    bars = PolyCollection(corners, facecolors=fills, edgecolors=np.where(is_wide, to_rgba_array("white"), fills))
    bars.set(linewidth=line if outlined or is_wide.any() else 0.05, rasterized=len(boxes) > MAX_VECTORS)
    axes.add_collection(bars, autolim=False)
    for key, name in enumerate(names[: len(COLOURS)]):
        yield Patch(facecolor=colour(key).fill, label=lettering(name, 30))
    if len(names) > len(COLOURS):
        yield Patch(visible=False, label=f"{len(names) - len(COLOURS):,} more repeat these")


def _draw_late(axes: Axes, late: list[Box], outlined: bool, points_each: float) -> Iterator[Artist]:
    """A mark in each bar's upper right corner, or above a bar that has no room for it."""
    if late:
        across = [max(box.right - 0.012, (box.left + box.right) / 2) for box in late]
        down = [min(box.top + 5.5 / points_each, (box.top + box.bottom) / 2) if outlined else box.top for box in late]
        style: dict[str, Any] = {"markersize": 6.5, "markeredgecolor": "white"} if outlined else {"markersize": 2.5}
        yield from axes.plot(across, down, "v", color=INK, label="late", rasterized=len(late) > MAX_VECTORS, **style)


def _draw_label(axes: Axes, timeline: Timeline, bar: Bar, box: Box, points_each: float) -> list[str]:
    """The job's name, with its details if they fit and upright if it must be. Returns what the details mean."""
    width, height = (box.right - box.left) * _POINTS_ACROSS, (box.bottom - box.top) * points_each
    if min(width, height) < _LABEL_SIZE:
        return []
    details = {text: f"{sign}  {meaning}" for text, sign, meaning in timeline.details(bar)}
    name, room = lettering(bar.row.job), int((max(width, height) - 2) / _LETTER_WIDTH)
    clipped = lettering(bar.row.job, max(room, _MIN_CLIPPED))
    for label, shown in (name + "".join(details), details), (name, {}), (clipped, {}):
        length = cell_len(label) * _LETTER_WIDTH + 2
        if length <= max(width, height):
            middle = ((box.left + box.right) / 2, (box.top + box.bottom) / 2)
            text = axes.text(*middle, label, size=_LABEL_SIZE, ha="center", va="center", in_layout=False)
            text.set(rotation=90 * (length > width), color=colour(timeline.colouring.keys[bar.job]).lettering)
            return list(shown.values())
    return []


def _draw_setups(axes: Axes, timeline: Timeline) -> Iterator[Artist]:
    boxes = [
        _box(timeline, machine, slot).corners
        for machine, slots in enumerate(timeline.machines, 1)
        for slot in slots
        if slot.activity is Activity.SETUP
    ]
    if boxes:
        axes.add_collection(PolyCollection(boxes, rasterized=len(boxes) > MAX_VECTORS, **_SETUP), autolim=False)
        yield Patch(label="setup", **_SETUP)


def _draw_batches(axes: Axes, timeline: Timeline) -> Iterator[Artist]:
    frames = []
    for machine, slots in enumerate(timeline.machines, 1):
        for batch, members in groupby(slots, lambda slot: slot.batch):
            if batch is not None:
                first, *rest = (_box(timeline, machine, slot) for slot in members)
                frames.append(first._replace(right=(first, *rest)[-1].right, bottom=first.top + _THICKNESS))
    if 0 < len(frames) <= MAX_OUTLINED * len(timeline.machines):
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 1.1 if len(frames) < 40 else 0.4}
        axes.add_collection(PolyCollection([frame.corners for frame in frames], **style), autolim=False)
        yield Patch(label="batch", **style)
