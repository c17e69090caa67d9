"""A solver's schedule in the user's terms."""

from operator import itemgetter

from sched_cli.model.schedule import Row, Schedule
from sched_cli.model.task import Feature, Task

_MACHINE_START_AND_END = itemgetter(1, 2, 3)
_START_AND_END = itemgetter(2, 3)


def rows_of(task: Task, schedule: Schedule) -> list[Row]:
    """The rows by machine and time, or in a shop by time, with the batches numbered in that order."""
    ids = task.ids
    if Feature.RESUMING in task.features:
        schedule = [
            piece._replace(start=start, end=end)
            for piece in schedule
            for start, end in task.calendars[piece.machine].stretches(piece.start, piece.end)
        ]
    # In a shop only the order of the list tells how a job's operations of length 0 follow its route.
    pieces = sorted(schedule, key=_START_AND_END if task.problem.is_shop else _MACHINE_START_AND_END)
    if task.batches:
        numbers: dict[int | None, int] = {}
        rows = [
            Row(ids[job], machine + 1, start, end, numbers.setdefault(batch, len(numbers) + 1))
            for job, machine, start, end, batch, _ in pieces
        ]
    else:
        rows = [Row(ids[job], machine + 1, start, end) for job, machine, start, end, _, _ in pieces]
    if task.problem.is_controllable:
        for row, piece in zip(rows, pieces):
            row.compression = piece.compression
    if names := task.instance.machine_names:
        for row in rows:
            row.machine_name = names[row.machine - 1]
    if clock := task.clock:
        for row in rows:
            row.starts_at, row.ends_at = clock.date_at(row.start), clock.date_at(row.end)
    return rows
