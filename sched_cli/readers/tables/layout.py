"""Which sheet or separator, which row of headings, which way round, and which column holds what."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import NamedTuple

from sched_cli.model.errors import Fault, InputError, did_you_mean, listing
from sched_cli.readers.keys import squeezed
from sched_cli.readers.tables.grid import HEAD_ROWS, Candidate, Grid, looks_numeric
from sched_cli.readers.tables.headings import Claims, Slot, Vocabulary

_HEAD_COLUMNS = 5  # with jobs across the top, the headings are in one of these
_SAMPLE_ROWS = 10  # below a row, that tell whether it holds the headings
_NO_HEADINGS = -1


class Layout(NamedTuple):
    """How a table is read."""

    grid: Grid
    header: int  # the row of headings, or -1
    columns: dict[Slot, int]
    guessed: frozenset[Slot]  # from a heading that only hints at it
    named: frozenset[Slot]  # by --columns

    @property
    def headings(self) -> list[str]:
        return [] if self.header == _NO_HEADINGS else self.grid.rows[self.header]

    def heading(self, column: int) -> str:
        return "" if self.header == _NO_HEADINGS else self.grid.cell(self.header, column)

    def label(self, column: int) -> str:
        """The column as a message calls it."""
        heading = " ".join(self.heading(column).split())
        return f"'{heading[:60]}'" if heading else f"{'row' if self.grid.is_transposed else 'column'} {column + 1}"

    def description(self) -> str:
        taken = sorted(self.columns.items(), key=lambda item: item[1])
        text = ", ".join(f"{slot} from {self.label(column)}" for slot, column in taken)
        used = set(self.columns.values())
        spare = [self.label(column) for column, heading in enumerate(self.headings) if heading and column not in used]
        where = "no headings" if self.header == _NO_HEADINGS else f"headings in {self.grid.place(self.header)}"
        return f"{where}: read {text}" + (f"; ignored {listing(spare, 12)}" if spare else "")


class _Fit(NamedTuple):
    """How well a row serves as the headings; a greater fit is better."""

    found: int  # of the keys that are required or named
    has_numbers_below: bool
    has_known_headings: bool  # and not just names that are taken for machines
    is_not_job_letters: bool  # A, B, C, D, … are jobs, though D and P are keys too
    is_upright: bool  # not transposed
    is_all_text: bool
    is_regular: bool  # the rows below are as wide
    is_wide_enough: bool  # none of them is wider


class _Choice(NamedTuple):
    fit: _Fit
    candidate: Candidate
    header: int


def find_layout(
    candidates: Iterable[Candidate], vocabulary: Vocabulary, columns: Mapping[str, str], note: Callable[[str], None]
) -> Layout:
    """`columns` is what --columns says. Raises InputError unless every required key gets one column."""
    finder = _Finder(vocabulary, columns)
    choices = [choice for candidate in candidates if (choice := finder.best_row(candidate))]
    if not choices:
        raise InputError("the table is empty; give a row of headings and a row for each job")
    # Separators compete on the whole fit; of the sheets that have the columns, the first is read.
    best = max(choices, key=lambda choice: choice.fit if choice.candidate.head.sheet is None else choice.fit[:3])
    grid = best.candidate.whole()
    layout = finder.layout(grid if best.fit.is_upright else grid.transposed(), best.header)
    others = [
        choice.candidate.head.sheet for choice in choices if choice.fit[:3] == best.fit[:3] and choice is not best
    ]
    if grid.sheet is not None and others:
        note(f"only sheet '{grid.sheet}' is read, not {listing(map(repr, others))}; --sheet names another")
    for remark in grid.remarks:
        note(remark)
    return layout


class _Finder:
    """Matches headings to slots: first by --columns, then by what they mean, then by what they hint at."""

    def __init__(self, vocabulary: Vocabulary, columns: Mapping[str, str]) -> None:
        self.vocabulary = vocabulary
        self.meaning, self.hint = cache(vocabulary.meaning), cache(vocabulary.hint)
        self.named = {self._slot(key): str(heading).strip() for key, heading in columns.items()}
        self.numbered = {slot: int(text) - 1 for slot, text in self.named.items() if re.fullmatch("[0-9]{1,9}", text)}
        self.wanted = vocabulary.required | {slot.key for slot in self.named}

    def _slot(self, key: str) -> Slot:
        if slot := self.meaning(key.strip()) or self.hint(key.strip()):
            return slot
        known = sorted(self.vocabulary.used)
        raise InputError(
            f"--columns: '{key}' is no key to read here; use {listing(known, 12)}.{did_you_mean(key, known)}"
        )

    def best_row(self, candidate: Candidate) -> _Choice | None:
        grids = [candidate.head]
        if len(candidate.head.rows) < HEAD_ROWS and not self.numbered:
            grids.append(candidate.head.transposed(_HEAD_COLUMNS))
        choices = [_Choice(self._fit(grid, row), candidate, row) for grid in grids for row in self._rows(grid)]
        return max(choices, key=lambda choice: choice.fit, default=None)

    def _rows(self, grid: Grid) -> list[int]:
        """The rows that may be the headings: where columns are named by number, the last before their numbers."""
        filled = [row for row, cells in enumerate(grid.rows) if any(cells)]
        if columns := [column for slot, column in self.numbered.items() if slot.key in self.vocabulary.numeric]:
            for count, row in enumerate(filled):
                if any(looks_numeric(grid.cell(row, column)) for column in columns):
                    return filled[:count] or [_NO_HEADINGS]
        # Where headings repeat, the table begins at the first.
        return sorted({tuple(grid.rows[row]): row for row in reversed(filled)}.values())

    def _claims(self, grid: Grid, header: int) -> tuple[Claims, set[Slot], bool]:
        """The claims, the slots that rest on hints alone, and whether unknown headings were taken for machines."""
        headings = [] if header == _NO_HEADINGS else grid.rows[header]
        claims: Claims = {}
        for slot, text in self.named.items():
            if found := [self.numbered[slot]] if slot in self.numbered else _headed(headings, text):
                claims[slot] = found
        settled, named_keys = {*self.named}, {Slot(slot.key) for slot in self.named}
        guessed: set[Slot] = set()
        for read in (self.meaning, self.hint):
            # A column that hints at a required key is better used for that than for one that nothing reads.
            taken = {
                c for slot, own in claims.items() if slot in self.named or slot.key in self.vocabulary.used for c in own
            }
            before = set(claims)
            for column, heading in enumerate(headings):
                meant = read(heading) if column not in taken and heading and not looks_numeric(heading) else None
                if meant and settled.isdisjoint([meant, Slot(meant.key)]) and meant not in named_keys:
                    claims.setdefault(meant, []).append(column)
            settled |= {Slot(slot.key) for slot in claims}
            guessed = claims.keys() - before
        doubled = {column for slot in guessed for column in claims[slot]}
        claims = {slot: own for slot, own in claims.items() if slot in guessed or doubled.isdisjoint(own)}
        before = set(claims)
        is_within = all(0 <= column < len(headings) for own in claims.values() for column in own)
        has_unknown = bool(headings) and is_within and self.vocabulary.revise(claims, grid, header)
        return claims, claims.keys() - (before - guessed), has_unknown

    def _fit(self, grid: Grid, row: int) -> _Fit:
        headings = [] if row == _NO_HEADINGS else grid.rows[row]
        claims, _, has_unknown = self._claims(grid, row)
        below = [cells for cells in grid.rows[row + 1 : row + 1 + _SAMPLE_ROWS] if any(cells)]
        width = len(headings) or max(map(len, below), default=0)
        claims = {slot: own for slot, own in claims.items() if own[0] < width and slot.key in self.wanted | {"id"}}
        numeric = [own[0] for slot, own in claims.items() if slot.key in self.vocabulary.numeric]
        return _Fit(
            found=len(self.wanted & {slot.key for slot in claims}),
            has_numbers_below=any(
                looks_numeric(cell) for cells in below[:3] for c in numeric for cell in cells[c : c + 1]
            ),
            # Down the side, P1 and P2 are as likely products as times.
            has_known_headings=not has_unknown and not (grid.is_transposed and "P1" in headings),
            is_not_job_letters=not {*"abcde"} <= {heading.lower() for heading in headings},
            is_upright=not grid.is_transposed,
            is_all_text=not any(map(looks_numeric, headings)),
            is_regular=width > 1 and sum(len(cells) == width for cells in below) * 2 > len(below),
            is_wide_enough=all(len(cells) <= width for cells in below),
        )

    def layout(self, grid: Grid, header: int) -> Layout:
        claims, guessed, _ = self._claims(grid, header)
        columns = {slot: own[0] for slot, own in claims.items()}
        layout = Layout(grid, header, columns, frozenset(guessed), frozenset(self.named))
        faults = [*self._not_found(layout), *self._duplicates(layout, claims)] or self._missing(layout)
        if faults:
            raise InputError(*(Fault(message, ("headings",)) for message in faults))
        return layout

    def _not_found(self, layout: Layout) -> Iterable[str]:
        width = max(map(len, layout.grid.rows))
        for slot, text in self.named.items():
            if slot not in layout.columns:
                cure = f"give its heading as it stands, or its number.{did_you_mean(text, layout.headings)}"
                yield f"--columns {slot}={text}: no column has that heading; {cure}"
            elif not 0 <= layout.columns[slot] < width:
                yield f"--columns {slot}={text}: there is no such column; count from 1 to {width}"

    def _duplicates(self, layout: Layout, claims: Claims) -> Iterable[str]:
        grid = layout.grid
        for slot, own in claims.items():
            if own[1:] and slot.key in self.vocabulary.used - {"id"}:
                contents = {tuple(grid.cell(row, c) for row in range(layout.header + 1, len(grid.rows))) for c in own}
                if len(contents) > 1:
                    both = listing(f"{layout.label(column)} (column {column + 1})" for column in own)
                    yield f"'{slot}' is given twice, by {both}; choose one, as in --columns {slot}={own[0] + 1}"
            if slot.part is not None and Slot(slot.key) in claims and slot.key in self.vocabulary.used:
                both = f"{layout.label(claims[Slot(slot.key)][0])} and {layout.label(own[0])}"
                yield f"'{slot.key}' is given twice, by {both}; remove one, or choose with --columns"

    def _missing(self, layout: Layout) -> list[str]:
        if not (missing := sorted(self.vocabulary.required - {slot.key for slot in layout.columns})):
            return []
        headings, example = layout.headings, ",".join(map(self.vocabulary.example, missing))
        if all(map(looks_numeric, filter(None, headings))):
            seen = "the table has no headings"
        else:
            seen = f"its headings are {listing((layout.label(c) for c, text in enumerate(headings) if text), 20)}"
        cure = f"name each column by its heading or its number from 1, as in --columns {example}"
        return [f"no column gives {listing(map(repr, missing))}: {seen}; {cure}"]


def _headed(headings: list[str], text: str) -> list[int]:
    """The columns with this heading: as typed, else in any case and spacing, else without what is in brackets."""
    spellings: tuple[Callable[[str], str], ...] = (str, squeezed, lambda name: squeezed(re.split(r"[(\[]", name)[0]))
    for spell in spellings:
        target = squeezed(text) if spell is not str else text
        if target and (found := [column for column, heading in enumerate(headings) if spell(heading) == target]):
            return found
    return []
