"""The Gantt chart as a figure, above a strip for each resource. Time runs from 0 to 1."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from rich.cells import cell_len

from sched_cli.render.dates import DateScale
from sched_cli.render.figures.style import GREY, INK, lettering, mark_axis
from sched_cli.render.layout import MAX_LINES, Box, Layout, Spot
from sched_cli.render.palette import COLOURS, colour
from sched_cli.render.text import short_number
from sched_cli.render.timeline import Activity, Load, Timeline

WIDTH = 7.0  # inches: the text width of a page
MAX_HEIGHT = 8.0
MAX_OUTLINED = 150  # slots on a machine; more get hairlines
MAX_VECTORS = 5_000  # bars; more are drawn as an image inside the file
MAX_RESOURCES = 8
MAX_REJECTED = 20  # names

_STRIP = 0.5  # inches for a resource
_LABEL_SIZE = 8
_LETTER_WIDTH = 0.62 * _LABEL_SIZE
_MIN_CLIPPED = 5  # letters, below which a shortened name says nothing
# What has no face colour here takes that of its job.
_STYLES: dict[Activity, dict[str, Any]] = {
    Activity.BREAK: {"facecolor": "#e2e2e2", "zorder": 0.4},
    Activity.SETUP: {"facecolor": "#fafafa", "edgecolor": GREY, "hatch": "/////"},
    Activity.PAUSE: {},
    Activity.BLOCKED: {"alpha": 0.4},
    Activity.HELD: {"facecolor": "white", "edgecolor": GREY, "linewidth": 0.6},
    Activity.LAG: {"facecolor": "#bbbbbb"},
}
_FILLS = to_rgba_array([entry.fill for entry in COLOURS])


def gantt_figure(timeline: Timeline) -> Figure:
    lanes, loads = timeline.lanes, timeline.loads[:MAX_RESOURCES]
    depth = max(len(slot.bars) for lane in lanes for slot in lane.slots)
    inches_each = min(max(0.7 if len(lanes) == 1 else 0.45, 0.28 * min(depth, 6)), MAX_HEIGHT / len(lanes))
    heights = [inches_each * len(lanes), *[_STRIP] * len(loads)]
    notes, is_dated = _notes(timeline), isinstance(timeline.scale, DateScale)
    figure = Figure(figsize=(WIDTH, 1.2 + sum(heights) + 0.1 * len(loads) + 0.15 * len(notes)))
    axes, *strips = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    axes.set(xlim=(-0.004, 1.01), ylim=(len(lanes) - 0.4, -0.55))
    heights_named = range(0, len(lanes), 1 + len(lanes) // 50)
    names = [lettering(lanes[height].name, 16) for height in heights_named]
    axes.set_yticks(heights_named, names)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    margin = max(map(cell_len, [*names, *(lettering(load.resource.name, 16) + "00" for load in loads)]))
    keys = list(_Painter(axes, timeline, (WIDTH - 0.55) * 72 - margin * _LETTER_WIDTH, inches_each * 72).draw())
    for strip, load in zip(strips, loads):
        capacity = _draw_load(strip, timeline, load)
    keys += [capacity] if loads else []
    for own in figure.axes:
        own.grid(axis="x")
    mark_axis(figure.axes[-1].xaxis, timeline.scale, 12, "" if is_dated else "time")
    if notes:
        axes.set_title("\n".join(notes), loc="left", size=_LABEL_SIZE, color=INK)
    if keys:
        widest = max(len(str(key.get_label())) for key in keys)
        columns = min(len(keys), max(1, 100 // (widest + 7)))
        figure.legend(handles=keys, loc="outside lower center", ncols=columns)
        figure.set_figheight(figure.get_figheight() + 0.18 * ((len(keys) - 1) // columns))
    return figure


def _notes(timeline: Timeline) -> list[str]:
    """Lines about what the chart cannot show."""
    notes = ["There are too many breaks to draw."] * timeline.hides_breaks
    if hidden := timeline.loads[MAX_RESOURCES:]:
        notes.append(f"Resources not drawn: {len(hidden):,}.")
    if names := timeline.rejections():
        more = f" and {len(names) - MAX_REJECTED:,} more" * (len(names) > MAX_REJECTED)
        listed = ", ".join(lettering(name, 30) for name in names[:MAX_REJECTED])
        notes.append(f"{'Rejected' if timeline.bars else 'Every job is rejected'} (price): {listed}{more}")
    return [line for note in notes for line in textwrap.wrap(note, 90, break_long_words=False)]


def _draw_load(axes: Axes, timeline: Timeline, load: Load) -> Artist:
    """As a share of the capacity, whose line is returned."""
    name, capacity, _ = load.resource
    shares = [float(amount / capacity) if amount else 0.0 for amount in load.amounts[:-1]]
    axes.stairs(shares, list(map(timeline.scale.position, load.times)), fill=True, color="#8fa3b3")
    axes.set_yticks([0, 1], ["0", short_number(capacity, 3)], size=_LABEL_SIZE)
    axes.set_ylim(0, 1.15)
    axes.set_ylabel(lettering(name, 16), rotation=0, ha="right", va="center")
    return axes.axhline(1, color=INK, linewidth=0.7, linestyle="--", label="capacity")


class _Painter:
    """Draws on axes that are so many points wide, and so many high for each machine."""

    def __init__(self, axes: Axes, timeline: Timeline, points_across: float, points_each: float) -> None:
        self.axes, self.timeline, self.layout = axes, timeline, Layout(timeline)
        self.points_across, self.points_each = points_across, points_each
        busiest = max(sum(len(slot.bars) or 1 for slot in lane.slots) for lane in timeline.lanes)
        self.outlined = busiest <= MAX_OUTLINED and points_each > 6

    def draw(self) -> Iterator[Artist]:
        """Draw every layer, and yield the legend's entries."""
        work = self.layout.boxes[Activity.WORK]
        for layer in (self._bars, self._gaps, self._batches, self._late, self._due_dates, self._lags) if work else ():
            yield from layer()
        details = {detail for box in work for detail in self._label(box)}
        yield from (Patch(visible=False, label=detail) for detail in sorted(details))

    def _corners(self, boxes: Sequence[Box]) -> Any:
        """An array is taken in bulk, though not annotated so."""
        edges = np.array([(*self._sides(box), box.top, box.bottom) for box in boxes])
        return edges[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]

    def _sides(self, box: Box) -> tuple[float, float]:
        return self.timeline.scale.position(box.slot.start), self.timeline.scale.position(box.slot.end)

    def _place(self, spot: Spot) -> tuple[float, float]:
        return self.timeline.scale.position(spot[0]), spot[1]

    def _fills(self, boxes: Sequence[Box]) -> Any:
        return _FILLS[[self.timeline.colouring.keys[box.bar.job] % len(COLOURS) for box in boxes if box.bar]]

    def _add(self, boxes: Sequence[Box], **style: Any) -> None:
        shapes = PolyCollection(self._corners(boxes), rasterized=len(boxes) > MAX_VECTORS, **style)
        self.axes.add_collection(shapes, autolim=False)

    def _bars(self) -> Iterator[Artist]:
        boxes, names = self.layout.boxes[Activity.WORK], self.timeline.colouring.names
        fills, widths = self._fills(boxes), np.diff([self._sides(box) for box in boxes]) * self.points_across
        # A bar with next to no width is seen by its outline alone.
        is_wide = widths > (2 if self.outlined else 1.5)
        line = 0.8 if self.outlined else 0.25 if is_wide.any() else 0.05
        self._add(boxes, facecolors=fills, edgecolors=np.where(is_wide, to_rgba_array("white"), fills), linewidth=line)
        for key, name in enumerate(names[: len(COLOURS)]):
            yield Patch(facecolor=colour(key).fill, label=lettering(name, 30))
        if len(names) > len(COLOURS):
            yield Patch(visible=False, label=f"{len(names) - len(COLOURS):,} more repeat these")

    def _gaps(self) -> Iterator[Artist]:
        for activity, own in _STYLES.items():
            if boxes := self.layout.boxes[activity]:
                style: dict[str, Any] = {"facecolor": self._fills(boxes), "linewidth": 0} | own
                self._add(boxes, **style)
                if activity is Activity.PAUSE:
                    yield Line2D([], [], color=style["facecolor"][0], linewidth=3, label=activity.value)
                else:
                    style["facecolor"] = own.get("facecolor", GREY)
                    yield Patch(label=activity.value, **style)

    def _batches(self) -> Iterator[Artist]:
        if 0 < len(frames := self.layout.batches) <= MAX_OUTLINED * len(self.timeline.lanes):
            style: dict[str, Any] = {
                "facecolor": "none",
                "edgecolor": INK,
                "linewidth": 1.1 if len(frames) < 40 else 0.4,
            }
            self._add(frames, **style)
            yield Patch(label="batch", **style)

    def _late(self) -> Iterator[Artist]:
        """A mark in each bar's upper right corner, or above a bar that has no room for it."""
        if late := self.layout.late:
            across = [max(right - 0.012, (left + right) / 2) for left, right in map(self._sides, late)]
            inset = 5.5 / self.points_each * self.outlined
            down = [min(box.top + inset, (box.top + box.bottom) / 2) for box in late]
            style: dict[str, Any] = {"ms": 6.5, "markeredgecolor": "white"} if self.outlined else {"ms": 2.5}
            yield from self.axes.plot(
                across, down, "v", color=INK, label="late", rasterized=len(late) > MAX_VECTORS, **style
            )

    def _due_dates(self) -> Iterator[Artist]:
        if lines := [(self._place(end), self._place(due)) for _, end, due in self.layout.due]:
            if is_few := len(lines) <= MAX_LINES:
                self.axes.add_collection(LineCollection(lines, color=INK, linewidth=0.6), autolim=False)
            marks = [due for _, due in lines]
            yield from self.axes.plot(*zip(*marks), "D", color=INK, ms=3.5 if is_few else 1.5, label="due date")

    def _lags(self) -> Iterator[Artist]:
        arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}
        for end, start in self.layout.lags:
            self.axes.annotate("", self._place(start), self._place(end), arrowprops=arrow).set_in_layout(False)
        if self.layout.lags:
            yield Line2D([], [], color=INK, linewidth=0.7, marker=">", ms=3.5, label="follows after a lag")

    def _label(self, box: Box) -> list[str]:
        """The job's name, with its details if they fit and upright if it must be. Returns what the details mean."""
        (left, right), bar = self._sides(box), box.bar
        width, height = (right - left) * self.points_across, (box.bottom - box.top) * self.points_each
        if bar is None or min(width, height) < _LABEL_SIZE:
            return []
        details = {text: f"{sign}  {meaning}" for text, sign, meaning in self.timeline.details(bar)}
        name, room = lettering(bar.row.job), int((max(width, height) - 2) / _LETTER_WIDTH)
        clipped = lettering(bar.row.job, max(room, _MIN_CLIPPED))
        for label, shown in (name + "".join(details), details), (name, {}), (clipped, {}):
            length = cell_len(label) * _LETTER_WIDTH + 2
            if length <= max(width, height):
                middle = ((left + right) / 2, (box.top + box.bottom) / 2)
                text = self.axes.text(*middle, label, size=_LABEL_SIZE, ha="center", va="center", in_layout=False)
                text.set(rotation=90 * (length > width), color=colour(self.timeline.colouring.keys[bar.job]).lettering)
                return list(shown.values())
        return []
