"""The Gantt chart: a bar for each job where there is room, and the mix of agents over time where there is not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from sched_cli.model.numbers import Number
from sched_cli.render.palette import COLOURS
from sched_cli.render.terminal.screen import Lines, Screen
from sched_cli.render.text import counted, short_number
from sched_cli.render.timeline import Activity, Bar, Lane, Load, Slot, Timeline

MAX_MACHINES = 24
MAX_RESOURCES = 8
MAX_LANES = 4  # of a parallel batch
MAX_SHIFT = 2  # the cells by which a bar may move so that a thin one before it is seen
MIN_CLIPPED = 5  # cells, below which a shortened name says nothing
MIN_WORKING = 0.15  # the share of a cell below which it is drawn as a break

_GAP_SIGNS = {
    Activity.SETUP: "╱",
    Activity.IDLE: "·",
    Activity.BREAK: "×",
    Activity.PAUSE: "┄",
    Activity.BLOCKED: "»",
    Activity.LAG: "~",
    Activity.HELD: "_",
}
_LATE, _DUE = "!", "▲"
_LEVELS = " ▁▂▃▄▅▆▇█"


class GanttChart:
    def __init__(self, screen: Screen, timeline: Timeline) -> None:
        self.screen, self.timeline = screen, timeline
        self.machines, self.loads = timeline.lanes[:MAX_MACHINES], timeline.loads[:MAX_RESOURCES]
        names = [lane.name for lane in self.machines]
        names += [f"{load.resource.name} ≤{short_number(load.resource.capacity)}" for load in self.loads]
        self.names = [screen.clip(name, screen.width // 5) for name in names]
        self.indent = max(map(cell_len, self.names)) + 1
        self.cells = screen.width - self.indent - 1
        self.is_dense = max(len(lane.slots) for lane in self.machines) > self.cells * 2 // 3
        self.signs: dict[str, str] = {}  # those that were drawn, with their meanings

    def lines(self) -> Lines:
        lines, timeline = [], self.timeline
        for name, (first, *others) in zip(
            self.names, [*map(self._machine, self.machines), *map(self._load, self.loads)]
        ):
            lines.append(Text(set_cell_size(name, self.indent)).append(first))
            lines += [Text(" " * self.indent).append(line) for line in others]
        for kind, hidden in ("machine", timeline.lanes[MAX_MACHINES:]), ("resource", timeline.loads[MAX_RESOURCES:]):
            lines += self.screen.note(f"⋮ and {counted(len(hidden), f'more {kind}')}") if hidden else []
        lines += self.screen.axis(timeline.scale, self.cells + 1, self.indent)
        return lines + self.screen.flow(self._legend(), self.indent)

    def _machine(self, lane: Lane) -> Lines:
        lines = self._overview(lane.slots) if self.is_dense else self._bars(lane.slots)
        return [*lines, self._due_dates(lane)] if lane.due else lines

    def _due_dates(self, lane: Lane) -> Text:
        """A mark at each, followed by its job's name where there is room and no other job shares it."""
        jobs: dict[int, list[str]] = defaultdict(list)
        for bar, due in lane.due:
            jobs[self._cell(due)].append(self.screen.spell(bar.row.job))
        line = " " * min(jobs)
        for cell, following in pairwise([*sorted(jobs), self.cells + 1]):
            name, *others = jobs[cell]
            fits = not others and cell_len(name) + 1 < following - cell
            line += set_cell_size(self._sign(_DUE, "due date") + name * fits, following - cell)
        return self.screen.text(line.rstrip(), "dim")

    def _load(self, load: Load) -> Lines:
        """The peak in each cell. Only a resource that is used up gets a full one."""
        levels, steps = [0] * self.cells, len(_LEVELS) - 2
        for (start, end), amount in zip(pairwise(load.times), load.amounts):
            level = 1 + int(steps * amount / load.resource.capacity) if amount else 0
            left = min(self._cell(start), self.cells - 1)
            for cell in range(left, max(self._cell(end), left + 1)) if level else ():
                levels[cell] = max(levels[cell], level)
        self._sign("▂▅█", "share of a resource in use")
        return [self.screen.text("".join(_LEVELS[level] if level else "·" for level in levels), "dim")]

    def _cell(self, time: Number) -> int:
        return round(self.timeline.scale.position(time) * self.cells)

    def _bars(self, slots: Sequence[Slot]) -> Lines:
        spans = list(zip(slots, self._widths(slots)))
        lanes = min(max(len(slot.bars) for slot in slots), MAX_LANES, MAX_MACHINES // len(self.machines)) or 1
        lines = [self._lane(spans, lane, lane == lanes - 1) for lane in range(lanes)]
        if any(slot.batch for slot in slots):
            lines.append(self._brackets(spans))
        return lines

    def _lane(self, spans: list[tuple[Slot, int]], lane: int, takes_the_rest: bool) -> Text:
        """The jobs of a parallel batch lie one under the other, a lane each."""
        line, blank = Text(), 0
        for slot, width in spans:
            bars = slot.bars[lane : None if takes_the_rest else lane + 1]
            if width and (bars or not slot.bars):
                line.append(" " * blank)
                line.append(self._bar(slot, bars, width) if bars else self._gap(slot.activity, width))
                blank = 0
            else:
                blank += width
        return line

    def _widths(self, slots: Sequence[Slot]) -> Iterator[int]:
        """Each slot's cells. One that is too thin for a cell borrows it from its neighbours, within reason."""
        cursor = 0
        for index, slot in enumerate(slots):
            end = self._cell(slot.end)
            room = self.cells - min(len(slots) - 1 - index, MAX_SHIFT)
            right = max(cursor, min(max(end, min(cursor + 1, end + MAX_SHIFT)), room))
            yield right - cursor
            cursor = right

    def _bar(self, slot: Slot, bars: Sequence[Bar], width: int) -> Text:
        fill, style = self.screen.paint(self.timeline.colouring.keys[bars[0].job])
        late = self._sign(_LATE, "late") if any(self.timeline.ends_late(bar, slot) for bar in bars) else ""
        room = width - len(late)
        edge = self.screen.spell("▏" if self.screen.in_colour else "│") if room > 1 else ""
        room -= len(edge)
        label = self._label(bars, room)
        room -= cell_len(label)
        if label and room > 2:
            label, room = f"{label}{late} ", room - 1
        else:
            label += late
        return Text.assemble((edge + label + fill * room, style))

    def _label(self, bars: Sequence[Bar], room: int) -> str:
        """The job's name, with as many of its details as fit."""
        bar = bars[0]
        others = [(f" +{len(bars) - 1}", "+n", "more in the batch")] if bars[1:] else []
        label = self.screen.spell(bar.row.job)
        if cell_len(label) > room:
            return self.screen.clip(bar.row.job, room) if room >= MIN_CLIPPED else ""
        for detail, sign, meaning in [*others, *self.timeline.details(bar)]:
            if cell_len(label) + len(detail) <= room:
                label += self.screen.spell(detail)
                self._sign(sign, meaning)
        return label

    def _gap(self, activity: Activity, width: int) -> Text:
        return self.screen.text(self._sign(_GAP_SIGNS[activity], activity.value) * width, "dim")

    def _brackets(self, spans: list[tuple[Slot, int]]) -> Text:
        line = ""
        for batch, members in groupby(spans, lambda span: span[0].batch):
            width = sum(width for _, width in members)
            if batch is None or width < 2:
                line += " " * width
                continue
            self._sign("└─┘", "batch")
            label = next((text for text in (f" {batch} ", str(batch)) if len(text) <= width - 2), "")
            line += f"└{label.center(width - 2, '─')}┘"
        return self.screen.text(line.rstrip(), "dim")

    def _overview(self, slots: Sequence[Slot]) -> Lines:
        """One colour or gap in each cell, with error diffusion, so that a rare one keeps its share of the line."""
        line = Text()
        error: dict[int | Activity, float] = defaultdict(float)
        for shares in map(_of_working_time, self._shares(slots)):
            for kind, share in shares.items():
                error[kind] = max(-1.0, min(error[kind], 1.0)) + share
            shown = max(shares, key=error.__getitem__, default=Activity.IDLE)
            error[shown] -= 1
            line.append(self._gap(shown, 1) if isinstance(shown, Activity) else self.screen.swatch(shown, 1))
        late = {
            min(int(self.timeline.scale.position(slot.end) * self.cells), self.cells - 1)
            for slot in slots
            for bar in slot.bars
            if self.timeline.ends_late(bar, slot)
        }
        if not late:
            return [line]
        sign = self._sign(_LATE, "late")
        return [line, self.screen.text("".join(sign if cell in late else " " for cell in range(max(late) + 1)), "red")]

    def _shares(self, slots: Sequence[Slot]) -> list[dict[int | Activity, float]]:
        """For each cell, how much of it each colour and each kind of gap takes."""
        shares: list[dict[int | Activity, float]] = [defaultdict(float) for _ in range(self.cells)]
        position, keys, left = self.timeline.scale.position, self.timeline.colouring.keys, 0.0
        for slot in slots:
            right = min(position(slot.end) * self.cells, self.cells)
            kinds: Sequence[int | Activity] = [keys[bar.job] for bar in slot.bars] or [slot.activity]
            while left < right:
                cell = int(left)
                stop = min(right, cell + 1)
                for kind in kinds:
                    shares[cell][kind] += (stop - left) / len(kinds)
                left = stop
        return shares

    def _sign(self, sign: str, meaning: str) -> str:
        self.signs[sign] = meaning
        return sign

    def _legend(self) -> Iterator[Text]:
        screen, (by, names, _) = self.screen, self.timeline.colouring
        for key, name in enumerate(names[: len(COLOURS)]):
            yield screen.swatch(key).append(f" {screen.clip(name, 22)}")
        if len(names) > len(COLOURS):
            yield screen.text(f"{len(names) - len(COLOURS):,} more repeat these", "dim")
        elif by and not names:
            yield screen.text(f"shaded by {by}", "dim")
        for sign, meaning in self.signs.items():
            yield screen.text(f"{sign * 2 if sign in _GAP_SIGNS.values() else sign} {meaning}", "dim")
        if self.is_dense:
            yield screen.text("jobs too thin to tell apart", "italic")
        if self.timeline.hides_breaks:
            yield screen.text("too many breaks to draw", "italic")
        if self.timeline.scale.logarithmic:
            yield screen.text("logarithmic time", "italic")


def _of_working_time(shares: dict[int | Activity, float]) -> dict[int | Activity, float]:
    """A cell is a break only if nearly all of it is. Otherwise the nights would hide the work of the days."""
    working = {kind: share for kind, share in shares.items() if kind not in (Activity.BREAK, Activity.PAUSE)}
    total = sum(working.values())
    if len(working) == len(shares):
        return shares
    if total < MIN_WORKING:
        return {max(shares, key=shares.__getitem__): 1.0}
    return {kind: share / total for kind, share in working.items()}
