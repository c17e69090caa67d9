"""A schedule as every chart and table of it needs it: what each machine does when, who owns it and what is late."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, groupby, islice, pairwise
from operator import add, attrgetter
from typing import NamedTuple

from sched_cli.model.calendar import Calendar, Interval
from sched_cli.model.numbers import Number, at_most
from sched_cli.model.schedule import Row
from sched_cli.model.task import Feature, Resource, Task
from sched_cli.render.dates import DateScale, date_text, length_text
from sched_cli.render.palette import colouring_of
from sched_cli.render.scale import Scale
from sched_cli.render.text import short_number

MAX_BREAKS = 1_000  # on a machine; shifts never end, so more are left out


class Activity(Enum):
    WORK = "work"
    SETUP = "setup"
    IDLE = "idle"
    BREAK = "break"
    PAUSE = "paused by a break"
    BLOCKED = "blocked"  # by a job that waits for its next machine
    LAG = "time lag"  # of the next job
    HELD = "held back"  # the next job is ready, but earliness counts


@dataclass(slots=True)
class Bar:
    """An operation with its pauses, or a piece of a preempted job."""

    row: Row
    job: int
    part: int = 0  # which of the job's pieces or operations, from 1; 0 if it has only one
    is_last: bool = True
    arrives: Number = 0  # when the job is released, or its previous part ends
    changeover: Number = 0
    paused: Number = 0
    blocks_until: Number | None = None

    @property
    def compression(self) -> Number | None:
        """Every row of a job carries the total, which is shown once."""
        return (self.is_last and self.row.compression) or None


class Slot(NamedTuple):
    """A stretch of one machine's time. Work has one bar, or all those of a parallel batch."""

    activity: Activity
    start: Number
    end: Number
    bars: Sequence[Bar] = ()
    cause: Bar | None = None  # of a setup, a pause or a wait

    @property
    def batch(self) -> int | None:
        return self.bars[0].row.batch if self.bars else None


class Lane(NamedTuple):
    """One machine. Its slots fill the time from the start of the chart to its end."""

    name: str
    slots: Sequence[Slot]
    breaks: Sequence[Interval]  # each in full
    due: Sequence[tuple[Bar, Number]]  # the last bars of the jobs whose earliness counts, with their due dates


class Load(NamedTuple):
    """How much of a resource is in use from each of these times to the next."""

    resource: Resource
    times: Sequence[Number]
    amounts: Sequence[Number]


class Timeline:
    def __init__(self, task: Task, rows: Sequence[Row]) -> None:
        self.task = task
        bars, self._parts = _bars(task, rows)
        self.part_name = "operation" if task.problem.is_shop and not any(task.preemptive) else "piece"
        self.colouring = colouring_of(task, [bar.job for bar in bars if bar.part == 1])
        self.rejected = [job for job in task.rejection_prices if job not in self._parts]
        self.due = _due_dates(task)
        self._ends = _ends(task, bars)
        self.completion = list(map(add, self._ends, task.delivery)) or self._ends
        agents = {criterion.agent for criterion in task.problem.criteria if criterion.quantity == "E"}
        self._with_earliness = {job for job in self._parts if None in agents or agents & task.agents[job]}
        self.start, self.scale = self._extent([bar.row.end for bar in bars] or [task.start])
        self.machine_names = task.instance.machine_names or [f"M{number + 1}" for number in range(task.machines)]
        self.hides_breaks = False
        by_machine: dict[int, list[Bar]] = defaultdict(list)
        for bar in bars:
            by_machine[bar.row.machine - 1].append(bar)
        machines = sorted(by_machine) or [0] if task.problem.environment == "Pinf" else range(task.machines)
        self.bars = [bar for machine in machines for bar in by_machine[machine]]
        self.lanes = [self._lane(machine, by_machine[machine]) for machine in machines]

    @cached_property
    def loads(self) -> list[Load]:
        loads = []
        for resource in self.task.resources:
            changes: dict[Number, Number] = defaultdict(int, {self.start: 0, self.scale.high: 0})
            for bar in self.bars:
                if need := resource.need[bar.job]:
                    changes[bar.row.start] += need
                    changes[bar.row.end] -= need
            times = sorted(changes)
            loads.append(Load(resource, times, list(accumulate(changes[time] for time in times))))
        return loads

    @property
    def lags(self) -> list[tuple[Bar, Bar]]:
        """The last bar of a job and the first of another, wherever a time lag parts them."""
        parts = self._parts
        return [(parts[before][-1], parts[after][0]) for before, after in self.task.lags if after in parts]

    def is_late(self, bar: Bar) -> bool:
        """Whether the bar ends a job that misses its due date."""
        due = self.due[bar.job]
        return due is not None and bar.is_last and not at_most(self.completion[bar.job], due)

    def ends_late(self, bar: Bar, slot: Slot) -> bool:
        """Whether the bar is late, and this is its last stretch."""
        return self.is_late(bar) and not (bar.paused and slot.end < bar.row.end)

    def details(self, bar: Bar) -> Iterator[tuple[str, str, str]]:
        """What may follow the job's name on its bar: the text, its sign in the legend, and what that means."""
        if bar.part:
            yield f":{bar.part}", ":n", self.part_name
        if bar.compression:
            yield f" «{short_number(bar.compression, 3)}", "«n", "compressed by"

    def facts(self, bar: Bar) -> dict[str, str]:
        """The bar's times and lengths under their headings; empty where the problem gives one no meaning."""
        task, row, job, is_first = self.task, bar.row, bar.job, bar.part < 2
        due, done = self.due[job] if bar.is_last else None, self.completion[job]
        waits = task.batches is not None and task.batches.serial and not task.batches.item_availability
        is_early = due is not None and job in self._with_earliness and not at_most(due, done)
        lag = self._lag_before(bar)
        return {
            "release": self.time_text(task.release[job] if is_first and Feature.RELEASES in task.features else None),
            "lag ends": self.time_text(lag[1] if lag else None),
            "setup": self.length_text(bar.changeover),
            "start": self.time_text(row.start, with_weekday=True),
            "end": self.time_text(row.end, is_end=row.end > row.start),
            "paused": self.length_text(bar.paused),
            "blocks until": self.time_text(bar.blocks_until, is_end=True),
            "done": self.time_text(done if bar.is_last and (waits or task.delivery) else None, is_end=True),
            "compressed": self.length_text(bar.compression),
            "deadline": self.time_text(task.hard_deadline[job] if bar.is_last else None, is_end=True),
            "due": self.time_text(due, is_end=True),
            "early by": self.length_text(Fraction(due or 0) - Fraction(done) if is_early else 0),
            "late by": self.length_text(Fraction(done) - Fraction(due or 0) if self.is_late(bar) else 0),
            "holds": ", ".join(f"{name} {short_number(need[job])}" for name, _, need in task.resources if need[job]),
        }

    def time_text(self, time: Number | None, is_end: bool = False, with_weekday: bool = False) -> str:
        if time is None:
            return ""
        return date_text(self.task.clock, time, is_end, with_weekday) if self.task.clock else short_number(time)

    def length_text(self, length: Number | None) -> str:
        if not length:
            return ""
        return length_text(self.task.clock, length) if self.task.clock else short_number(length)

    def rejections(self) -> list[str]:
        """Each rejected job's name, with its price."""
        return [f"{self.task.ids[job]} ({short_number(self.task.rejection_prices[job])})" for job in self.rejected]

    def _extent(self, ends: list[Number]) -> tuple[Number, Scale]:
        """The wait for the first release, and the due dates of early jobs, are shown unless they dwarf the work."""
        task, last = self.task, Fraction(max(ends))
        start = task.instance.start if 2 * Fraction(task.start) <= task.instance.start + last else task.start
        dues = (self.due[job] or 0 for job in self._with_earliness)
        ends = [*ends, *(due for due in dues if last < due <= 2 * last - Fraction(start))]
        if task.clock and task.clock.date_at(start) and task.clock.date_at(max(ends)):
            return start, DateScale(start, max(ends), task.clock)
        return start, Scale.covering(ends, start)

    def _lane(self, machine: int, bars: list[Bar]) -> Lane:
        calendar = self.task.calendars[machine] if self.task.calendars else Calendar()
        breaks = list(islice(calendar.breaks_within(self.start, self.scale.high), MAX_BREAKS + 1))
        slots = list(self._slots(machine, bars, calendar))
        if len(breaks) > MAX_BREAKS:
            breaks, self.hides_breaks = [], True
        elif breaks:
            slots = [part for slot in slots for part in _cut(slot, calendar)]
        dues = [(bar, self.due[bar.job] or 0) for bar in bars if bar.is_last and bar.job in self._with_earliness]
        dues = [(bar, due) for bar, due in dues if self.start <= due <= self.scale.high]
        return Lane(self.machine_names[machine], slots, breaks, dues)

    def _slots(self, machine: int, bars: list[Bar], calendar: Calendar) -> Iterator[Slot]:
        """As if breaks only made things last longer. A setup begins as soon as the machine is free."""
        task, free, before = self.task, self.start, None
        in_parallel = task.batches is not None and not task.batches.serial
        for block in _blocks(task, bars):
            first, start = block[0], block[0].row.start
            if task.changeovers:
                first.changeover, before = task.changeovers.between(machine, before, first.job), first.job
            if start > free and (setup := first.changeover or max(task.setup_time(bar.job, free) for bar in block)):
                ready = calendar.after_work(free, setup)
                ready = start if at_most(start, ready) else ready
                yield Slot(Activity.SETUP, free, ready, cause=first)
                free = ready
            for together in [block] if in_parallel else ([bar] for bar in block):
                bar = together[0]
                if not at_most(bar.row.start, free):
                    yield from self._waits(free, bar)
                yield Slot(Activity.WORK, bar.row.start, free := bar.row.end, together)
                if bar.blocks_until is not None:
                    yield Slot(Activity.BLOCKED, free, free := bar.blocks_until, cause=bar)
        if not at_most(self.scale.high, free):
            yield Slot(Activity.IDLE, free, self.scale.high)

    def _waits(self, free: Number, bar: Bar) -> Iterator[Slot]:
        """Why the machine does nothing from this time until the bar."""
        start, stages = bar.row.start, list[tuple[Activity, Number]]()
        if lag := self._lag_before(bar):
            stages += [(Activity.IDLE, lag[0]), (Activity.LAG, lag[1])]
        if self._with_earliness:
            ready = max([bar.arrives, *(self._ends[job] for job in self.task.predecessors.get(bar.job, ()))])
            stages += [(Activity.IDLE, ready), (Activity.HELD, start)]
        for activity, until in *stages, (Activity.IDLE, start):
            if not at_most(until := min(until, start), free):
                yield Slot(activity, free, free := until, cause=bar)

    def _lag_before(self, bar: Bar) -> Interval | None:
        """Of the time lags before a job's first bar, the one that ends last."""
        task, job = self.task, bar.job
        befores = task.predecessors.get(job, ()) if task.lags and bar.part < 2 else ()
        lags = [(self._ends[own], self._ends[own] + lag) for own in befores if (lag := task.lags.get((own, job)))]
        return max(lags, key=lambda lag: lag[1], default=None)


def _bars(task: Task, rows: Sequence[Row]) -> tuple[list[Bar], dict[int, list[Bar]]]:
    """In order of time: all the bars, and each scheduled job's. The rows of an operation that pauses make one bar."""
    index = {name: job for job, name in enumerate(task.ids)}
    bars, parts = list[Bar](), dict[int, list[Bar]]()
    resuming, blocking = Feature.RESUMING in task.features, Feature.BLOCKING in task.features
    for row in sorted(rows, key=attrgetter("start", "end")):
        own = parts.setdefault(job := index[row.job], [])
        if own and resuming and _resumes(task, own, row):
            own[-1].paused += row.start - own[-1].row.end
            own[-1].row = replace(own[-1].row, end=row.end)
        else:
            own.append(Bar(row, job, arrives=own[-1].row.end if own else task.release[job]))
            bars.append(own[-1])
    for own in parts.values():
        for part, (bar, following) in enumerate(pairwise(own), 1):
            bar.part, following.part, bar.is_last = part, part + 1, False
            if blocking and not at_most(following.row.start, bar.row.end):
                bar.blocks_until = following.row.start
    return bars, parts


def _resumes(task: Task, bars: list[Bar], row: Row) -> bool:
    """Whether the row goes on with the job's last operation. Only in a job shop may the next use the same machine."""
    last = bars[-1]
    if last.row.machine != row.machine or task.problem.environment not in ("J", "FJ"):
        return last.row.machine == row.machine
    length = task.operations[last.job][len(bars) - 1].get(row.machine - 1, 0)
    return not at_most(last.row.start + last.paused + length, last.row.end)


def _cut(slot: Slot, calendar: Calendar) -> Iterator[Slot]:
    """The slot's stretches of working time, and the breaks between them."""
    start = slot.start
    for begin, end in calendar.breaks_within(slot.start, slot.end):
        if start < begin:
            yield slot._replace(start=start, end=begin)
        begin, start = max(begin, start), min(end, slot.end)
        yield (
            Slot(Activity.PAUSE, begin, start, cause=slot.bars[0]) if slot.bars else Slot(Activity.BREAK, begin, start)
        )
    if start < slot.end or start == slot.start:
        yield slot._replace(start=start)


def _blocks(task: Task, bars: list[Bar]) -> list[list[Bar]]:
    """One machine's bars, cut wherever a setup may fall: before each batch, group or changeover."""
    if task.batches is not None:
        return [list(block) for _, block in groupby(bars, lambda bar: bar.row.batch)]
    if (group := task.group) is not None:
        return [list(block) for _, block in groupby(bars, lambda bar: group[bar.job])]
    return [[bar] for bar in bars] if task.changeovers or not bars else [bars]


def _ends(task: Task, bars: list[Bar]) -> list[Number]:
    """By job: when it, or the batch that it waits for, is done."""
    ends = [task.start] * len(task.ids)
    with_batch = task.batches is not None and not task.batches.item_availability
    batch_ends = {(bar.row.machine, bar.row.batch): bar.row.end for bar in bars} if with_batch else {}
    for bar in bars:
        ends[bar.job] = batch_ends[bar.row.machine, bar.row.batch] if with_batch else bar.row.end
    return ends


def _due_dates(task: Task) -> list[Number | None]:
    """Each job's earliest due date among those that some criterion looks at."""
    dues: list[Number | None] = [None] * len(task.ids)
    for agent in {criterion.agent for criterion in task.problem.criteria if "d" in criterion.job_keys}:
        for job, data in enumerate(task.instance.jobs):
            if agent is None or agent in task.agents[job]:
                due, known = data.value("d", agent), dues[job]
                dues[job] = due if known is None else min(known, due)
    return dues
