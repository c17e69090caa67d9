"""The sheets of an XLSX workbook as tables. A formula counts by the value that was saved with it, and is never run."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple

from sched_cli.model.errors import InputError, did_you_mean, listing
from sched_cli.model.limits import MAX_TABLE_CELLS, MAX_WORKBOOK_BYTES
from sched_cli.readers.tables.grid import HEAD_ROWS, TOO_MANY_CELLS, Candidate, Grid, Merge, Stored, Unreadable

_SHOWN_DIGITS = 15  # a spreadsheet shows no more, so its 0.1 + 0.2 is 0.3
_DAY_ZERO = datetime.datetime(1899, 12, 31)  # a length of 30 hours may come as 06:00 on the next day
_NOT_COMPUTED = Unreadable("a formula whose value was not saved; open the workbook, recalculate it and save it again")
_CELL = rb'"([A-Z]{1,3}[1-9]\d{0,6})'
_MERGE = rb"<(?:\w+:)?mergeCell ref=" + _CELL + b":" + _CELL[1:]
_FORMULA = rb"<(?:\w+:)?c r=" + _CELL + rb'"(?![^<>]*t="str")[^<>]*>\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?\s*'
_NO_VALUE = rb"<(?:\w+:)?v ?/>|<(?:\w+:)?v></|</(?:\w+:)?c>"
# A program that cannot compute formulas may store 0 for each, and ask the spreadsheet to compute them on opening.
_ZERO, _COMPUTE_ON_OPENING = rb"<(?:\w+:)?v>0</", rb'fullCalcOnLoad="(?:1|true)"'
_HIDDEN_ROW = rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"'


def candidates(content: bytes, wanted: str | None) -> list[Candidate]:
    """The sheet with this name, or else every sheet that is shown."""
    with _reading():
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
            limit = f"the limit of {MAX_WORKBOOK_BYTES >> 20:,} MB"
            raise InputError(f"unpacked, the workbook is larger than {limit}; save the sheet of jobs as CSV")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if wanted is not None:
            sheets = [sheet for sheet in book.worksheets if sheet.title.casefold() == wanted.casefold()]
            if not sheets:
                cure = f"give one of {listing(book.sheetnames)}.{did_you_mean(wanted, book.sheetnames)}"
                raise InputError(f"the workbook has no sheet '{wanted}'; {cure}")
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        no_value = _NO_VALUE + b"|" + _ZERO if re.search(_COMPUTE_ON_OPENING, settings) else _NO_VALUE
        heads = [_rows(sheet, HEAD_ROWS) for sheet in sheets]
    return [
        Candidate(Grid(rows, range(1, len(rows) + 1), sheet=sheet.title), cache(partial(_grid, sheet, no_value)))
        for sheet, rows in zip(sheets, heads)
    ]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            yield
    except (InputError, MemoryError):
        raise
    except Exception:  # A damaged workbook can raise anything, from the archive, the XML parser or openpyxl.
        raise InputError("this is no .xlsx workbook, or it is damaged; save it again as .xlsx or CSV") from None


def _grid(sheet: Any, no_value: bytes) -> Grid:
    with _reading():
        rows = _rows(sheet, None)
        # When it streams, openpyxl tells of no merged cells, hidden rows or missing values.
        with sheet._get_source() as source:
            markup = source.read()
    for reference in re.findall(_FORMULA + b"(?:" + no_value + b")", markup):
        row, column = _position(reference)
        if row < len(rows):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = _NOT_COMPUTED
    merges = [Merge(*_position(first), *_position(last)) for first, last in re.findall(_MERGE, markup)]
    remarks = ["rows that the sheet hides or filters out are read too"] if re.search(_HIDDEN_ROW, markup) else []
    return Grid(rows, range(1, len(rows) + 1), sheet=sheet.title, merges=merges, remarks=remarks)


def _position(reference: bytes) -> tuple[int, int]:
    row, column = coordinate_to_tuple(reference.decode())
    return row - 1, column - 1


def _rows(sheet: Any, most: int | None) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs state too few rows.
    rows, cells = [], 0
    for row in islice(sheet.iter_rows(), most):
        if (cells := cells + len(row) + 1) > MAX_TABLE_CELLS:
            raise InputError(TOO_MANY_CELLS)
        # Formatting can stretch a row over thousands of empty cells.
        width = next((end for end in range(len(row), 0, -1) if row[end - 1].value is not None), 0)
        rows.append([_text(cell) for cell in row[:width]])
    return rows


def _text(cell: Any) -> str:
    if (value := cell.value) is None:
        return ""
    if type(value) is int:
        return Stored(value)
    if type(value) is float:
        return Stored(f"{value:.{_SHOWN_DIGITS}g}")
    if isinstance(value, datetime.datetime | datetime.time | datetime.timedelta):
        return _time_text(value, re.sub(r'"[^"]*"|\[[$][^]]*]', "", cell.number_format).lower())
    return str(value).strip()


def _time_text(value: datetime.datetime | datetime.time | datetime.timedelta, format: str) -> str:
    """A date in ISO form, or hours, minutes and seconds. Midnight is a clock time only if the cell shows it."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime.datetime):
        if value.year > _DAY_ZERO.year + 1:
            moment = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
            return str(moment if moment.time() != datetime.time() or "h" in format else moment.date())
        value -= _DAY_ZERO
    minutes, milliseconds = divmod(round(abs(value) / datetime.timedelta(milliseconds=1)), 60_000)
    seconds = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
    return f"{'-' * (value.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds}"
