"""The rows below the headings that hold records, and not units, rules, remarks or totals."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from sched_cli.model.errors import listing
from sched_cli.model.numbers import Number, divide, to_float, to_number
from sched_cli.model.typed_numbers import readings
from sched_cli.readers.dates import UNITS
from sched_cli.readers.keys import squeezed
from sched_cli.readers.tables.grid import SPACES, WIDE_SPACES, looks_numeric
from sched_cli.readers.tables.headings import Slot, Vocabulary, is_unit
from sched_cli.readers.tables.layout import Layout

_TOTAL = r"(?:grand |sub-? ?|zwischen|gesamt)?(?:totals?|totale|totaal|sum|summe|summa|suma|somme|soma|gesamt|toplam)"
_TOTAL += "|Σ|∑|итого|всего|razem|合计|合計|总计"
_AVERAGE = r"average|avg|mean|mittelwert|durchschnitt|moyenne"
# Its one group matches an average.
_SUMMARY = re.compile(rf"(?i)(?<![\w-])(?:{_TOTAL}|({_AVERAGE}))(?![\w-])")
_COMMENT = r"#(?!\d|N/A|[A-Z/0]+[!?])"  # not order #12, nor a spreadsheet's #DIV/0!
_ROUNDING = 0.02  # how far a rounded total may be from the sum, as a share of it
_STATISTIC = r"(?i)(?:max|min)(?:imum)?|median|count|std\.? ?dev"


class Body:
    """`rows` are the records. `refuse` gets a row that may or may not be one, and why."""

    def __init__(self, layout: Layout, vocabulary: Vocabulary, refuse: Callable[[int, str], None]) -> None:
        self.layout, self.grid, self.vocabulary, self.refuse = layout, layout.grid, vocabulary, refuse
        used = {slot: column for slot, column in layout.columns.items() if slot.key in vocabulary.used}
        self.numeric = [column for slot, column in used.items() if slot.key in vocabulary.numeric]
        self.id_column = layout.columns.get(Slot("id"))
        self.skipped: dict[str, list[int]] = {}
        self.possible_totals: int | None = None  # a row that is read as a record all the same
        self.units: list[str] = []  # by column, if they have a row of their own
        rows = self._without_remarks(list(self._filled_rows()))
        self._last = rows[-1] if rows else None
        self.rows = self._without_totals(rows)
        self._check_widths()
        self._check_comments()
        self._check_rows_set_apart()
        self.grid.fill_merged_cells(set(layout.columns.values()) - {self.id_column}, layout.header)

    def notes(self) -> Iterator[str]:
        for kind, rows in self.skipped.items():
            yield f"skipped {kind} in {listing(map(self.grid.place, rows))}"
        if self.possible_totals is not None:
            place = self.grid.place(self.possible_totals)
            yield f"{place} is read as a job, though it is the sum of those before it; delete it if it holds totals"

    def _skip(self, row: int, kind: str) -> None:
        self.skipped.setdefault(kind, []).append(row)

    def _filled_rows(self) -> Iterator[int]:
        """Those that are not empty, ruled lines, the headings again or their second row."""
        header = self.layout.header
        headings = self.grid.rows[header] if header >= 0 else None
        is_first = headings is not None
        for row in range(header + 1, len(self.grid.rows)):
            cells = self.grid.rows[row]
            if not "".join(cells).strip("-=:+_ ") or cells == headings:
                continue
            if is_first and self._continues_headings(row):
                self.units = cells
                self._skip(row, "a second row of headings")
            else:
                yield row
            is_first = False

    def _continues_headings(self, row: int) -> bool:
        """Whether the row gives units or symbols, or the second words of the headings."""
        verdicts = []
        for slot, column in self.layout.columns.items():
            if slot.key in self.vocabulary.numeric and (cell := self.grid.cell(row, column)):
                texts = (
                    () if looks_numeric(cell) or not squeezed(cell) else (cell, f"{self.layout.heading(column)} {cell}")
                )
                verdicts.append(bool(texts) and (is_unit(cell) or slot in map(self.vocabulary.meaning, texts)))
        # Beside a unit of time, the cells of dates and weights may say anything that has no digit.
        cells = self.grid.rows[row]
        gives_units = any(squeezed(cell) in UNITS for cell in cells) and not re.search(r"\d", "".join(cells))
        return any(verdicts) and (all(verdicts) or gives_units)

    def _without_remarks(self, rows: list[int]) -> list[int]:
        """A remark begins with #, stands beside the table, or follows it and does not look like a job's name."""
        last = next((row for row in reversed(rows) if self._has_numbers(row)), len(self.grid.rows))
        headed = [column for column in range(len(self.grid.rows[self.layout.header])) if self.layout.heading(column)]
        # Where jobs have ids, a row without one needs more than a value in some other column to be a job.
        within = {*(headed if self.id_column is None else ()), *self.layout.columns.values()}
        kept, is_footer = [], False
        for row in rows:
            if self._has_numbers(row) or not self.numeric:
                kept.append(row)
                continue
            text = " ".join(filter(None, self.grid.rows[row]))
            if row > last and not is_footer:
                is_prose = sum(map(bool, self.grid.rows[row])) == 1 and (":" in text or len(text.split()) > 2)
                is_footer = is_prose or (not any(self.grid.rows[row - 1]) and " " in text and not self._has_words(row))
            if is_footer or re.match(_COMMENT, text) or not any(self.grid.cell(row, column) for column in within):
                self._skip(row, "a remark")
            else:
                kept.append(row)
        return kept

    def _has_numbers(self, row: int) -> bool:
        cells = self.grid.rows[row]
        return any(column < len(cells) and looks_numeric(cells[column]) for column in self.numeric)

    def _has_words(self, row: int) -> bool:
        """Whether a named job has something other than a number where one belongs."""
        return bool(self._name(row)) and any(self.grid.cell(row, column) for column in self.numeric)

    def _name(self, row: int) -> str:
        return "" if self.id_column is None else self.grid.cell(row, self.id_column)

    def _label(self, row: int) -> str:
        """What a row calls itself: its id, else its first text. In the last row, 'Total' may stand anywhere."""
        cells = self.grid.rows[row]
        stated = next((cell for cell in cells if _SUMMARY.fullmatch(cell.strip(" :"))), "") if row == self._last else ""
        label = stated or self._name(row) or next((cell for cell in cells if cell and not looks_numeric(cell)), "")
        return label.strip(" :.*=")

    def _without_totals(self, rows: list[int]) -> list[int]:
        kept: list[int] = []
        sums, section = _Sums(self), 0  # where the rows since the last totals begin
        for row in rows:
            label = self._label(row)
            if word := _SUMMARY.search(label):
                # A total covers its section, all rows so far or, at the top, all that follow.
                parts = [kept[section:], kept, rows[1:] if row == rows[0] else []]
                least = 1 if word[0] == label else 2
                agreements = [sums.agreement(row, part, bool(word[1])) for part in parts if len(part) >= least]
                is_summary = self._is_summary(row, word, agreements)
            elif section and section == len(kept) and re.fullmatch(_STATISTIC, label):
                is_summary = True
            else:
                is_summary = row == self._last and self._is_unlabelled_total(row, kept, sums)
            if is_summary:
                self._skip(row, "totals")
                section = len(kept)
            else:
                kept.append(row)
        return kept

    def _is_summary(self, row: int, word: re.Match[str], agreements: list[list[bool]]) -> bool:
        """'Total' needs one number that adds up. 'Total rebuild' may be a job, and needs them all to."""
        is_plain = word[0] == word.string
        if any(own and (any(own) if is_plain else all(own)) for own in agreements):
            return True
        if word.start() == 0 and not self._has_numbers(row) and (is_plain or row == self._last):
            return True
        if is_plain or any(map(any, agreements)) or (word.start() == 0 and row == self._last):
            cause = f"'{word.string[:40]}' looks like a row of totals, but not all its numbers add up"
            self.refuse(row, f"{cause}; delete the row, or give the job another name")
        return False

    def _is_unlabelled_total(self, row: int, above: list[int], sums: "_Sums") -> bool:
        """For the last row, where no known word calls it a total. Short or numbered ids are those of jobs."""
        name = self._name(row)
        if len(above) < 2 or (name and (re.search(r"\d", name) or len(name) < 3)):
            return False
        if self._names_a_machine(row, above):
            return False
        agreement = sums.agreement(row, above)
        if not name and all(map(self._name, above)):
            if not any(agreement):
                self.refuse(row, "the last row has no id and may hold totals; delete it, or give the job an id")
            return any(agreement)
        if agreement and all(agreement):
            # Times of 1, 2 and 3 add up by chance, and a word among other words may well name a job.
            if len(above) > 2 and (not name or all(re.search(r"\d", self._name(other)) for other in above)):
                cure = "delete it if it holds totals, or give the job an id such as J9"
                self.refuse(row, f"the last row is the sum of the rows above it; {cure}")
            else:
                self.possible_totals = row
        return False

    def _names_a_machine(self, row: int, above: list[int]) -> bool:
        """A number that no row above has may be a sum of the machines' numbers."""
        if (column := self.layout.columns.get(Slot("route"))) is None or not (cell := self.grid.cell(row, column)):
            return False
        return not cell.isdecimal() or any(self.grid.cell(other, column) == cell for other in above)

    def _check_widths(self) -> None:
        """A cell too many or too few moves the values after it into the wrong columns."""
        grid, header = self.grid, self.layout.header
        if grid.separator is None or not self.rows:
            return
        if grid.is_transposed:
            lengths = {sum(bool(grid.cell(row, column)) for row in self.rows) for column in self.numeric}
            if self.id_column is not None and max(lengths, default=0) > sum(map(bool, map(self._name, self.rows))):
                self.refuse(self.rows[-1], "a line has more values than there are jobs; look for a decimal comma")
            return
        width = len(grid.rows[header if header >= 0 else self.rows[0]])
        is_exact = header < 0 or grid.separator in (SPACES, WIDE_SPACES)
        # Where most rows end with the headings, one more comma is suspect even if an empty cell follows it.
        is_tidy = grid.separator == "," and sum(len(grid.rows[row]) == width for row in self.rows) * 2 >= len(self.rows)
        for row in self.rows:
            cells = grid.rows[row]
            if len(cells) != width and (is_exact or any(cells[width:]) or (is_tidy and len(cells) > width)):
                model = "the headings have" if header >= 0 else "the first has"
                cause = f"the row has {len(cells)} cells, but {model} {width}"
                comma = "write a decimal comma as a point, quote text that holds a comma, and " * (
                    grid.separator == ","
                )
                self.refuse(row, f"{cause}; {comma}give each column one cell")

    def _check_comments(self) -> None:
        marked = [row for row in self.rows if (cell := self.grid.cell(row, 0))[:1] == "#" and re.match(_COMMENT, cell)]
        if len(marked) < len(self.rows) and not self.grid.is_transposed:
            for row in marked:
                self.refuse(row, "the row begins with # and may be commented out; delete the row, or the #")

    def _check_rows_set_apart(self) -> None:
        """'Machines, 2', set apart below jobs J1 to J9, has the shape of a job but hardly is one."""
        odd = next((at for at, row in enumerate(self.rows) if not any(map(str.isdigit, self._name(row)))), 0)
        if odd < 2 or not (name := self._name(row := self.rows[odd])):
            return
        if name.endswith((":", "=")) or not any(self.grid.rows[row - 1]):
            cure = "delete it, or give it an id like theirs"
            self.refuse(row, f"'{name[:40]}' stands apart from the jobs above it, and may be no job; {cure}")


class _Sums:
    """Running sums of the numeric columns under either decimal mark, which is not settled yet."""

    def __init__(self, body: Body) -> None:
        self.grid, self.columns = body.grid, body.numeric
        # By first row, column and mark: how many rows have been added, and their sum.
        self.known: dict[tuple[int, int, str], tuple[int, Number]] = {}

    def agreement(self, row: int, others: list[int], is_average: bool = False) -> list[bool]:
        """For each number in the row, whether it is the sum or the average of the others, as far as it is rounded."""
        columns = [column for column in self.columns if others and looks_numeric(self.grid.cell(row, column))]
        return [any(self._agrees(row, others, column, mark, is_average) for mark in ".,") for column in columns]

    def _agrees(self, row: int, others: list[int], column: int, mark: str, is_average: bool) -> bool:
        count, total = self.known.get((others[0], column, mark), (0, 0))
        if count > len(others):
            count, total = 0, 0
        total += sum(self._value(other, column, mark) for other in others[count:])
        self.known[others[0], column, mark] = len(others), total
        stated = self._value(row, column, mark) * (len(others) if is_average else 1)
        is_rounded = is_average or type(total) is not int
        return total != 0 and abs(to_float(divide(stated - total, total))) <= _ROUNDING * is_rounded

    def _value(self, row: int, column: int, mark: str) -> Number:
        cell = self.grid.cell(row, column)
        with suppress(ValueError):
            spellings = {} if cell.isdigit() else readings(cell)
            return to_number(spellings.get(mark) or next(iter(spellings.values()), cell))
        return 0
