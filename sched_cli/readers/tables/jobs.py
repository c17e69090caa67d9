"""A table of jobs as an instance. The problem string says which columns matter."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from pydantic import ValidationError

from sched_cli.model.errors import Fault, InputError, KeyPath, listing
from sched_cli.model.instance import Job
from sched_cli.model.numbers import divide, to_number
from sched_cli.readers.dates import UNIT_SECONDS
from sched_cli.readers.keys import DATE_KEYS
from sched_cli.readers.tables.headings import PREDECESSORS, JobVocabulary, Slot, unit_of
from sched_cli.readers.tables.operations import machine_names, machines_in, read_shop
from sched_cli.readers.tables.records import Records, is_empty, text_of
from sched_cli.readers.tables.shop_columns import ID, MACHINE_HEADING, STEP_HEADING, ShopVocabulary, says

_TIMES = ("p", "r", "d", "deadline", "p_min", "q")
_NAMES = ("id", "agent", "family")
_SERIAL_DATE = r"4[3-9]\d{3}(?:[.,]\d+)?"  # from 2017 to 2036


class JobTable:
    """`data` has the jobs and what follows from them. Its times are in `unit`, if any is known."""

    def __init__(self, records: Records, vocabulary: JobVocabulary, stated_unit: str | None, unit: str | None) -> None:
        """A unit that is not stated by the user comes from another table."""
        self.records, self.vocabulary = records, vocabulary
        if not records.body.rows and not records.faults:
            raise InputError("there are no jobs below the headings; add a row for each")
        self.data: dict[str, Any] = {}
        self.precedence_rows: list[int] = []  # the record that gives each pair of `precedence`
        columns = records.layout.columns
        if isinstance(vocabulary, ShopVocabulary):
            self.rows, self.jobs, names = read_shop(records, vocabulary)
            slots = [slot for slot in columns if slot.key not in ("p", "route", "step")]
        else:
            self._check_for_operations()
            self.rows = [[index] for index in range(len(records.body.rows))]
            self.jobs, names = [{} for _ in self.rows], []
            slots = list(columns)
        self.data["jobs"] = self.jobs
        self.job_of = {index: job for job, rows in enumerate(self.rows) for index in rows}
        for slot in sorted(slots, key=lambda slot: slot != ID):
            if not self._take(slot):
                del columns[slot]
        # Where the times go by machine, their columns say which machines there are.
        if not isinstance(vocabulary, ShopVocabulary):
            names = machine_names(self.jobs, "machines")
        self.data["machines"] = names or None
        self.unit = self._convert_units(stated_unit, unit)
        if PREDECESSORS in columns:
            self._take_precedence()

    def positions(self, places: Sequence[int]) -> Iterator[tuple[KeyPath, str]]:
        """Where each value stands in the file, given each job's place in the instance."""
        records = self.records
        slots = {slot.key: slot for slot in records.layout.columns if slot.part is None}
        for job, (index, *others) in zip(places, self.rows):
            yield ("jobs", job), f"{records.source}, {records.place(index)}"
            for key, slot in slots.items():
                yield ("jobs", job, key), f"{records.source}, {records.place(index, slot)}"
            if others and "p" in slots:
                rows = f"{records.source}, from {records.place(index)}"
                yield from ((("jobs", job, key), rows) for key in ("p", "operations"))
        for position, index in enumerate(self.precedence_rows):
            yield ("precedence", position), f"{records.source}, {records.place(index)}"

    def serial_dates(self) -> Iterator[str]:
        """A remark for each column of dates that has lost its format, and shows a spreadsheet's count of days."""
        layout = self.records.layout
        for slot, column in layout.columns.items():
            is_dated = slot.key in DATE_KEYS and slot.key in self.vocabulary.used and slot not in layout.named
            cells = [cell for cell in self.records.cells[slot] if cell] if is_dated else []
            if cells and len(layout.heading(column)) > 2 and all(re.fullmatch(_SERIAL_DATE, cell) for cell in cells):
                cure = "format the column as dates, or name it in --columns if it holds plain numbers"
                yield f"{layout.label(column)} looks like a spreadsheet's numbers for days, such as {cells[0]}; {cure}"

    def _check_for_operations(self) -> None:
        """Where an id repeats beside a step or a machine, the rows may be operations, and not independent jobs."""
        layout, ids = self.records.layout, self.records.cells.get(ID, [])
        if len({*ids} - {""}) == len(ids):
            return
        label = layout.label(layout.columns[ID])
        cause = f"{label} repeats, so the rows may be the operations of a shop; if so, write F, J or O for the machines"
        if any(says(heading, STEP_HEADING) for heading in layout.headings):
            raise InputError(f"{cause}; if not, give each row an id of its own")
        if any(says(heading, MACHINE_HEADING) for heading in layout.headings):
            self.records.remarks.append(cause)

    def _take(self, slot: Slot) -> bool:
        """Put the column's values into the jobs. One that the problem does not read is left out if it is unfit."""
        records, read, key = self.records, self._reader(slot), slot.key
        cells, known_faults, is_name = records.cells[slot], len(records.faults), key in _NAMES
        if slot == ID and slot in records.layout.guessed and len({*cells} - {""}) < len(self.jobs):
            return False
        values: dict[int, object] = {}
        for index, job in self.job_of.items():
            if (cell := cells[index]) and (is_name or cell.isdigit() or not is_empty(cell)):
                value = records.read(read, cell, index, slot)
                if value is not None and values.setdefault(job, value) != value:
                    records.fault(f"the job's rows differ in '{slot}'; give it once, or alike in all", index, slot)
        if key not in self.vocabulary.used and (records.faults[known_faults:] or not _are_valid(key, values)):
            del records.faults[known_faults:]
            return False
        if key == "needs" and len(self.job_of) > len(self.jobs):
            records.remarks.append(f"a job holds its needs of {slot.part or 'resources'} in all its operations")
        for job, value in values.items():
            if slot.part is None:
                self.jobs[job][key] = value
            else:
                self.jobs[job].setdefault(key, {})[slot.part] = value
        return True

    def _reader(self, slot: Slot) -> Callable[[str], object]:
        if slot.key == "agent":
            return cache(self._agents)
        if slot.key == "f":
            from sched_cli.readers.yaml_tree import load_value

            return load_value
        if slot == Slot("needs"):
            return _needs
        if slot.key in ("route", "machines"):
            return lambda cell: machines_in(text_of(cell))
        return self.records.numbers(slot).plain if slot.key in self.vocabulary.numeric | {"needs"} else text_of

    def _agents(self, cell: str) -> str | list[str]:
        """Several agents, where the cell lists some that the problem names."""
        named = self.vocabulary.problem.agents
        if cell in named:
            return text_of(cell)
        parts = re.split(r"\s*(?:[,;+|/&]|\band\b)\s*", cell.strip("[]{} "))
        if any(part in named for part in parts):
            return [part for part in parts if part]
        return cell.split() if {*cell.split()} <= {*named} else text_of(cell)

    def _take_precedence(self) -> None:
        ids = [job.get("id", f"J{number}") for number, job in enumerate(self.jobs, 1)]
        known, pairs = set(ids), self.data.setdefault("precedence", [])
        for own, job, rows in zip(ids, self.jobs, self.rows):
            cell = job.pop(PREDECESSORS.key, "")
            parts = [cell] if cell in known else re.split(r"\s*[,;|]\s*", cell.strip("[] "))
            for other in (name for part in parts for name in ([part] if part in known else part.split())):
                pairs.append([other, own])
                self.precedence_rows.append(rows[0])

    def _convert_units(self, stated: str | None, unit: str | None) -> str | None:
        """Within a table units may differ only if the user states one, since a day may mean 8 hours or 24."""
        layout, below = self.records.layout, self.records.body.units
        units = {
            slot: own
            for slot, column in layout.columns.items()
            if slot.key in _TIMES and slot.key in self.vocabulary.used and (stated or slot not in layout.named)
            if (own := unit_of(" ".join([layout.heading(column), *below[column : column + 1]])))
        }
        if len(set(units.values())) > 1 and not stated:
            found = listing(f"{layout.label(layout.columns[slot])} is in {own}" for slot, own in units.items())
            cure = "give all times in one unit, or have them converted by --set unit=hours"
            self.records.faults.append(Fault(f"the units differ: {found}; {cure}"))
            return None
        unit = unit or next(iter(units.values()), None)
        by_key = {slot.key: own for slot, own in units.items() if own != unit}
        for slot, own in units.items():
            if by_key.get(slot.key, own) != own:
                self.records.faults.append(Fault(f"the columns of '{slot.key}' differ in their unit; give them one"))
        for key, own in by_key.items():
            for job in self.jobs:
                if (held := "operations" if key == "p" and "operations" in job else key) in job:
                    job[held] = in_unit(job[held], own, unit or own)
        return unit


def in_unit(value: Any, old: str, new: str) -> Any:
    """The bare numbers in the value, converted. Dates and lengths with a unit of their own stay as they are."""
    if isinstance(value, dict):
        return {key: in_unit(item, old, new) for key, item in value.items()}
    if isinstance(value, list):
        return [in_unit(item, old, new) for item in value]
    try:
        return value if value is None else divide(to_number(value) * UNIT_SECONDS[old], UNIT_SECONDS[new])
    except ValueError:
        return value


def _needs(cell: str) -> dict[str, object]:
    """As in 'crane, crew: 2' or '2 crew'."""
    needs: dict[str, object] = {}
    for part in filter(None, re.split(r"\s*(?:[;|+]|,(?!\d))\s*", text_of(cell).strip("{} "))):
        if found := re.fullmatch(r"(.+?)\s*[:=]\s*(\S+)", part):
            needs[found[1]] = found[2]
        elif found := re.fullmatch(r"([\d.,]+)\s*[x×]?\s+(.+)", part):
            needs[found[2]] = found[1]
        else:
            needs[part] = 1
    return needs


def _are_valid(key: str, values: dict[int, object]) -> bool:
    try:
        for value in {repr(value): value for value in values.values()}.values():
            Job.model_validate({key: value})
    except ValidationError:
        return False
    return bool(values)
