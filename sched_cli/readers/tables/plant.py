"""The tables beside the jobs: changeovers, downtime, shifts and resources."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath, did_you_mean
from sched_cli.model.features.breaks import ALL_MACHINES
from sched_cli.model.shifts import shifts_in
from sched_cli.readers.dates import has_clock_time, is_date
from sched_cli.readers.tables.grid import Grid, looks_numeric
from sched_cli.readers.tables.headings import Slot, Vocabulary, unit_of
from sched_cli.readers.tables.layout import find_layout
from sched_cli.readers.tables.operations import folded, machines_in
from sched_cli.readers.tables.records import NumberColumn, Table, is_empty, text_of
from sched_cli.readers.tables.shop_columns import MACHINE_HEADING, says

_FROM, _TO = "(?:from|start|begin)s?", "(?:to|end|until|finish|stop)s?"
_SUBJECT = "(?:family|job|order|product|date|time|day)?"


class _Headings(Vocabulary):
    """Keys, each with a pattern for its heading. A table may also have a column of machines."""

    def __init__(self, optional: tuple[str, ...] = (), **patterns: str) -> None:
        self._patterns = patterns if "name" in patterns else patterns | {"machine": MACHINE_HEADING}
        self.required, self.used = frozenset(patterns).difference(optional), frozenset(self._patterns)
        self.numeric = self.required

    def meaning(self, heading: str) -> Slot | None:
        return next((Slot(key) for key, pattern in self._patterns.items() if says(heading, pattern)), None)

    def hint(self, heading: str) -> Slot | None:
        return None


_CHANGEOVERS = _Headings(
    before=f"(?:from|before|previous){_SUBJECT}",
    after=f"(?:to|after|next){_SUBJECT}",
    time="(?:setup|changeover|cleaning)?(?:time|duration)?|minutes|hours",
)
_DOWNTIME = _Headings(("end",), start=f"{_FROM}{_SUBJECT}|date|day", end=_TO + _SUBJECT)
_SHIFTS = _Headings(days="(?:week|work)?days?", start=_FROM + "(?:time)?", end=_TO + "(?:time)?")
_RESOURCES = _Headings(
    name="(?:resource|name|id)(?:name|id)?", capacity="capacity|units|amount|count|quantity|qty|available"
)


class PlantTable:
    """Reads one such table into the value of its key. Its methods raise InputError, with the cell's place."""

    def __init__(self, table: Table, machines: list[str], note: Callable[[str], None]) -> None:
        self._table, self._machines, self._note = table, {folded(name): name for name in machines}, note
        self.places: dict[KeyPath, str] = {}  # by path within the value
        self.unit: str | None = None  # of its lengths, if a heading names one

    def changeovers(self) -> object:
        """A matrix or a map for all machines, or a list of maps by machine."""
        try:
            rows = list(self._rows(_CHANGEOVERS))
        except InputError:
            return self._matrix()
        maps: dict[str, dict[str, dict[str, object]]] = {}
        for place, row in rows:
            for machine in self._machines_of(place, row):
                own = maps.setdefault(machine, {}).setdefault(row["before"], {})
                if own.setdefault(row["after"], row["time"]) != row["time"]:
                    raise _error(
                        f"the changeover from {row['before']} to {row['after']} has two times; keep one", place
                    )
                self.places[row["before"], row["after"]] = place
        common = maps.pop(ALL_MACHINES, {})
        if not maps:
            return common
        by_machine = [maps.get(machine, {}) for machine in self._machines.values()]
        # A machine that the table never names needs no changeovers, unless some hold for all.
        names = {name for _, row in rows for name in (row["before"], row["after"])}
        nothing = {before: dict.fromkeys(names, 0) for before in names}
        return [
            {before: common.get(before, {}) | own.get(before, {}) for before in common | own}
            if own or common
            else nothing
            for own in by_machine
        ]

    def downtime(self) -> dict[str, list[list[object]]]:
        breaks: dict[str, list[list[object]]] = {}
        for place, row in self._rows(_DOWNTIME):
            is_day = is_date(str(row["start"])) and not has_clock_time(str(row["start"]))
            if "end" not in row and not is_day:
                raise _error("the break has no end; give one, or a date alone for a whole day", place)
            for machine in self._machines_of(place, row):
                self.places[machine, len(breaks.setdefault(machine, []))] = place
                breaks[machine].append([row["start"], row.get("end", row["start"])])
        return breaks

    def shifts(self) -> dict[str, list[str]]:
        shifts: dict[str, list[str]] = {}
        for place, row in self._rows(_SHIFTS):
            try:
                shifts_in(text := f"{row['days']} {row['start']}-{row['end']}")
            except ValueError as error:
                raise _error(str(error), place) from None
            for machine in self._machines_of(place, row):
                shifts.setdefault(machine, []).append(text)
        return shifts

    def resources(self) -> dict[str, object]:
        capacities: dict[str, object] = {}
        for place, row in self._rows(_RESOURCES):
            if capacities.setdefault(row["name"], row["capacity"]) != row["capacity"]:
                raise _error(f"{row['name']} has two capacities; keep one", place)
            self.places[row["name"],] = place
        return capacities

    def _rows(self, headings: _Headings) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each with its place, and its cells that are not empty."""
        try:
            layout = find_layout(self._table.candidates(self._note), headings, {}, self._note)
        except InputError as error:
            cause = str(error.faults[0].message).partition("; name each column")[0].rstrip(".")
            raise _error(
                f"{cause}; head the columns {', '.join(sorted(headings.required))}", self._table.name
            ) from None
        grid, columns = layout.grid, {slot.key: column for slot, column in layout.columns.items()}
        rows = [
            row for row in range(layout.header + 1, len(grid.rows)) if any(grid.cell(row, c) for c in columns.values())
        ]
        grid.fill_merged_cells(set(columns.values()), layout.header)
        numeric = columns.keys() & ({"start", "end"} if headings is _DOWNTIME else {"time", "capacity"})
        numbers = _numbers(grid, [grid.cell(row, columns[key]) for key in numeric for row in rows])
        self.unit = next(filter(None, (unit_of(" " + layout.heading(columns[key])) for key in numeric)), None)
        for row in rows:
            cells = {
                key: self._read(numbers if key in numeric else text_of, grid, row, column)
                for key, column in columns.items()
                if not is_empty(grid.cell(row, column))
            }
            if missing := sorted(headings.required - cells.keys()):
                label = layout.label(columns[missing[0]])
                raise _error(f"the cell under {label} is empty; fill it in, or delete the row", self._place(grid, row))
            yield self._place(grid, row), cells

    def _matrix(self) -> object:
        """With names along the top and down the side, or without any for a matrix in the order of the jobs."""
        for candidate in self._table.candidates(self._note):
            if any(sum(map(bool, cells)) > 1 for cells in candidate.head.rows):
                grid = candidate.whole()
                break
        else:
            raise _error(
                "this is no table of changeovers; give a matrix, or the columns From, To and Time", self._table.name
            )
        top, *rows = [row for row, cells in enumerate(grid.rows) if sum(map(bool, cells)) > 1]
        left = min(next(column for column, cell in enumerate(grid.rows[row]) if cell) for row in (top, *rows))
        columns = range(left, max(max(c for c, cell in enumerate(grid.rows[row]) if cell) for row in (top, *rows)) + 1)
        numbers, corner = (
            _numbers(grid, [cell for row in rows for cell in grid.rows[row][left + 1 :]]),
            grid.cell(top, left),
        )

        def time(row: int, column: int) -> object:
            return None if is_empty(grid.cell(row, column)) else self._read(numbers, grid, row, column)

        self.unit = next(
            filter(None, (unit_of(" " + cell) for cells in grid.rows[: top + 1] for cell in cells[: left + 1])), None
        )
        names, sides = (
            [grid.cell(*cell) for cell in own] for own in ([(top, c) for c in columns[1:]], [(r, left) for r in rows])
        )
        if looks_numeric(corner) or (all(map(looks_numeric, names)) and sorted(names) != sorted(sides)):
            return [[time(row, column) for column in columns] for row in (top, *rows)]
        for own in names, sides:
            if "" in own or len(set(own)) < len(own):
                raise _error("each row and each column of the matrix needs a name of its own", self._place(grid, top))
        if re.match(r"(?i)to\W+from", corner):
            cure = "put what comes before down the side, and write 'From / to' in the corner"
            raise _error(f"the corner '{corner}' leaves the direction in doubt; {cure}", self._place(grid, top))
        self.places |= {(side,): self._place(grid, row) for side, row in zip(sides, rows)}
        return {
            str(side): {str(name): time(row, c) for name, c in zip(names, columns[1:])}
            for side, row in zip(sides, rows)
        }

    def _machines_of(self, place: str, row: Mapping[str, str]) -> list[str]:
        cell = row.get("machine", "")
        if folded(cell) in self._machines:
            return [self._machines[folded(cell)]]
        if folded(cell) in ("", "*", "all", "allmachines"):
            return [ALL_MACHINES]
        for name in machines_in(cell) if self._machines else ():
            if folded(name) not in self._machines:
                cure = f"use the name that the jobs use.{did_you_mean(name, self._machines.values())}"
                raise _error(f"no job uses the machine '{name[:40]}'; {cure}", place)
        return [self._machines.get(folded(name), name) for name in machines_in(cell)]

    def _read(self, reader: Callable[[str], object], grid: Grid, row: int, column: int) -> object:
        try:
            return reader(grid.cell(row, column))
        except ValueError as error:
            raise _error(str(error), self._place(grid, row, column)) from None

    def _place(self, grid: Grid, row: int, column: int | None = None) -> str:
        return f"{self._table.source}, {grid.place(row, column)}"


def _numbers(grid: Grid, cells: list[str]) -> Callable[[str], object]:
    return NumberColumn(cells, set(), grid.separator, False).plain


def _error(message: str, place: str) -> InputError:
    return InputError(Fault(message, place=place))
