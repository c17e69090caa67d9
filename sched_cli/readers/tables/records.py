"""A table as records under known keys. Tables of jobs and tables of a schedule are both read this way."""

from collections.abc import Callable, Iterable

from sched_cli.model.errors import Fault, InputError
from sched_cli.readers.decoding import decoded
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.tables import delimited
from sched_cli.readers.tables.body import Body
from sched_cli.readers.tables.cells import NumberColumn, decimal_marks
from sched_cli.readers.tables.grid import Candidate
from sched_cli.readers.tables.headings import Slot, Vocabulary
from sched_cli.readers.tables.layout import find_layout


class Records:
    """Raises InputError if the columns cannot be settled. Faults of single rows go to `faults`."""

    def __init__(
        self,
        content: str | bytes,
        source: str,
        options: ReadOptions,
        vocabulary: Vocabulary,
        note: Callable[[str], None],
    ) -> None:
        self.source = source
        self.faults: list[Fault] = []
        self.layout = find_layout(_candidates(content, options, note), vocabulary, options.columns, note)
        self.body = Body(self.layout, vocabulary, self._refuse)
        self.cells = {
            slot: [self.layout.grid.cell(row, column) for row in self.body.rows]
            for slot, column in self.layout.columns.items()
        }
        numeric = vocabulary.numeric & vocabulary.used
        self._marks = decimal_marks(cell for slot, own in self.cells.items() if slot.key in numeric for cell in own)

    def numbers(self, slot: Slot) -> NumberColumn:
        return NumberColumn(self.cells[slot], self._marks, self.layout.grid.separator)

    def place(self, record: int, slot: Slot | None = None) -> str:
        return self.layout.grid.place(self.body.rows[record], self.layout.columns[slot] if slot else None)

    def notes(self) -> list[str]:
        return [self.layout.description(), *self.body.notes()]

    def _refuse(self, row: int, message: str) -> None:
        self.faults.append(Fault(message, place=f"{self.source}, {self.layout.grid.place(row)}"))


def _candidates(content: str | bytes, options: ReadOptions, note: Callable[[str], None]) -> Iterable[Candidate]:
    if isinstance(content, bytes):
        from sched_cli.readers.tables import workbook

        return workbook.candidates(content, options.sheet)
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this is text; leave it out")
    return delimited.candidates(decoded(content, note))
