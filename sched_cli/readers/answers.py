"""Schedules from any source: a result file, a table, or a bare sequence of jobs in a file or typed."""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.instance import machine_label
from sched_cli.model.judgement import Answer, Entry, Order, Proposal
from sched_cli.model.limits import MAX_NESTING
from sched_cli.model.numbers import Number, is_close
from sched_cli.model.schedule import Row
from sched_cli.model.typed_numbers import long_number
from sched_cli.readers.decoding import decoded, text_lines, whole_bytes, whole_text
from sched_cli.readers.document import Document
from sched_cli.readers.keys import squeezed
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.sources import STANDARD_INPUT, is_workbook, opened, source_name
from sched_cli.readers.tables.headings import Slot, Vocabulary, forms
from sched_cli.readers.tables.records import Records, is_empty
from sched_cli.readers.validation import abridged, require_known_format

Note = Callable[[str], None]

_FILE_NAME = r"(?i)\S*[/\\]\S*|.*\.(?:json|jsonl|ya?ml|csv|tsv|txt|xlsx)"
_YAML_KEY = r"---\s|- |(?:format|instance|problem|status|objective|criteria|schedule|sequence|front):\s"
_CSV_RESULTS = "instance,problem,status,"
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
}
_HINT_WORDS = {"job": "name order", "machine": "m", "start": "s from", "end": "c to stop", _POSITION: "seq sequence"}
_KEYS, _HINTS = (
    {word: key for key, words in table.items() for word in words.split()} for table in (_WORDS, _HINT_WORDS)
)
SCHEDULE_KEYS = frozenset(_WORDS)


def read_answers(source: str, options: ReadOptions, note: Note = lambda _: None) -> Iterator[Answer]:
    """`source` is a file, '-' for standard input, or else the sequence itself. Raises InputError."""
    if source != STANDARD_INPUT and not os.path.exists(source) and not re.fullmatch(_FILE_NAME, source):
        yield _from_sequence(source)
        return
    name = source_name(source)
    try:
        yield from _from_file(source, name, options, lambda text: note(f"{name}: {text}"))
    except InputError as error:
        raise InputError(*(fault._replace(place=fault.place or name) for fault in error.faults)) from None


def _from_file(path: str, name: str, options: ReadOptions, note: Note) -> Iterator[Answer]:
    with opened(path) as stream:
        if is_workbook(stream):
            yield _from_table(whole_bytes(stream), name, options, note)
            return
        lines, head = text_lines(stream, stream.peek(8), options.encoding), []
        for line in lines:
            head.append(line)
            if line.strip(" \t\n[{") and not line.lstrip().startswith("#"):
                break
        opening = "".join(line for line in head if not line.lstrip().startswith("#")).lstrip()
        if re.match(r"[\[\s]*\{[^{}]*:", opening):
            from sched_cli.readers.json_format import json_documents

            yield from _from_documents(json_documents(chain(head, lines), name, options))
        elif re.match(_YAML_KEY, opening):
            from sched_cli.readers.yaml_format import yaml_documents

            yield from _from_documents(yaml_documents(chain(head, lines), name, options))
        elif opening.startswith(_CSV_RESULTS):
            raise InputError("results in CSV hold no schedule; solve again with --format json, and check that")
        else:
            text = decoded(whole_text(chain(head, lines)), note)
            is_table = options.columns or _has_headings(text)
            yield _from_table(text, name, options, note) if is_table else _from_sequence(text)


def _from_documents(documents: Iterable[Document]) -> Iterator[Answer]:
    for document in documents:
        faults: list[Fault] = []
        data = document.load(faults)
        if faults:
            raise InputError(*faults)
        for head, result in _results_in(data):
            try:
                yield answer_from_data(result)
            except InputError as error:
                raise _placed(error, document, head) from None


def _results_in(data: object) -> list[tuple[KeyPath, object]]:
    """Each result with its path in the document, which may be a list of results."""
    if isinstance(data, list) and data and isinstance(data[0], dict) and data[0].keys() & {"status", "schedule"}:
        return [((index,), result) for index, result in enumerate(data)]
    return [((), data)]


def _placed(error: InputError, document: Document, head: KeyPath) -> InputError:
    """The error with the line of each fault. `head` is the result's path in the document."""
    places = document.places_of({(*head, *fault.path) for fault in error.faults})
    default = document.place(document.line)
    return InputError(*(fault._replace(place=places.get((*head, *fault.path), default)) for fault in error.faults))


def _has_headings(text: str) -> bool:
    """Whether one of the first lines names two columns of a schedule, or is the heading of a list of jobs."""
    for line in text.split("\n", _HEAD_LINES)[:_HEAD_LINES]:
        for cells in (re.split(r"[,;\t|]", line), line.split()):
            keys = {_key(cell.strip('" ')) for cell in cells[:100]} - {None}
            if len(keys) > 1 or (keys == {"job"} and not re.search(r"[\d:]", line)):
                return True
    return False


@lru_cache(maxsize=256)
def _key(heading: str) -> str | None:
    slot = _ScheduleVocabulary().meaning(heading)
    return slot.key if slot else None


def _from_sequence(text: str) -> Answer:
    order: Order = re.sub(r"(?m)^\s*#(?!\d).*", "", text)
    if not str(order).strip():
        raise InputError("it is empty, with no schedule; give a result, a table or a sequence of job ids")
    if text.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            order = _order(json.loads(text, parse_float=str, parse_int=str), ())
    return Answer([Proposal(order=order)])


def _from_table(content: str | bytes, name: str, options: ReadOptions, note: Note) -> Answer:
    records = Records(content, name, replace(options, sheet=None), _ScheduleVocabulary(), note)
    for text in records.notes():
        note(text)
    plain = {slot: records.numbers(slot).plain for slot in records.cells if slot.key in _ScheduleVocabulary.numeric}
    maker, ranked = _EntryMaker(), []
    for index in range(len(records.body.rows)):
        try:
            row = {
                slot.key: plain.get(slot, str)(cell)
                for slot, cells in records.cells.items()
                if not is_empty(cell := cells[index]) or slot.key == "job"
            }
            ranked.append((long_number(row.get(_POSITION, index)), maker.entry(row)))
        except ValueError as error:
            records.faults.append(Fault(str(error), place=f"{name}, {records.place(index)}"))
    if records.faults:
        raise InputError(*abridged(records.faults))
    return Answer([Proposal([entry for _, entry in sorted(ranked, key=lambda pair: pair[0])])])


def answer_from_data(data: object) -> Answer:
    """From a result's keys, of which `schedule`, `sequence` or `front` is enough; or from a list of rows or of ids."""
    if not isinstance(data, Mapping):
        return Answer([_schedule(data, ())])
    require_known_format(data.get("format"))
    if not data.keys() & {"schedule", "sequence", "front", "status"}:
        cure = "the instance comes first, and the result second" if "jobs" in data else "add one"
        raise InputError(f"this is no result: it has no 'schedule', 'sequence' or 'front'; {cure}")
    points = data.get("front")
    if points is not None and not (isinstance(points, list) and all(isinstance(own, Mapping) for own in points)):
        raise InputError(Fault("front: expected a list of points, each with its 'schedule'", ("front",)))
    solutions: dict[KeyPath, Mapping[str, Any]] = {(): data}
    if points is not None:
        solutions = {("front", index): point for index, point in enumerate(points)}
    instance, problem, status = (
        None if data.get(key) is None else str(data[key]) for key in ("instance", "problem", "status")
    )
    bound, count = (None if data.get(key) is None else _number(data[key], (key,)) for key in ("bound", "count"))
    proposals = [_proposal(solution, path) for path, solution in solutions.items()]
    return Answer(
        proposals, points is not None, instance, problem, status, bound, None if count is None else int(count)
    )


def _proposal(solution: Mapping[str, Any], path: KeyPath) -> Proposal:
    key = "sequence" if solution.get("schedule") is None else "schedule"
    proposal = Proposal() if solution.get(key) is None else _schedule(solution[key], (*path, key))
    objective = solution.get("objective")
    if isinstance(objective, list):
        objective = [_number(value, (*path, "objective")) for value in objective]
    elif objective is not None:
        objective = _number(objective, (*path, "objective"))
    criteria: dict[str, Number] = {}
    for key in ("exact", "criteria"):
        if not isinstance(values := solution.get(key) or {}, Mapping):
            raise InputError(Fault(f'{key}: expected a map, such as {{"Cmax": 12}}', (*path, key)))
        for name, value in values.items():
            number = _number(value, (*path, key, name))
            # Where the exact value and the rounded one differ, one is wrong. A space after the name keeps both claims.
            is_doubled = name in criteria and not is_close(criteria[name], number)
            criteria.setdefault(f"{name} " if is_doubled else str(name), number)
    return replace(proposal, objective=objective, criteria=criteria)


def _schedule(rows: object, path: KeyPath) -> Proposal:
    if isinstance(rows, str):
        return Proposal(order=rows)
    if not isinstance(rows, Sequence):
        raise InputError(Fault("expected a schedule: a list of rows with job, start and end, or of job ids", path))
    if rows and all(isinstance(row, Row) for row in rows):
        return Proposal(rows)
    if rows and not any(isinstance(row, Mapping | Row) for row in rows):
        return Proposal(order=_order(rows, path))
    maker, faults = _EntryMaker(), []
    entries: list[Entry] = []
    for index, row in enumerate(rows):
        try:
            if not isinstance(row, Mapping):
                raise ValueError("expected a row with job, start and end, like the others")
            entries.append(maker.entry({_key(str(name)) or "": value for name, value in row.items()} | dict(row)))
        except ValueError as error:
            faults.append(Fault(str(error), (*path, index)))
    if faults:
        raise InputError(*abridged(faults))
    return Proposal(entries)


def _order(item: object, path: KeyPath, depth: int = 0) -> Order:
    if isinstance(item, str | int) and not isinstance(item, bool):
        return str(item)
    if not isinstance(item, Sequence) or depth > MAX_NESTING:
        raise InputError(Fault("expected job ids, or lists of them for batches or machines", path))
    return [_order(inner, path, depth + 1) for inner in item]


def _number(value: object, path: KeyPath) -> Number:
    try:
        return long_number(value)
    except ValueError as error:
        raise InputError(Fault(f"{path[-1]}: {error}", path)) from None


class _ScheduleVocabulary(Vocabulary):
    required = frozenset({"job"})
    used = SCHEDULE_KEYS
    numeric = frozenset({"start", "end", "compression", _POSITION})

    def meaning(self, heading: str) -> Slot | None:
        return next((Slot(_KEYS[word]) for word in map(squeezed, forms(heading)) if word in _KEYS), None)

    def hint(self, heading: str) -> Slot | None:
        return next((Slot(_HINTS[word]) for word in map(squeezed, forms(heading)) if word in _HINTS), None)


class _EntryMaker:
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
