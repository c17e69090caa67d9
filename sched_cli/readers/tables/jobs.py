"""A table of jobs as an instance. The problem string says which columns matter."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from pydantic import ValidationError

from sched_cli.model.errors import Fault, InputError, KeyPath, listing
from sched_cli.model.instance import Job
from sched_cli.notation import parse
from sched_cli.readers.document import Document
from sched_cli.readers.needs import PREDECESSORS
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.tables.cells import is_empty, items
from sched_cli.readers.tables.grid import Unreadable
from sched_cli.readers.tables.headings import JobVocabulary, Slot, unit_of
from sched_cli.readers.tables.records import Records

_NO_PROBLEM = (
    "this is read as a table of jobs, which needs a problem, as in --problem '1||sum C'; "
    "an instance file has the keys 'problem:' and 'jobs:', and a benchmark file needs --from"
)
_TIMES = ("p", "r", "d", "deadline", "p_min")
_NAMES = ("id", "agent", "family")


class TableDocument(Document):
    """`content` is the text of a CSV or TSV file, or the bytes of a workbook."""

    def __init__(self, source: str, options: ReadOptions, content: str | bytes) -> None:
        super().__init__(source, options)
        self.content = content
        self._table: _JobTable | None = None

    def load(self, faults: list[Fault]) -> object:
        if self._table is None:
            if self.options.problem is None:
                raise InputError(_NO_PROBLEM)
            try:
                vocabulary = JobVocabulary(parse(self.options.problem))
            except InputError as error:
                raise InputError(*(fault._replace(path=("problem",)) for fault in error.faults)) from None
            self._table = _JobTable(Records(self.content, self.source, self.options, vocabulary, self.note), vocabulary)
            for note in self._table.records.notes():
                self.note(note)
        faults += self._table.records.faults
        return self._table.data

    def positions(self) -> Iterator[tuple[KeyPath, str]]:
        if self._table is None:
            return
        records = self._table.records
        slots = [slot for slot in records.layout.columns if slot.part is None]
        for index in range(len(records.body.rows)):
            yield ("jobs", index), records.place(index)
            yield from ((("jobs", index, slot.key), records.place(index, slot)) for slot in slots)
        for position, index in enumerate(self._table.successors):
            yield ("precedence", position), records.place(index)


class _JobTable:
    def __init__(self, records: Records, vocabulary: JobVocabulary) -> None:
        self.records, self.vocabulary = records, vocabulary
        self.jobs: list[dict[str, Any]] = [{} for _ in records.body.rows]
        self.data: dict[str, Any] = {"jobs": self.jobs}
        self.successors: list[int] = []  # the job whose row gives each pair of `precedence`
        if not self.jobs and not records.faults:
            raise InputError("there are no jobs below the headings; add a row for each")
        columns = records.layout.columns
        for slot in sorted(columns, key=lambda slot: (slot.key != "id", slot.part if type(slot.part) is int else -1)):
            if not self._take(slot):
                del columns[slot]
        self._check_units()
        self._check_steps()
        if Slot(PREDECESSORS) in columns:
            self._take_precedence()

    def _take(self, slot: Slot) -> bool:
        """Put the column's values into the jobs. One that the problem does not read is left out if it is unfit."""
        cells, read, key = self.records.cells[slot], self._reader(slot), slot.key
        if key == "id" and slot in self.records.layout.guessed and len({*cells} - {""}) < len(cells):
            return False
        values, faults = {}, []
        for index, cell in enumerate(cells):
            try:
                if cell and (key in _NAMES or not is_empty(cell)):
                    values[index] = read(cell)
            except (ValueError, InputError) as error:
                name = self.jobs[index].get("id", f"J{index + 1}")
                place = f"{self.records.source}, {self.records.place(index, slot)}"
                faults.append(Fault(f"job {name}, {slot}: {error}", ("jobs", index, key), place))
        if key not in self.vocabulary.used and (faults or not _are_valid(key, list(values.values()))):
            return False
        self.records.faults += faults
        for index, value in values.items():
            if slot.part is None:
                self.jobs[index][key] = value
            elif isinstance(slot.part, str):
                self.jobs[index].setdefault(key, {})[slot.part] = value
            else:
                self.jobs[index].setdefault(key, []).append(value)
        return True

    def _reader(self, slot: Slot) -> Callable[[str], object]:
        if slot.key == "agent":
            return cache(self._agents)
        if slot.key == "f":
            from sched_cli.readers.yaml_tree import load_value

            return load_value
        if slot.key not in self.vocabulary.numeric:
            return _name
        plain = self.records.numbers(slot).plain
        if slot == Slot("route"):
            return lambda cell: [item.lstrip("Mm") for item in items(re.sub(r"\s*(?:->|→|-|>)\s*", " ", cell))]
        if slot == Slot("p") and self.vocabulary.problem.has_time_lists:
            return lambda cell: [plain(item) for item in items(cell)]
        return plain

    def _agents(self, cell: str) -> str | list[str]:
        """Several agents, where the cell lists some that the problem names."""
        named = self.vocabulary.problem.agents
        if cell in named:
            return _name(cell)
        parts = re.split(r"\s*(?:[,;+|/&]|\band\b)\s*", cell.strip("[]{} "))
        if any(part in named for part in parts):
            return [part for part in parts if part]
        return cell.split() if {*cell.split()} <= {*named} else _name(cell)

    def _take_precedence(self) -> None:
        ids = [job.get("id", f"J{number}") for number, job in enumerate(self.jobs, 1)]
        known, pairs = set(ids), []
        for index, job in enumerate(self.jobs):
            cell = job.pop(PREDECESSORS, "")
            parts = [cell] if cell in known else re.split(r"\s*[,;|]\s*", cell.strip("[] "))
            for name in (name for part in parts for name in ([part] if part in known else part.split())):
                pairs.append([name, ids[index]])
                self.successors.append(index)
        self.data["precedence"] = pairs

    def _check_units(self) -> None:
        layout, below = self.records.layout, self.records.body.units
        units = {
            layout.label(column): unit
            for slot, column in layout.columns.items()
            if slot.key in _TIMES and slot.key in self.vocabulary.used and slot not in layout.named
            if (unit := unit_of(" ".join([layout.heading(column), *below[column : column + 1]])))
        }
        if len(set(units.values())) > 1:
            found = listing(f"{label} is in {unit}" for label, unit in units.items())
            cure = "give all times in one unit, or name the columns with --columns to take the numbers as they are"
            self.records.faults.append(Fault(f"the units differ: {found}; {cure}"))

    def _check_steps(self) -> None:
        """An empty cell among a job's times would move the later ones to the wrong machines."""
        steps = sorted(slot for slot in self.records.layout.columns if type(slot.part) is int and slot.key == "p")
        for index in range(len(self.jobs)) if steps else ():
            filled = [not is_empty(self.records.cells[slot][index]) for slot in steps]
            if False in filled and (self.vocabulary.problem.environment != "J" or any(filled[filled.index(False) :])):
                place = f"{self.records.source}, {self.records.place(index, steps[filled.index(False)])}"
                self.records.faults.append(Fault("the time is missing; give one for each machine", place=place))


def _name(cell: str) -> str:
    if type(cell) is Unreadable:
        raise ValueError(f"the cell holds {cell}")
    return str(cell)


def _are_valid(key: str, values: list[object]) -> bool:
    try:
        for value in {repr(value): value for value in values}.values():
            Job.model_validate({key: value})
    except ValidationError:
        return False
    return bool(values)
