"""The entries of a table, whose times may be dates, and what has been moved in it since it was planned."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sched_cli.model.errors import InputError
from sched_cli.model.judgement import Entry, TableRow
from sched_cli.model.numbers import Number, is_close, rounded_text
from sched_cli.model.task import Task


def entries_in(task: Task, table: Sequence[TableRow]) -> tuple[list[Entry], list[str]]:
    """The entries, and the moves in words. A time that still shows what was planned keeps all its digits."""
    dates = [date for row in table for date in (row.starts_at, row.ends_at) if date]
    if dates and task.clock is None:
        raise InputError(
            "the schedule has dates, but the instance has no 'origin' and 'unit'; give those that it was solved with"
        )
    # A spreadsheet that saves a CSV file drops the seconds.
    precision = timedelta(seconds=1 if any(date.second for date in dates) else 60)
    names, ids = task.instance.machine_names, set(task.ids)

    def time(date: datetime | None, number: Number | None, planned: Number | None) -> Number | None:
        if date is None or task.clock is None:
            return planned if planned is not None and number is not None and is_close(planned, number) else number
        shown = None if planned is None else task.clock.date_at(planned)
        return planned if shown and abs(shown - date) < precision else task.clock.time_of(date)

    entries, moves = [], []
    for entry, starts_at, ends_at, planned in table:
        start = time(starts_at, entry.start, planned.start if planned else None)
        kept_end = None
        if planned and start is not None and planned.start is not None and planned.end is not None:
            kept_end = planned.end - planned.start + start
        end = time(ends_at, entry.end, kept_end)
        if planned and end != kept_end:
            end = time(ends_at, entry.end, planned.end)
        # In CSV, a name that a spreadsheet would take for a formula has an apostrophe before it.
        job = entry.job if entry.job in ids else entry.job.removeprefix("'")
        machine = (
            entry.machine.removeprefix("'")
            if isinstance(entry.machine, str) and entry.machine not in names
            else entry.machine
        )
        entries.append(entry := entry._replace(job=job, machine=machine, start=start, end=end))
        if planned and (was := _where(task, planned, is_numbered=True)) != (
            now := _where(task, entry, is_numbered=False)
        ):
            moves.append(f"{job} was planned {was}, and is now {now}")
    return entries, moves


def _where(task: Task, entry: Entry, is_numbered: bool) -> str:
    names, machine = task.instance.machine_names, entry.machine
    if is_numbered and isinstance(machine, int) and 1 <= machine <= len(names):
        machine = names[machine - 1]
    place = f"on {'machine ' * (not names)}{machine} " if task.machines > 1 else ""
    return f"{place}from {moment_text(task, entry.start)} to {moment_text(task, entry.end)}"


def moment_text(task: Task, time: Number | None) -> str:
    if time is None:
        return "an open time"
    date = task.clock.date_at(time) if task.clock else None
    return str(date).removesuffix(":00") if date else rounded_text(time, 12)
