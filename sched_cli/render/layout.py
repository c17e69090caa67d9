"""Where a picture or a page puts the parts of a Gantt chart. Lane k, from 0, lies around the height k, downwards."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from sched_cli.model.numbers import Number
from sched_cli.render.timeline import Activity, Bar, Slot, Timeline

THICKNESS = 0.7  # of a bar
MAX_LINES = 60  # of one kind; more would hide the bars

_THIN = dict.fromkeys([Activity.PAUSE, Activity.LAG, Activity.HELD], 0.12) | {Activity.BLOCKED: 0.4, Activity.BREAK: 1}

Spot = tuple[Number, float]  # a time and a height


class Box(NamedTuple):
    slot: Slot
    top: float
    bottom: float
    bar: Bar | None = None  # the one that it shows, or that causes it


class Layout:
    def __init__(self, timeline: Timeline) -> None:
        self.boxes: dict[Activity, list[Box]] = {activity: [] for activity in Activity}
        self.batches: list[Box] = []
        for height, lane in enumerate(timeline.lanes):
            breaks = [Slot(Activity.BREAK, *interval) for interval in lane.breaks]
            for slot in *breaks, *(slot for slot in lane.slots if slot.activity not in (Activity.IDLE, Activity.BREAK)):
                self.boxes[slot.activity] += _boxes(slot, height)
            for batch, (first, *rest) in groupby(lane.slots, lambda slot: slot.batch):
                if batch is not None:
                    self.batches += _boxes(Slot(Activity.WORK, first.start, (first, *rest)[-1].end), height)
        self.late = [box for box in self.boxes[Activity.WORK] if box.bar and timeline.ends_late(box.bar, box.slot)]
        # Each from the end of a job's last bar to its due date, just under the lane.
        self.due: list[tuple[Bar, Spot, Spot]] = [
            (bar, (bar.row.end, height + THICKNESS / 2), (due, height + THICKNESS / 2 + 0.15))
            for height, lane in enumerate(timeline.lanes)
            for bar, due in lane.due
        ]
        # Each from the end of a job to the start of its successor, above the names on the bars.
        self.lags: list[tuple[Spot, Spot]] = []
        if 0 < len(lags := timeline.lags) <= MAX_LINES:
            tops = {id(box.bar): box.top + 0.12 for box in self.boxes[Activity.WORK]}
            self.lags = [((one.row.end, tops[id(one)]), (other.row.start, tops[id(other)])) for one, other in lags]


def _boxes(slot: Slot, height: int) -> Iterator[Box]:
    """The jobs of a parallel batch lie one under the other."""
    bars: Sequence[Bar | None] = slot.bars or [slot.cause]
    thickness = _THIN.get(slot.activity, THICKNESS)
    each, top = thickness / len(bars), height - thickness / 2
    return (Box(slot, top + index * each, top + (index + 1) * each, bar) for index, bar in enumerate(bars))
