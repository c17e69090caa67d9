"""Where results go, and what stands between them in each format."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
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

    @cache
    def opened() -> _WriteBytes:
        """It is called for the first result, so that a run without one leaves an older file alone."""
        if path is None:
            return flushing(sys.stdout.buffer)
        if format in LINE_FORMATS:
            return files.enter_context(growing_file(path, kept_bytes))
        return flushing(files.enter_context(whole_file(path)))

    def put(text: str) -> None:
        if path is None and format == "table":  # in the terminal's own encoding
            print(text, end="", flush=True)
        else:
            opened()(text.encode())

    with ExitStack() as files, framed(put, format, is_continued=kept_bytes > 0) as write:
        yield write


def flushing(file: BinaryIO) -> _WriteBytes:
    def write(data: bytes) -> None:
        file.write(data)
        file.flush()

    return write


def framed(put: Write, format: str, is_continued: bool = False) -> AbstractContextManager[Write]:
    """A function that writes a record with what the format has around it: line breaks, a header or brackets."""
    if format == "json":
        return _JsonRecords(put)
    before = ""
    if format == "csv" and not is_continued:
        from sched_cli.render.csv_results import csv_header

        before = csv_header() + "\n"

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
