"""Where results go, and what stands between them in each format."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from textwrap import indent
from typing import BinaryIO

from sched_cli.cli.files import growing_file, whole_file

FORMATS = ("table", "json", "jsonl", "csv")
LINE_FORMATS = ("jsonl", "csv")

Write = Callable[[str], None]
_WriteBytes = Callable[[bytes], None]


@contextmanager
def destination(path: Path | None, format: str, kept_bytes: int = 0) -> Iterator[Write]:
    """A function that writes one result. `kept_bytes` of the file stay, and the results follow them.

    A file of lines grows by whole results, so that a kill loses none; any other appears when it is complete.
    """
    with ExitStack() as resources:
        if path is None:
            put = _put_on_standard_output if format == "table" else _putter(lambda: _flushing(sys.stdout.buffer))
        elif format in LINE_FORMATS:
            put = _putter(lambda: resources.enter_context(growing_file(path, kept_bytes)))
        else:
            put = _putter(lambda: _flushing(resources.enter_context(whole_file(path))))
        if format == "json":
            with _JsonResults(put) as results:
                yield results.write
        else:
            yield _separated(put, format, kept_bytes)


def _put_on_standard_output(text: str) -> None:
    sys.stdout.write(text)
    sys.stdout.flush()


def _putter(opener: Callable[[], _WriteBytes]) -> Write:
    """The file is opened for the first result, so that a run without one leaves an older file alone."""
    opened = cache(opener)
    return lambda text: opened()(text.encode())


def _flushing(file: BinaryIO) -> _WriteBytes:
    def write(data: bytes) -> None:
        file.write(data)
        file.flush()

    return write


def _separated(put: Write, format: str, kept_bytes: int) -> Write:
    before = ""
    if format == "csv" and not kept_bytes:
        from sched_cli.render.csv_results import csv_header

        before = csv_header() + "\n"

    def write(text: str) -> None:
        nonlocal before
        put(f"{before}{text}\n")
        before = "\n\n" if format == "table" else ""

    return write


class _JsonResults:
    """One result is an object and several are a list, so the first waits for the second."""

    def __init__(self, put: Write) -> None:
        self._put, self._count, self._first = put, 0, ""

    def write(self, text: str) -> None:
        self._count += 1
        if self._count == 1:
            self._first = text
            return
        opening = f"[\n{indent(self._first, '  ')}" if self._count == 2 else ""
        self._put(f"{opening},\n{indent(text, '  ')}")

    def __enter__(self) -> "_JsonResults":
        return self

    def __exit__(self, *_: object) -> None:
        if self._count:
            self._put(f"{self._first}\n" if self._count == 1 else "\n]\n")
