"""A table's cells as text, whatever file they came from, and the cells of delimited text."""

import csv
import io
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, zip_longest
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

    def fill_merged_cells(self, columns: Container[int], header: int) -> None:
        """Below the headings, a value that is merged over several rows holds for each."""
        rows = self.rows
        for top, left, bottom, right in self.merges:
            if left == right and left in columns and header < top < len(rows):
                for row in range(top + 1, min(bottom + 1, len(rows))):
                    rows[row] += [""] * (left + 1 - len(rows[row]))
                    rows[row][left] = self.cell(top, left)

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


SPACES, WIDE_SPACES = " ", "  "
# Where several fit, the first wins: a comma or a space may well be part of a cell.
_SEPARATORS = ("\t", ";", "|", ",", WIDE_SPACES, SPACES)
_PADDING = " \t\n\xa0\u202f\u3000\u200b\ufeff"


def candidates(text: str) -> Iterator[Candidate]:
    if stated := re.match(r'(?i)"?sep=(.)"?[,;\t]*\n', text):
        text = text[stated.end() - 1 :]
    present = [separator for separator in _SEPARATORS if separator in text]
    # Under a separator that the text lacks, it is one column.
    absent = [separator for separator in _SEPARATORS[:3] if separator not in present]
    for separator in [stated[1]] if stated else [*present, *absent[:1]]:
        yield Candidate(_grid(text, separator, HEAD_ROWS), partial(_grid, text, separator, None))


def _grid(text: str, separator: str, most: int | None) -> Grid:
    rows, lines, cells = [], [], 0
    for line, row in islice(_rows(text, separator, is_strict=most is None), most):
        if (cells := cells + len(row) + 1) > MAX_TABLE_CELLS:
            raise InputError(TOO_MANY_CELLS)
        rows.append([cell.strip(_PADDING) for cell in row])
        lines.append(line)
    return Grid(rows, lines, separator)


def _rows(text: str, separator: str, is_strict: bool) -> Iterator[tuple[int, list[str]]]:
    if separator == WIDE_SPACES:
        yield from enumerate((re.split(r"\s{2,}", line.strip()) for line in io.StringIO(text)), 1)
        return
    source = (
        (line.strip().replace("\t", " ") for line in io.StringIO(text)) if separator == SPACES else io.StringIO(text)
    )
    reader, line = csv.reader(source, delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if is_strict and reader.line_num > line:
                _refuse_swallowed_rows(row, separator, line)
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        if is_strict:
            cause = f"a cell on line {line} is longer than the limit of {csv.field_size_limit():,} characters"
            raise InputError(f"{cause}; close its quote, or shorten it") from None


def _refuse_swallowed_rows(row: list[str], separator: str, line: int) -> None:
    """A cell may span lines. One whose lines look like rows has a stray quote, and would hide those jobs."""
    for cell in row:
        later_lines = cell.split("\n")[1:]
        if any(part.count(separator) >= len(row) - 1 and re.search(r"\d", part) for part in later_lines):
            raise InputError(f"a quote opens on line {line} and takes in the rows below it; close it, or remove it")
