"""A schedule as every chart and table of it needs it: what each machine does when, who owns it and what is late."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum
from fractions import Fraction
from itertools import groupby
from operator import add, attrgetter
from typing import NamedTuple

from sched_cli.model.numbers import Number, at_most
from sched_cli.model.problem import natural_order
from sched_cli.model.schedule import Row
from sched_cli.model.task import Task
from sched_cli.render.palette import COLOURS
from sched_cli.render.scale import Scale
from sched_cli.render.text import short_number


class Activity(Enum):
    WORK = "work"
    SETUP = "setup"
    IDLE = "idle"


class Bar(NamedTuple):
    row: Row
    job: int
    part: int  # which of the job's pieces or operations, from 1; 0 if it has only one
    is_last: bool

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

    @property
    def batch(self) -> int | None:
        return self.bars[0].row.batch if self.bars else None


class Colouring(NamedTuple):
    by: str  # "agent", "family" or "job"; empty where all jobs look alike
    names: Sequence[str]  # for the legend; empty where the colours only tell neighbours apart
    keys: Sequence[int]  # by job: its colour, and its index among the names


class Timeline:
    def __init__(self, task: Task, rows: Sequence[Row]) -> None:
        self.task = task
        bars = _bars(task, rows)
        self.part_name = "operation" if task.problem.is_shop and not any(task.preemptive) else "piece"
        self.colouring = _colouring(task, bars)
        self.due = _due_dates(task)
        self.completion = _completions(task, bars)
        ends = [bar.row.end for bar in bars]
        # The task begins with the first release. The wait for it is shown unless it would fill most of the chart.
        opening = task.instance.start
        self.start = opening if 2 * Fraction(task.start) <= opening + Fraction(max(ends)) else task.start
        self.scale = Scale.covering(ends, self.start)
        by_machine: list[list[Bar]] = [[] for _ in range(task.machines)]
        for bar in bars:
            by_machine[bar.row.machine - 1].append(bar)
        self.bars = [bar for own in by_machine for bar in own]
        self.machines = [list(self._slots(own)) for own in by_machine]
        self.machine_names = task.instance.machine_names or [f"M{number + 1}" for number in range(task.machines)]

    def is_late(self, bar: Bar) -> bool:
        """Whether the bar ends a job that misses its due date."""
        due = self.due[bar.job]
        return due is not None and bar.is_last and not at_most(self.completion[bar.job], due)

    def details(self, bar: Bar) -> Iterator[tuple[str, str, str]]:
        """What may follow the job's name on its bar: the text, its sign in the legend, and what that means."""
        if bar.part:
            yield f":{bar.part}", ":n", self.part_name
        if bar.compression:
            yield f" «{short_number(bar.compression, 3)}", "«n", "compressed by"

    def _slots(self, bars: list[Bar]) -> Iterator[Slot]:
        task, free = self.task, self.start
        in_parallel = task.batches is not None and not task.batches.serial
        for block in _blocks(task, bars):
            start = block[0].row.start
            if start > free and (setup := max(task.setup_time(bar.job, free) for bar in block)):
                ready = start if at_most(start, free + setup) else free + setup
                yield Slot(Activity.SETUP, free, ready)
                free = ready
            for together in [block] if in_parallel else ([bar] for bar in block):
                row = together[0].row
                if not at_most(row.start, free):
                    yield Slot(Activity.IDLE, free, row.start)
                yield Slot(Activity.WORK, row.start, row.end, together)
                free = row.end
        if not at_most(self.scale.high, free):
            yield Slot(Activity.IDLE, free, self.scale.high)


def owners(agents: frozenset[str]) -> str:
    return "+".join(sorted(agents, key=natural_order))


def _bars(task: Task, rows: Sequence[Row]) -> list[Bar]:
    """In order of time."""
    index = {name: job for job, name in enumerate(task.ids)}
    parts = Counter(row.job for row in rows)
    seen = [0] * len(index)
    bars = []
    for row in sorted(rows, key=attrgetter("start", "end")):
        job, total = index[row.job], parts[row.job]
        seen[job] += 1
        bars.append(Bar(row, job, seen[job] if total > 1 else 0, seen[job] == total))
    return bars


def _blocks(task: Task, bars: list[Bar]) -> list[list[Bar]]:
    """One machine's bars, cut wherever a setup may fall: before each batch or group."""
    if task.batches is not None:
        return [list(block) for _, block in groupby(bars, lambda bar: bar.row.batch)]
    if (group := task.group) is not None:
        return [list(block) for _, block in groupby(bars, lambda bar: group[bar.job])]
    return [bars] if bars else []


def _completions(task: Task, bars: list[Bar]) -> list[Number]:
    completion = [task.start] * len(task.ids)
    with_batch = task.batches is not None and not task.batches.item_availability
    batch_ends = {(bar.row.machine, bar.row.batch): bar.row.end for bar in bars} if with_batch else {}
    for row, job, _, _ in bars:
        completion[job] = batch_ends[row.machine, row.batch] if with_batch else row.end
    return list(map(add, completion, task.delivery)) or completion


def _due_dates(task: Task) -> list[Number | None]:
    """Each job's earliest due date among those that some criterion looks at."""
    dues: list[Number | None] = [None] * len(task.ids)
    for agent in {criterion.agent for criterion in task.problem.criteria if "d" in criterion.job_keys}:
        for job, data in enumerate(task.instance.jobs):
            if agent is None or agent in task.agents[job]:
                due, known = data.value("d", agent), dues[job]
                dues[job] = due if known is None else min(known, due)
    return dues


def _colouring(task: Task, bars: list[Bar]) -> Colouring:
    """By agent; failing that by family; failing that by job, where jobs come in parts that the eye must find."""
    teams = sorted(set(task.agents), key=lambda agents: (not agents, len(agents), natural_order(owners(agents))))
    if len(teams) > 1:
        key = {agents: index for index, agents in enumerate(teams)}
        labels = [f"agent{'s' * (len(agents) > 1)} {owners(agents)}" if agents else "no agent" for agents in teams]
        return Colouring("agent", labels, [key[own] for own in task.agents])
    families = [job.family or "" for job in task.instance.jobs]
    if len(names := sorted(set(families), key=natural_order)) > 1:
        index = {name: position for position, name in enumerate(names)}
        labels = [f"family {name}" if name else "no family" for name in names]
        return Colouring("family", labels, [index[family] for family in families])
    return _by_job(task, [bar.job for bar in bars if bar.part == 1])


def _by_job(task: Task, split: list[int]) -> Colouring:
    """The split jobs take the colours in the order of their starts, so that neighbours differ. The rest share one."""
    keys = [0] * len(task.ids)
    if not split:
        return Colouring("", [], keys)
    reserved = int(len(split) < len(keys))
    for rank, job in enumerate(split):
        keys[job] = reserved + rank % (len(COLOURS) - reserved)
    names = ["whole jobs"] * reserved + [task.ids[job] for job in split]
    return Colouring("job", names if len(names) <= len(COLOURS) else [], keys)
