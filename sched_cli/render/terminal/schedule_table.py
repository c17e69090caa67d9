"""The schedule as a table, machine by machine, with the columns that its problem gives a meaning."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from sched_cli.render.palette import owners
from sched_cli.render.terminal.screen import Column, Lines, Screen
from sched_cli.render.text import counted, is_rounded
from sched_cli.render.timeline import Bar, Timeline

MAX_ROWS = 60
HEAD, TAIL = 15, 10  # the rows that are kept of a longer schedule
MAX_REJECTED = 30  # names

# A narrow table drops the columns with the highest number first; those not listed have 3.
_SPARE = {"start": 0, "end": 0, "compressed": 1, "early by": 1, "late by": 1, "due": 2, "release": 5, "deadline": 5}


def schedule_table(screen: Screen, timeline: Timeline) -> Lines:
    bars = timeline.bars
    hidden = len(bars) - HEAD - TAIL if len(bars) > MAX_ROWS else 0
    shown = bars[:HEAD] + bars[-TAIL:] if hidden else bars
    lines = screen.table([*_places(screen, timeline, shown, bool(hidden)), *_times(screen, timeline, shown)])
    remarks = []
    if hidden:
        lines[-TAIL:-TAIL] = screen.note(f"⋮ {counted(hidden, 'more row')}")
        remarks.append(_totals(timeline))
    if not timeline.task.clock and any(is_rounded(time) for bar in shown for time in (bar.row.start, bar.row.end)):
        remarks.append("Times are rounded.")
    if remarks:
        lines += screen.note(" ".join([*remarks, "--format json gives more."]))
    return lines


def rejected_jobs(screen: Screen, timeline: Timeline) -> Lines:
    if not (names := timeline.rejections()):
        return []
    title = f"{counted(len(names), 'job')} rejected" if timeline.bars else "Every job is rejected"
    more = f" and {len(names) - MAX_REJECTED:,} more" * (len(names) > MAX_REJECTED)
    listed = screen.text(f" (price): {', '.join(names[:MAX_REJECTED])}{more}")
    return screen.wrap(screen.text(title, "bold").append(listed))


def _places(screen: Screen, timeline: Timeline, bars: Sequence[Bar], abridged: bool) -> list[Column]:
    """The columns that say where a row runs and whose it is."""
    task, keys = timeline.task, timeline.colouring.keys

    def on_change(values: list[str]) -> list[str]:
        fresh = (0, HEAD) if abridged else (0,)
        return [value if i in fresh or value != values[i - 1] else "" for i, value in enumerate(values)]

    def name(bar: Bar) -> Text:
        label = Text(screen.clip(bar.row.job, screen.width // 4))
        marked = screen.in_colour and timeline.colouring.by
        return screen.swatch(keys[bar.job], 1).append(" ").append(label) if marked else label

    machines = [timeline.machine_names[bar.row.machine - 1] if task.machines > 1 else "" for bar in bars]
    agents = [owners(task.agents[bar.job]) if timeline.colouring.by == "agent" else "" for bar in bars]
    families = [task.instance.jobs[bar.job].family or "" for bar in bars]
    return [
        Column("machine", [screen.clip(machine, screen.width // 5) for machine in on_change(machines)], False),
        Column("batch", on_change([str(bar.row.batch or "") for bar in bars]), spare=1),
        Column("job", [name(bar) for bar in bars], False),
        Column("agent", [screen.clip(agent, 16) for agent in agents], False, spare=3),
        Column("family", [screen.clip(family, 16) for family in families], False, spare=6),
        Column(timeline.part_name, [str(bar.part or "") for bar in bars], spare=4),
    ]


def _times(screen: Screen, timeline: Timeline, bars: Sequence[Bar]) -> Iterator[Column]:
    facts = list(map(timeline.facts, bars))
    for heading in facts[0]:
        cells = [screen.text(own[heading], "red" * (heading == "late by")) for own in facts]
        yield Column(heading, cells, numeric=heading != "holds", spare=_SPARE.get(heading, 3))


def _totals(timeline: Timeline) -> str:
    text = counted(len(timeline.task.ids), "job")
    if timeline.task.batches is not None:
        batches = {(bar.row.machine, bar.row.batch) for bar in timeline.bars}
        text += f" in {counted(len(batches), 'batch', 'batches')}"
    late = sum(map(timeline.is_late, timeline.bars))
    return f"{text}, {late:,} late." if late else f"{text}."
