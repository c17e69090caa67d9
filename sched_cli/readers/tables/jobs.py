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
from sched_cli.readers.options import ReadOptions, setting_path
from sched_cli.readers.tables.headings import PREDECESSORS, JobVocabulary, Slot, unit_of
from sched_cli.readers.tables.operations import machine_names, machines_in, read_shop
from sched_cli.readers.tables.records import Records, is_empty, text_of
from sched_cli.readers.tables.shop_columns import ID, MACHINE_HEADING, STEP_HEADING, ShopVocabulary, says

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
            vocabulary = self._vocabulary()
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
        for job, (index, *_) in enumerate(self._table.rows):
            yield ("jobs", job), records.place(index)
            yield from ((("jobs", job, slot.key), records.place(index, slot)) for slot in slots)
        for position, index in enumerate(self._table.precedence_rows):
            yield ("precedence", position), records.place(index)

    def _vocabulary(self) -> JobVocabulary:
        if self.options.problem is None:
            raise InputError(_NO_PROBLEM)
        try:
            problem = parse(self.options.problem)
        except InputError as error:
            raise InputError(*(fault._replace(path=("problem",)) for fault in error.faults)) from None
        vocabulary = ShopVocabulary(problem) if problem.has_time_lists else JobVocabulary(problem)
        if problem.precedence and ("precedence",) not in map(setting_path, self.options.settings):
            vocabulary.required |= {PREDECESSORS.key}
        return vocabulary


class _JobTable:
    def __init__(self, records: Records, vocabulary: JobVocabulary) -> None:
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
        if not vocabulary.problem.has_time_lists:
            names = machine_names(self.jobs, "machines")
        self.data["machines"] = names or None
        self._check_units()
        if PREDECESSORS in columns:
            self._take_precedence()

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
        if slot.key in ("route", "machines"):
            return lambda cell: machines_in(text_of(cell))
        return self.records.numbers(slot).plain if slot.key in self.vocabulary.numeric else text_of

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
            self.records.faults.append(Fault(f"the units differ: {found}; give all times in one unit"))


def _are_valid(key: str, values: dict[int, object]) -> bool:
    try:
        for value in {repr(value): value for value in values.values()}.values():
            Job.model_validate({key: value})
    except ValidationError:
        return False
    return bool(values)
