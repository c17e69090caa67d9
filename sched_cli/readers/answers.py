"""Schedules from any source: a result file, a table, or a bare sequence of jobs in a file or typed."""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.judgement import Answer, Entry, Order, Proposal
from sched_cli.model.limits import MAX_NESTING
from sched_cli.model.numbers import Number, is_close
from sched_cli.model.schedule import Row
from sched_cli.model.typed_numbers import long_number
from sched_cli.readers.decoding import decoded, text_lines, whole_bytes, whole_text
from sched_cli.readers.document import Document
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.sources import STANDARD_INPUT, is_workbook, opened, source_name
from sched_cli.readers.timetables import EntryMaker, has_headings, read_timetable, schedule_key
from sched_cli.readers.validation import abridged, require_known_format

Note = Callable[[str], None]

_FILE_NAME = r"(?i)\S*[/\\]\S*|.*\.(?:json|jsonl|ya?ml|csv|tsv|txt|xlsx)"
_YAML_KEY = r"---\s|- |(?:format|instance|problem|status|objective|criteria|schedule|sequence|front):\s"
_CSV_RESULTS = "instance,problem,status,"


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
            yield read_timetable(whole_bytes(stream), name, options, note)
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
            is_table = options.columns or has_headings(text)
            yield read_timetable(text, name, options, note) if is_table else _from_sequence(text)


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


def _from_sequence(text: str) -> Answer:
    order: Order = re.sub(r"(?m)^\s*#(?!\d).*", "", text)
    if not str(order).strip():
        raise InputError("it is empty, with no schedule; give a result, a table or a sequence of job ids")
    if text.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            order = _order(json.loads(text, parse_float=str, parse_int=str), ())
    return Answer([Proposal(order=order)])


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
    maker, faults = EntryMaker(), []
    entries: list[Entry] = []
    for index, row in enumerate(rows):
        try:
            if not isinstance(row, Mapping):
                raise ValueError("expected a row with job, start and end, like the others")
            entries.append(
                maker.entry({schedule_key(str(name)) or "": value for name, value in row.items()} | dict(row))
            )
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
