"""A table's cells as text, whatever file they came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from sched_cli.model.errors import InputError
from sched_cli.model.limits import MAX_TABLE_CELLS

TOO_MANY_CELLS = (
    f"the table has more cells than the limit of {MAX_TABLE_CELLS:,}; remove what the problem does not need"
)
HEAD_ROWS = 100  # the headings are among these


class Stored(str):
    """A number that a workbook stores as one, so that its point is a decimal point in any language."""


class Unreadable(str):
    """A cell without a value. The text says why."""


class Merge(NamedTuple):
    """Merged cells, by their first and last row and column from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]  # cells are stripped, and a row may be shorter than its neighbours
    lines: Sequence[int]  # where each row of the file begins, from 1
    separator: str | None = None  # in text
    sheet: str | None = None  # in a workbook
    merges: Sequence[Merge] = ()
    remarks: Sequence[str] = ()  # for the user, if this grid is the one that is read
    is_transposed: bool = False  # rows are the file's columns

    def transposed(self, most: int | None = None) -> "Grid":
        """The first columns, or all, as rows."""
        if most is None and len(self.rows) * max(map(len, self.rows), default=0) > MAX_TABLE_CELLS:
            raise InputError(TOO_MANY_CELLS)
        rows = [list(cells) for cells in zip_longest(*(row[:most] for row in self.rows), fillvalue="")]
        merges = [Merge(left, top, right, bottom) for top, left, bottom, right in self.merges]
        return replace(self, rows=rows, merges=merges, is_transposed=True)

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int, column: int | None = None) -> str:
        line, position = (column, row) if self.is_transposed else (row, column)
        parts = [] if line is None else [f"{'line' if self.sheet is None else 'row'} {self.lines[line]}"]
        parts += [] if position is None else [f"column {position + 1}"]
        return ", ".join(parts if self.sheet is None else [f"sheet '{self.sheet}'", *parts])


def looks_numeric(cell: str) -> bool:
    return cell.lstrip("-+−.,[ ")[:1].isdigit()


class Candidate(NamedTuple):
    """One way to see a file as a table: a separator or a sheet. Its head is enough to judge it by."""

    head: Grid
    whole: Callable[[], Grid]
