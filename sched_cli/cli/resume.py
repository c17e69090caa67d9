"""Finds where an earlier run stopped, from the file that it wrote."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from sched_cli.cli.messages import ExitCode, exit_code
from sched_cli.model.errors import InputError
from sched_cli.model.result import Status
from sched_cli.readers import Document
from sched_cli.render.csv_results import COLUMNS, csv_header, inert_text
from sched_cli.runner.solving import INTERRUPTED

# An unfinished line that begins otherwise, such as an instance, is not ours to write over.
_JSON_OPENING = b'{"format": 1, "instance": '


class Record(NamedTuple):
    name: str  # as the file spells it
    status: Status
    code: ExitCode
    was_cut_short: bool
    end: int  # the offset of the byte after it


def finished_records(path: Path, format: str, documents: Iterator[Document]) -> Iterator[Record]:
    """The whole results at the head of the file. Each takes its document from the stream."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        try:
            for number, record in enumerate(_csv_records(file) if format == "csv" else _json_records(file), 1):
                if record.was_cut_short:
                    return
                document = next(documents, None)
                name = document and (inert_text(document.name) if format == "csv" else document.name)
                if name != record.name:
                    found = f"instance {number} is '{name}'" if document else f"there is no instance {number}"
                    cure = "give the same input as before, or another output"
                    raise InputError(f"{path}: result {number} is of '{record.name}', but {found}; {cure}")
                yield record
        except (ValueError, KeyError, TypeError, csv.Error):
            raise InputError(f"{path}: it does not hold results as {format}; check --format, or the name") from None


def _whole_lines(file: BinaryIO) -> Iterator[str]:
    """A kill can leave the last line unfinished."""
    return (line.decode() for line in iter(file.readline, b"") if line.endswith(b"\n"))


def _json_records(file: BinaryIO) -> Iterator[Record]:
    first = file.readline()
    if not first.endswith(b"\n") and not _JSON_OPENING.startswith(first[: len(_JSON_OPENING)]):
        raise ValueError
    file.seek(0)
    for line in _whole_lines(file):
        fields = json.loads(line, parse_int=str, parse_float=str)
        yield _record(fields["instance"], fields["status"], fields.get("message"), fields["warnings"], file.tell())


def _csv_records(file: BinaryIO) -> Iterator[Record]:
    if not f"{csv_header()}\n".encode().startswith(file.readline()):
        raise ValueError
    csv.field_size_limit(2**31 - 1)
    for row in csv.DictReader(_whole_lines(file), COLUMNS):
        # A front is whole with the row of its last point.
        if row["point"] == row["count"]:
            yield _record(row["instance"], row["status"], row["message"], row["warnings"], file.tell())


def _record(name: str, status: str, message: str | None, warnings: str | list[str], end: int) -> Record:
    return Record(name, Status(status), exit_code(Status(status), message), INTERRUPTED in warnings, end)
