"""Finds where an earlier run stopped, and makes sure that it answered the same questions as this one."""

import csv
import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any, BinaryIO

from sched_cli.cli import messages
from sched_cli.cli.messages import ExitCode, exit_code
from sched_cli.model.errors import InputError
from sched_cli.model.instance import Job
from sched_cli.model.result import Status
from sched_cli.model.task import Task
from sched_cli.notation import canonical, parse
from sched_cli.readers import Document
from sched_cli.render.csv_results import csv_header, inert_text
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.preparation import prepare
from sched_cli.runner.solving import INTERRUPTED

# An unfinished line that begins otherwise, such as an instance, is not ours to write over.
_JSON_OPENING = b'{"format": 1, "instance": '

_Record = dict[str, Any]  # a result's line or row, with its numbers as text


@dataclass
class EarlierRun:
    """The results that stay at the head of the file, and the documents that are left to solve."""

    remaining: Iterator[Document]
    statuses: Counter[Status] = field(default_factory=Counter)
    code: ExitCode = ExitCode.FOUND
    kept_bytes: int = 0
    takes_fingerprints: bool = True  # not so a CSV file without that column


def fingerprint(task: Task, options: SolveOptions) -> str:
    """A digest of the data and of the options that change the answer. Stored files hold it, so it must not change."""
    data = task.instance.model_dump(exclude_defaults=True, exclude={"name", "description", "problem", "jobs"})
    choices = str(options.epsilon or 0), options.strict, options.pick
    text = json.dumps([data, _columns(task.instance.jobs), choices], sort_keys=True, default=str)
    # The letter keeps a spreadsheet from taking it for a number.
    return f"x{hashlib.sha256(text.encode()).hexdigest()[:16]}"


def _columns(jobs: list[Job]) -> dict[str, list[object]]:
    """The data that the jobs have, by key. This is several times quicker than dumping each job."""
    columns: dict[str, list[object]] = {}
    for key in set().union(*(job.model_fields_set for job in jobs)):
        if key not in Job.model_fields:
            columns[key] = [(job.model_extra or {}).get(key) for job in jobs]
        elif (column := list(map(attrgetter(key), jobs))).count(Job.model_fields[key].default) < len(jobs):
            columns[key] = column
    return columns


def earlier_run(path: Path, format: str, documents: Iterator[Document], options: SolveOptions) -> EarlierRun:
    """Raises InputError if the file holds anything but results of the first documents."""
    run, unconfirmed = EarlierRun(documents), 0
    for number, (record, end) in enumerate(_records(path, format), 1):
        document = next(documents, None)
        if difference := _difference(record, document, format, options):
            cure = "give the same input and options as before, or another output"
            raise InputError(f"{path}: result {number}, of '{record['instance']}', {difference}; {cure}")
        if document and INTERRUPTED in record["warnings"]:
            run.remaining = chain([document], documents)
            break
        status = Status(record["status"])
        run.statuses[status] += 1
        run.code, run.kept_bytes = max(run.code, exit_code(status, record.get("message"))), end
        run.takes_fingerprints = format != "csv" or "fingerprint" in record
        unconfirmed += status is not Status.ERROR and not record.get("fingerprint")
    if unconfirmed:
        doubt = "so a change to their data may go unnoticed"
        messages.say([f"warning: {path}: there is no fingerprint on {unconfirmed:,} of the results, {doubt}"])
    return run


def _difference(record: _Record, document: Document | None, format: str, options: SolveOptions) -> str | None:
    """Why the record is no answer to the document, if it is not."""
    if document is None:
        return "has no instance in this input"
    if record["instance"] != (inert_text(document.name) if format == "csv" else document.name):
        return f"stands where this input has '{document.name}'"
    if record["status"] == Status.ERROR:  # it answers nothing, and mending its instance must not cost the others
        return None
    try:
        task = prepare(document.instance(), options.front_of)
    except InputError as error:
        return f"has an instance that is now refused ({document.locate(error)})"
    if not _is_same_problem(record.get("problem"), task):
        return f"answers {record.get('problem')}, but the problem is now {canonical(task.problem)}"
    if not record.get("fingerprint"):
        return None if format == "csv" or _may_answer(record, task) else "has a schedule or values of other data"
    if record["fingerprint"] != fingerprint(task, options):
        return "was found with other data, or with another --epsilon, --strict or --pick"
    return None


def _is_same_problem(text: str | None, task: Task) -> bool:
    if text == canonical(task.problem):  # with many agents it may be too long to parse
        return True
    try:
        # P and Pm ask the same of a schedule, and stored results spell both Pm.
        answered = replace(parse(text or ""), machines_in_input=task.problem.machines_in_input)
    except InputError:
        return False
    return canonical(answered) == canonical(task.problem)


def _may_answer(record: _Record, task: Task) -> bool:
    """Without a fingerprint, only the checker can tell."""
    from sched_cli.readers.answers import answer_from_data
    from sched_cli.runner.judging import judge

    try:
        return judge(task, answer_from_data(record), record["instance"]).status != "invalid"
    except InputError:
        return False


def _records(path: Path, format: str) -> Iterator[tuple[_Record, int]]:
    """Each whole result, with the offset of the byte after it."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        try:
            for record in _csv_records(file) if format == "csv" else _json_records(file):
                if record["status"] not in set(Status) or None in (record["instance"], record["warnings"]):
                    raise ValueError
                yield record, file.tell()
        except (ValueError, KeyError, TypeError, csv.Error):
            raise InputError(f"{path}: it does not hold results as {format}; check --format, or the name") from None


def _whole_lines(file: BinaryIO) -> Iterator[str]:
    """A kill can leave the last line unfinished."""
    return (line.decode() for line in iter(file.readline, b"") if line.endswith(b"\n"))


def _json_records(file: BinaryIO) -> Iterator[_Record]:
    first = file.readline()
    if not first.endswith(b"\n") and not _JSON_OPENING.startswith(first[: len(_JSON_OPENING)]):
        raise ValueError
    file.seek(0)
    return (json.loads(line, parse_int=str, parse_float=str) for line in _whole_lines(file))


def _csv_records(file: BinaryIO) -> Iterator[_Record]:
    header = file.readline().decode()
    if not any(f"{csv_header(with_fingerprint)}\n".startswith(header) for with_fingerprint in (True, False)):
        raise ValueError
    csv.field_size_limit(2**31 - 1)
    # A front is whole with the row of its last point.
    return (
        row for row in csv.DictReader(_whole_lines(file), header.strip().split(",")) if row["point"] == row["count"]
    )
