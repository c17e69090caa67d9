"""Where results and instances go, and what stands between them in each format."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from pathlib import Path
from textwrap import indent
from typing import BinaryIO

from sched_cli.cli.files import growing_file, require_writable, whole_file
from sched_cli.model.errors import InputError
from sched_cli.model.instance import Instance

FORMATS = ("table", "json", "jsonl", "csv")
LINE_FORMATS = ("jsonl", "csv")
JSON_BY_SUFFIX = {".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl"}
# Under such a name, YAML would pass for a table.
_TABLE_SUFFIXES = (".csv", ".tsv", ".xls", ".xlsx", ".ods")

Write = Callable[[str], None]
_WriteBytes = Callable[[bytes], None]


@contextmanager
def destination(path: Path | None, format: str, kept_bytes: int = 0, header: str = "") -> Iterator[Write]:
    """A function that writes one result. `kept_bytes` of the file stay, and the results follow them.

    A file of lines grows by whole results, so that a kill loses none; any other appears when it is complete.
    """

    @cache
    def opened() -> _WriteBytes:
        """It is called for the first result, so that a run without one leaves an older file alone."""
        if path is None:
            return _flushing(sys.stdout.buffer)
        if format in LINE_FORMATS:
            return files.enter_context(growing_file(path, kept_bytes))
        return _flushing(files.enter_context(whole_file(path)))

    def put(text: str) -> None:
        if path is None and format == "table":  # in the terminal's own encoding
            print(text, end="", flush=True)
        else:
            opened()(text.encode())

    with ExitStack() as files, _framed(put, format, "" if kept_bytes else header) as write:
        yield write


def write_instances(
    instances: Iterable[Instance], output: Path | None, format: str | None, inputs: Sequence[str] = ()
) -> None:
    """To standard output, or to a file that appears only if `instances` ends without an error."""
    from sched_cli.render.instances import instance_text

    suffix = output.suffix.lower() if output else ""
    if output:
        require_writable("--output", output, inputs)
    if format is None and suffix in _TABLE_SUFFIXES:
        raise InputError(f"--output {output}: instances cannot be written as {suffix}; use .yaml, .json or .jsonl")
    format = format or JSON_BY_SUFFIX.get(suffix, "yaml")
    with whole_file(output) if output else nullcontext(sys.stdout.buffer) as file:
        put = _flushing(file)
        with _framed(lambda text: put(text.encode()), format) as write:
            for instance in instances:
                write(instance_text(instance, format).removesuffix("\n"))


def _flushing(file: BinaryIO) -> _WriteBytes:
    def write(data: bytes) -> None:
        file.write(data)
        file.flush()

    return write


def _framed(put: Write, format: str, header: str = "") -> AbstractContextManager[Write]:
    """A function that writes a record with what the format has around it: line breaks, a header or brackets."""
    if format == "json":
        return _JsonRecords(put)
    before = header and f"{header}\n"

    def write(text: str) -> None:
        nonlocal before
        put(f"{before}{text}\n")
        before = "\n\n" if format == "table" else ""

    return nullcontext(write)


class _JsonRecords:
    """One record is an object and several are a list, so the first waits for the second."""

    def __init__(self, put: Write) -> None:
        self._put, self._count, self._first = put, 0, ""

    def _write(self, text: str) -> None:
        self._count += 1
        if self._count == 1:
            self._first = text
            return
        opening = f"[\n{indent(self._first, '  ')}" if self._count == 2 else ""
        self._put(f"{opening},\n{indent(text, '  ')}")

    def __enter__(self) -> Write:
        return self._write

    def __exit__(self, *_: object) -> None:
        if self._count:
            self._put(f"{self._first}\n" if self._count == 1 else "\n]\n")
