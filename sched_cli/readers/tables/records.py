"""A table as records under known keys. Tables of jobs and tables of a schedule are both read this way."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from sched_cli.model.errors import Fault, InputError
from sched_cli.model.typed_numbers import readings
from sched_cli.readers.dates import is_length
from sched_cli.readers.decoding import decoded
from sched_cli.readers.keys import DATE_KEYS, SHORT_DATE, date_message, squeezed
from sched_cli.readers.tables.body import Body
from sched_cli.readers.tables.grid import Candidate, Stored, Unreadable, candidates
from sched_cli.readers.tables.headings import Slot, Vocabulary, unit_of
from sched_cli.readers.tables.layout import find_layout

_Value = TypeVar("_Value")
_EMPTY = frozenset({"", "-", "–", "—", "n/a", "na", "null", "none"})


class NumberColumn:
    """Whether 1,200 is more than a thousand is settled by the cells that leave no doubt."""

    def __init__(self, cells: Sequence[str], table_marks: set[str], separator: str | None, is_dated: bool) -> None:
        # A column of dates may have them without separators, as in 20251225.
        is_compact = is_dated and all(re.fullmatch(r"(?:20\d\d[01]\d[0-3]\d)?", cell) for cell in cells)
        self._date = r"\d+" if is_compact else SHORT_DATE if is_dated else None
        self._known: dict[str, str] = {}
        self.marks = decimal_marks(cells) or table_marks
        # A semicolon is the separator of those who write 2,5; and who writes 950 would not write 1.200 for 1.2.
        is_grouped = any(cell.isdigit() for cell in cells) and any(
            re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", cell) for cell in cells if "." in cell and type(cell) is str
        )
        self.trusts_points = not self.marks and separator != ";" and not is_grouped

    def plain(self, cell: str) -> int | str:
        """The number in its plain spelling; other text stays as it is. Raises ValueError where it has two meanings."""
        if self._date and re.fullmatch(self._date, cell):
            raise ValueError(date_message(cell))
        if cell.isdigit() and cell.isascii() and len(cell) < 20:
            return int(cell)
        if type(cell) is str and cell in self._known:
            return self._known[cell]
        if type(cell) is Stored:
            return str(cell)
        return self._known.setdefault(cell, self._spelling(cell))

    def _spelling(self, cell: str) -> str:
        spellings = readings(text_of(cell))
        if len(meanings := set(spellings.values())) < 2:
            return next(iter(meanings), cell)
        if len(self.marks) == 1:
            return spellings[min(self.marks)]
        if self.trusts_points and "." in cell:
            return spellings["."]
        decimal, whole = sorted(meanings, key=lambda text: "." not in text)
        sign = "comma" if "," in cell else "point"
        raise ValueError(f"the {sign} in '{cell}' may mark thousands or decimals; write {whole} or {decimal}0")


class Table(NamedTuple):
    """Text, a workbook's bytes or some of its sheets, with the file that they come from."""

    content: str | bytes | list[Candidate]
    source: str
    wanted_sheet: str | None = None

    @property
    def sheets(self) -> list[Candidate]:
        return self.content if isinstance(self.content, list) else []

    @property
    def sheet(self) -> str:
        return (self.sheets[0].head.sheet if len(self.sheets) == 1 else self.wanted_sheet) or ""

    @property
    def label(self) -> str:
        return f"sheet '{self.sheet}'" if self.sheet else self.source

    @property
    def name(self) -> str:
        return f"{self.source}, {self.label}" if self.sheet else self.source

    def candidates(self, note: Callable[[str], None]) -> Iterable[Candidate]:
        if isinstance(self.content, list):
            return self.content
        if isinstance(self.content, bytes):
            from sched_cli.readers.tables import workbook

            return workbook.candidates(self.content, self.wanted_sheet)
        if self.wanted_sheet is not None:
            raise InputError("--sheet is for workbooks, and this is text; leave it out")
        return candidates(decoded(self.content, note))


class Records:
    """Raises InputError if the columns cannot be settled. Faults of single rows go to `faults`."""

    def __init__(
        self, table: Table, columns: Mapping[str, str], vocabulary: Vocabulary, note: Callable[[str], None]
    ) -> None:
        """`columns` is what --columns says."""
        self.table, self.source = table, table.source
        self.faults: list[Fault] = []
        self.remarks: list[str] = []  # for the user, on how the table was read
        self.layout = find_layout(table.candidates(note), vocabulary, columns, note)
        self.body = Body(self.layout, vocabulary, self._refuse)
        self.cells = {
            slot: [self.layout.grid.cell(row, column) for row in self.body.rows]
            for slot, column in self.layout.columns.items()
        }
        numeric = vocabulary.numeric & vocabulary.used
        self._marks = decimal_marks(cell for slot, own in self.cells.items() if slot.key in numeric for cell in own)

    def numbers(self, slot: Slot) -> NumberColumn:
        heading = self.layout.heading(self.layout.columns[slot])
        is_worded = len(squeezed(heading)) > 2 and ("date" in heading.lower() or not unit_of(heading))
        is_dated = slot.key in DATE_KEYS and is_worded
        return NumberColumn(self.cells[slot], self._marks, self.layout.grid.separator, is_dated)

    def read(self, reader: Callable[[str], _Value], cell: str, record: int, slot: Slot) -> _Value | None:
        """The cell's value; None, with a fault, if it has none."""
        try:
            return reader(cell)
        except (ValueError, InputError) as error:
            ids = self.cells.get(Slot("id"))
            job = f"job {ids[record][:60]}, " if ids and ids[record] and slot.key != "id" else ""
            self.fault(f"{job}{slot}: {error}", record, slot)
            return None

    def fault(self, message: str, record: int, slot: Slot | None = None) -> None:
        path = ("jobs", record, slot.key) if slot else ("jobs", record)
        self.faults.append(Fault(message, path, f"{self.source}, {self.place(record, slot)}"))

    def place(self, record: int, slot: Slot | None = None) -> str:
        return self.layout.grid.place(self.body.rows[record], self.layout.columns[slot] if slot else None)

    def notes(self) -> list[str]:
        return [self.layout.description(), *self.body.notes(), *self.remarks]

    def _refuse(self, row: int, message: str) -> None:
        self.faults.append(Fault(message, place=f"{self.source}, {self.layout.grid.place(row)}"))


def text_of(cell: str) -> str:
    """Raises ValueError for a cell without a value."""
    if type(cell) is Unreadable:
        raise ValueError(f"the cell holds {cell}")
    return str(cell)


def is_empty(cell: str) -> bool:
    return len(cell) < 5 and cell.lower() in _EMPTY


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot do without."""
    marks: set[str] = set()
    for cell in {cell for cell in cells if type(cell) is str and not cell.isdigit()}:
        if len(spellings := readings(cell)) == 1:
            marks.update(spellings)
    return marks


def items(cell: str) -> list[str]:
    """The values of a cell that holds a list: 3 4 5, [3, 4, 5] or 2,5; 4."""
    if type(cell) is not str or is_length(cell):
        return [cell]
    text = cell.strip("[]() ")
    if re.search(r"[;|]", text):
        return [item.strip() for item in re.split(r"[;|]", text)]
    return re.split(r",?\s+" if " " in text else ",", text)
