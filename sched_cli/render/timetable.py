"""The schedule as a table to hand out, in CSV or as a workbook. `check` reads both back."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any, NamedTuple

from sched_cli.model.numbers import Number, absolute, simplify, to_float
from sched_cli.model.result import Point, Result
from sched_cli.model.task import Task
from sched_cli.render.csv_results import inert_text
from sched_cli.render.palette import owners
from sched_cli.render.text import plain, script_number
from sched_cli.render.timeline import Bar, Timeline

Cell = str | Number | datetime | None
Table = Sequence[Sequence[Cell]]

# The columns that begin so keep what the solver chose, in exact numbers, for `check` to compare with.
_PLANNED = "planned "
_DATE_FORMAT = "yyyy-mm-dd hh:mm"
_FIRST_DATE = datetime(1900, 3, 1)  # a spreadsheet has no earlier ones
_LARGEST_STORED = 10**15  # a spreadsheet keeps 15 digits
_WIDEST = 60  # characters of a column


class Timetable(NamedTuple):
    result: Result
    task: Task
    point: int | None = None  # of a front, from 1

    @property
    def solution(self) -> Result | Point:
        return self.result.front[self.point - 1] if self.result.front and self.point else self.result

    def as_csv(self) -> bytes:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_csv_text, row) for row in self._plan(self._timeline()))
        # Excel reads a file as UTF-8 only if it begins with the mark.
        return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")

    def as_workbook(self) -> bytes:
        from openpyxl import Workbook

        book, file, timeline = Workbook(write_only=True), io.BytesIO(), self._timeline()
        headings, *rows = self._plan(timeline)
        _add_sheet(book, "Plan", [[str(heading).capitalize() for heading in headings], *rows], is_filtered=True)
        _add_sheet(book, "Summary", list(self._summary(timeline)))
        if self.result.front:
            _add_sheet(book, "Front", self._front(self.result.front))
        book.save(file)
        return file.getvalue()

    def _timeline(self) -> Timeline:
        return Timeline(self.task, self.solution.schedule or [])

    def _plan(self, timeline: Timeline) -> Table:
        """A row for each operation, or piece of a preempted job, and for each rejected job. No column is empty."""
        records = [self._record(timeline, bar) for bar in timeline.bars]
        records += [self._job(job) | {"status": "rejected"} for job in timeline.rejected]
        criteria = "; ".join(f"{name}={script_number(value)}" for name, value in (self.solution.criteria or {}).items())
        records[0] |= {_PLANNED + "criteria": criteria, _PLANNED + "problem": self.result.problem}
        keys = [key for key in records[0] if any(record.get(key) is not None for record in records)]
        return [keys, *([record.get(key) for key in keys] for record in records)]

    def _job(self, job: int) -> dict[str, Cell]:
        task = self.task
        agent = owners(task.agents[job]) if task.problem.agents else None
        return {"job": task.ids[job], "agent": agent or None, "family": task.instance.jobs[job].family}

    def _record(self, timeline: Timeline, bar: Bar) -> dict[str, Cell]:
        row, due = bar.row, timeline.due[bar.job] if bar.is_last else None
        unit = f" ({self.task.clock.unit})" if self.task.clock else ""
        lateness = None if due is None else simplify(Fraction(timeline.completion[bar.job]) - Fraction(due))
        return self._job(bar.job) | {
            "step": bar.part or None,
            "machine": row.machine_name or row.machine,
            "batch": row.batch,
            "compression": row.compression,
            "setup" + unit: bar.changeover or None,
            "start": self._moment(row.start),
            "end": self._moment(row.end),
            "due": None if due is None else self._moment(due),
            "lateness" + unit: lateness,
            "status": None if due is None else "late" if timeline.is_late(bar) else "on time",
            _PLANNED + "machine": row.machine,
            _PLANNED + "start": script_number(row.start),
            _PLANNED + "end": script_number(row.end),
        }

    def _moment(self, time: Number) -> Cell:
        return (self.task.clock and self.task.clock.date_at(time)) or time

    def _summary(self, timeline: Timeline) -> Iterable[Sequence[Cell]]:
        result, bars = self.result, timeline.bars
        facts: dict[str, Cell] = {
            "Instance": result.instance,
            "Problem": result.problem,
            "Status": result.status.value,
            "Point of the front": f"{self.point} of {result.count}" if self.point else None,
            **(self.solution.criteria or {}),
            "Lower bound": result.bound,
            "Unit": self.task.clock and self.task.clock.unit,
            "First start": self._moment(min(bar.row.start for bar in bars)) if bars else None,
            "Last end": self._moment(max(bar.row.end for bar in bars)) if bars else None,
            "Jobs": len(self.task.ids),
            "Late jobs": sum(map(timeline.is_late, bars)) if any(due is not None for due in timeline.due) else None,
            "Rejected jobs": len(timeline.rejected) if self.task.rejection_prices else None,
        }
        return ((name, value) for name, value in facts.items() if value is not None)

    def _front(self, points: Sequence[Point]) -> Table:
        rows: Table = [
            [number, *point.criteria.values(), "in Plan" if number == self.point else None]
            for number, point in enumerate(points, 1)
        ]
        return [["Point", *points[0].criteria, "Shown"], *rows]


def _csv_text(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return inert_text(cell)
    return str(cell) if isinstance(cell, datetime) else script_number(cell)


def _add_sheet(book: Any, title: str, rows: Table, is_filtered: bool = False) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    sheet, has_headings = book.create_sheet(title), title != "Summary"
    values = [[_stored(cell) for cell in row] for row in rows]
    has_seconds = any(isinstance(cell, datetime) and cell.second for row in values for cell in row)
    for number, column in enumerate(zip(*values), 1):
        shape = sheet.column_dimensions[get_column_letter(number)]
        shape.width = min(_WIDEST, 4 + max(len(str(cell)) for cell in column))
        shape.hidden = str(column[0]).lower().startswith(_PLANNED)
    if has_headings:
        sheet.freeze_panes = "A2"
    if is_filtered:  # Sorting through the filter takes the hidden columns along.
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(values[0]))}{len(values)}"
    bold, left = Font(bold=True), Alignment(horizontal="left")
    for index, row in enumerate(values):
        cells: list[Any] = [WriteOnlyCell(sheet, value) for value in row]
        for position, (cell, value) in enumerate(zip(cells, row)):
            if isinstance(value, str):
                cell.data_type = "s"  # never a formula
            elif isinstance(value, datetime):
                cell.number_format = _DATE_FORMAT + ":ss" * has_seconds
            if (index if has_headings else position) == 0:
                cell.font = bold
            elif not has_headings:
                cell.alignment = left
        sheet.append(cells)


def _stored(cell: Cell) -> str | int | float | datetime | None:
    """What a spreadsheet cannot hold as a date or a number becomes text."""
    if cell is None or isinstance(cell, str):
        return cell and plain(cell)
    if isinstance(cell, datetime):
        return cell if cell >= _FIRST_DATE else str(cell)
    if absolute(cell) >= _LARGEST_STORED:
        return script_number(cell)
    return cell if isinstance(cell, int) else to_float(cell)
