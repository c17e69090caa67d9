"""Result files, as `solve` writes them, back into results."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.numbers import is_close
from sched_cli.model.result import Result
from sched_cli.model.typed_numbers import long_number
from sched_cli.readers.decoding import text_lines
from sched_cli.readers.document import Document
from sched_cli.readers.json_format import json_documents
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.sources import opened, source_name
from sched_cli.readers.validation import abridged, require_known_format


def read_results(path: str, encoding: str | None = None) -> Iterator[Result]:
    """Every result of a JSON or JSON Lines file, or of standard input for '-'. Raises InputError."""
    source = source_name(str(path))
    try:
        with opened(str(path)) as stream:
            lines = text_lines(stream, stream.peek(8), encoding)
            for data, document, head in loaded(json_documents(lines, source, ReadOptions())):
                try:
                    yield result_from_data(data)
                except InputError as error:
                    raise placed(error, document, head) from None
    except InputError as error:
        raise InputError(*(fault._replace(place=fault.place or source) for fault in error.faults)) from None


def loaded(documents: Iterable[Document]) -> Iterator[tuple[object, Document, KeyPath]]:
    """The data of each result, with its document and its path there: a document may be a list of results."""
    for document in documents:
        faults: list[Fault] = []
        data = document.load(faults)
        if faults:
            raise InputError(*faults)
        if isinstance(data, list) and data and isinstance(data[0], dict) and data[0].keys() & {"status", "schedule"}:
            yield from ((item, document, (index,)) for index, item in enumerate(data))
        else:
            yield data, document, ()


def placed(error: InputError, document: Document, head: KeyPath) -> InputError:
    """The error with the line of each fault, whose path is as the file has it."""
    prefixes = {(*head, *fault.path)[:end] for fault in error.faults for end in range(len(fault.path) + 2)}
    lines = {path: f"{document.source}, {where}" for path, where in document.positions() if path in prefixes}
    faults = []
    for fault in error.faults:
        path = (*head, *fault.path)
        nearest = next(filter(None, (lines.get(path[:end]) for end in range(len(path), 0, -1))), None)
        faults.append(fault._replace(place=nearest or document.place(document.line)))
    return InputError(*faults)


def result_from_data(data: object) -> Result:
    """Criteria, and an objective that is one of them, are exact again. Times stay as they were rounded."""
    if not isinstance(data, Mapping):
        raise InputError("this is no result; give the JSON or JSON Lines that 'schedsolve solve' writes")
    require_known_format(data.get("format"))
    fields = _made_exact(data) | {"format": 1}
    if isinstance(points := fields.get("front"), list):
        fields["front"] = [_made_exact(point) if isinstance(point, Mapping) else point for point in points]
    try:
        return Result.model_validate(fields)
    except ValidationError as error:
        faults = []
        for found in error.errors(include_url=False, include_input=False):
            cause = "it is missing" if found["type"] == "missing" else found["msg"].removeprefix("Value error, ")
            key = next(step for step in reversed(found["loc"]) if isinstance(step, str) and step.isidentifier())
            faults.append(Fault(f"'{key}' of the result: {cause}; write the result again", found["loc"]))
        raise InputError(*abridged(faults)) from None


def _made_exact(solution: Mapping[str, Any]) -> dict[str, Any]:
    fields = dict(solution)
    exact, criteria = fields.get("exact"), fields.get("criteria")
    if not isinstance(exact, Mapping) or not isinstance(criteria, Mapping):
        return fields
    fields["criteria"] = {**criteria, **exact}
    by_rounding = {str(criteria[name]): value for name, value in exact.items() if name in criteria}

    def unrounded(value: object) -> object:
        with suppress(KeyError, ValueError):
            if is_close(long_number(candidate := by_rounding[str(value)]), long_number(value)):
                return candidate
        return value

    for key in {"objective", "bound"} & fields.keys():
        fields[key] = [*map(unrounded, fields[key])] if isinstance(fields[key], list) else unrounded(fields[key])
    return fields
