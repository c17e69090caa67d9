"""A schedule as rows: those of a result, or a table from anywhere, such as a timetable that has been edited by hand."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any

from sched_cli.model.errors import Fault, InputError
from sched_cli.model.instance import machine_label
from sched_cli.model.judgement import Answer, Entry, Proposal, TableRow
from sched_cli.model.numbers import Number
from sched_cli.model.typed_numbers import long_number
from sched_cli.readers.dates import is_date, order_of, read_date
from sched_cli.readers.keys import squeezed
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.tables.headings import Slot, Vocabulary, forms
from sched_cli.readers.tables.records import Records, Table, is_empty
from sched_cli.readers.validation import abridged

_HEAD_LINES = 20  # the headings of a schedule are among these
_POSITION = "position"
_WORDS = {
    "job": "job jobs id jobid jobname task taskid",
    "machine": "machine machineid resource",
    "machine_name": "machinename",
    "start": "start starttime starts begin sj",
    "end": "end endtime ends finish finishtime completion completiontime cj",
    "batch": "batch batchid batchno batchnumber",
    "compression": "compression xj",
    _POSITION: "position pos rank",
    "status": "status",
    **{f"planned {key}": f"planned{key}" for key in ("machine", "start", "end", "criteria", "problem")},
}
_HINT_WORDS = {"job": "name order", "machine": "m", "start": "s from", "end": "c to stop", _POSITION: "seq sequence"}
_KEYS, _HINTS = (
    {word: key for key, words in table.items() for word in words.split()} for table in (_WORDS, _HINT_WORDS)
)
SCHEDULE_KEYS = frozenset(_WORDS)


def has_headings(text: str) -> bool:
    """Whether one of the first lines names two columns of a schedule, or is the heading of a list of jobs."""
    for line in text.split("\n", _HEAD_LINES)[:_HEAD_LINES]:
        for cells in (re.split(r"[,;\t|]", line), line.split()):
            keys = {schedule_key(cell.strip('" ')) for cell in cells[:100]} - {None}
            if len(keys) > 1 or (keys == {"job"} and not re.search(r"[\d:]", line)):
                return True
    return False


@lru_cache(maxsize=256)
def schedule_key(heading: str) -> str | None:
    slot = _ScheduleVocabulary().meaning(heading)
    return slot.key if slot else None


def read_timetable(content: str | bytes, name: str, options: ReadOptions, note: Callable[[str], None]) -> Answer:
    """Raises InputError."""
    records = Records(Table(content, name), options.columns, _ScheduleVocabulary(), note)
    cells = {slot.key: own for slot, own in records.cells.items()}
    is_ours = "planned criteria" in cells
    for text in records.body.notes() if is_ours else records.notes():
        note(text)
    if not is_ours and "start" not in cells:  # In another program's table, these are the times to judge.
        cells |= {key: cells.pop(f"planned {key}") for key in ("machine", "start", "end") if f"planned {key}" in cells}
    numeric = _ScheduleVocabulary.numeric
    plain = {
        slot.key.removeprefix("planned " * (slot.key not in cells)): records.numbers(slot).plain
        for slot in records.cells
    }
    try:
        order = order_of(cell for key in ("start", "end") for cell in cells.get(key, ()))
    except ValueError as error:
        raise InputError(str(error)) from None
    maker, ranked = EntryMaker(), []
    for index in range(len(records.body.rows)):
        row: dict[str, Any] = {
            key: own[index] for key, own in cells.items() if not is_empty(own[index]) or key == "job"
        }
        try:
            if str(row.get("status")).lower() != "rejected" or "start" in row:
                starts_at, ends_at = (
                    _date(row, key, order or options.settings.get("date_order")) for key in ("start", "end")
                )
                row = {key: plain[key](cell) if key in numeric else str(cell) for key, cell in row.items()}
                own = TableRow(maker.entry(row), starts_at, ends_at, _planned(row) if is_ours else None)
                ranked.append((long_number(row.get(_POSITION, index)), own))
        except ValueError as error:
            records.faults.append(Fault(str(error), place=f"{name}, {records.place(index)}"))
    if records.faults:
        raise InputError(*abridged(records.faults))
    criteria, problem = (next(filter(None, cells.get(f"planned {key}", ())), None) for key in ("criteria", "problem"))
    rows = [row for _, row in sorted(ranked, key=lambda pair: pair[0])]
    return Answer([Proposal(table=rows, planned_criteria=_criteria(criteria or ""))], problem=problem)


def _date(row: dict[str, Any], key: str, order: str | None) -> datetime | None:
    """Takes the cell out of the row if it holds a date. Raises ValueError."""
    return read_date(row.pop(key), order) if is_date(row.get(key, "")) else None


def _planned(row: Mapping[str, Any]) -> Entry | None:
    machine, start, end = (row.get(f"planned {key}") for key in ("machine", "start", "end"))
    if machine is None or start is None or end is None:
        return None
    return Entry(row["job"], machine_label(machine), long_number(start), long_number(end))


def _criteria(text: str) -> dict[str, Number]:
    """As in 'Cmax=12; sum T=7/2'. What an edit has spoilt is left out."""
    pairs = (re.fullmatch(r"(.+)=(-?[\d.]+(?:e[-+]?\d+)?(?:/[1-9]\d*)?)", part.strip()) for part in text.split(";"))
    return {pair[1]: long_number(pair[2]) for pair in pairs if pair and pair[2].count(".") < 2}


class _ScheduleVocabulary(Vocabulary):
    required = frozenset({"job"})
    used = SCHEDULE_KEYS
    numeric = frozenset({"start", "end", "compression", _POSITION, "planned start", "planned end"})

    def meaning(self, heading: str) -> Slot | None:
        return next((Slot(_KEYS[word]) for word in map(squeezed, forms(heading)) if word in _KEYS), None)

    def hint(self, heading: str) -> Slot | None:
        return next((Slot(_HINTS[word]) for word in map(squeezed, forms(heading)) if word in _HINTS), None)


class EntryMaker:
    """Makes the entries of one schedule. Batches may have any labels, and are numbered as they come."""

    def __init__(self) -> None:
        self._batches: dict[str, int] = {}
        self._readers: dict[str, Callable[[Any], Any]] = {
            "job": _job,
            "machine": machine_label,
            "machine_name": str,
            "batch": self._batch,
        }

    def entry(self, row: Mapping[str, object]) -> Entry:
        """`row` has the canonical keys. Raises ValueError, with the cure."""
        values = {}
        for key in Entry._fields:
            if row.get(key) is not None or key == "job":
                try:
                    values[key] = self._readers.get(key, long_number)(row.get(key))
                except ValueError as error:
                    raise ValueError(f"{key} of {values.get('job', 'a row')}: {error}") from None
        return Entry(**values)

    def _batch(self, label: object) -> int:
        return self._batches.setdefault(str(label), len(self._batches) + 1)


def _job(name: object) -> str:
    if isinstance(name, bool) or not isinstance(name, str | int) or name == "":
        raise ValueError("expected a job's id; give one in each row")
    return str(name)
