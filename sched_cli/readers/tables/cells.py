"""Numbers in a table. Whether 1,200 is more than a thousand is settled by the cells that leave no doubt."""

import re
from collections.abc import Iterable, Sequence

from sched_cli.model.typed_numbers import readings
from sched_cli.readers.tables.grid import Stored, Unreadable

_EMPTY = frozenset({"", "-", "–", "—", "n/a", "na", "null", "none"})


def is_empty(cell: str) -> bool:
    return len(cell) < 5 and cell.lower() in _EMPTY


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot do without."""
    marks: set[str] = set()
    for cell in {cell for cell in cells if type(cell) is str and not cell.isdigit()}:
        if len(spellings := readings(cell)) == 1:
            marks.update(spellings)
    return marks


class NumberColumn:
    def __init__(self, cells: Sequence[str], table_marks: set[str], separator: str | None) -> None:
        self._known: dict[str, str] = {}
        self.marks = decimal_marks(cells) or table_marks
        # A semicolon is the separator of those who write 2,5; and who writes 950 would not write 1.200 for 1.2.
        is_grouped = any(cell.isdigit() for cell in cells) and any(
            re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", cell) for cell in cells if "." in cell and type(cell) is str
        )
        self.trusts_points = not self.marks and separator != ";" and not is_grouped

    def plain(self, cell: str) -> int | str:
        """The number in its plain spelling; other text stays as it is. Raises ValueError where it has two meanings."""
        if cell.isdigit() and cell.isascii() and len(cell) < 20:
            return int(cell)
        if type(cell) is str and cell in self._known:
            return self._known[cell]
        if type(cell) is Stored:
            return str(cell)
        return self._known.setdefault(cell, self._spelling(cell))

    def _spelling(self, cell: str) -> str:
        if type(cell) is Unreadable:
            raise ValueError(f"the cell holds {cell}")
        spellings = readings(cell)
        if len(meanings := set(spellings.values())) < 2:
            return next(iter(meanings), cell)
        if len(self.marks) == 1:
            return spellings[min(self.marks)]
        if self.trusts_points and "." in cell:
            return spellings["."]
        decimal, whole = sorted(meanings, key=lambda text: "." not in text)
        sign = "comma" if "," in cell else "point"
        raise ValueError(f"the {sign} in '{cell}' may mark thousands or decimals; write {whole} or {decimal}0")


def items(cell: str) -> list[str]:
    """The values of a cell that holds a list: 3 4 5, [3, 4, 5] or 2,5; 4."""
    text = cell.strip("[]() ")
    if re.search(r"[;|]", text):
        return [item.strip() for item in re.split(r"[;|]", text)]
    return re.split(r",?\s+" if " " in text else ",", text)
