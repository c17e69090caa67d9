"""Writes results and instances. A file never holds part of a record, and never takes the place of an input."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from textwrap import indent
from typing import BinaryIO

from sched_cli.model.errors import InputError
from sched_cli.model.instance import Instance
from sched_cli.readers import input_files

FORMATS = ("table", "json", "jsonl", "csv")
LINE_FORMATS = ("jsonl", "csv")
JSON_BY_SUFFIX = {".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl"}
# Under such a name, YAML would pass for a table.
_TABLE_SUFFIXES = (".csv", ".tsv", ".xls", ".xlsx", ".ods")

Write = Callable[[str], None]
_WriteBytes = Callable[[bytes], None]
_DRAFT_LETTERS = 50  # of the file's name, so that the draft's name is never too long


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
            return files.enter_context(_growing_file(path, kept_bytes))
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


@contextmanager
def _framed(put: Write, format: str, header: str = "") -> Iterator[Write]:
    """A function that writes a record with what the format has around it: line breaks, a header or brackets."""
    count, first = 0, ""

    def write(text: str) -> None:
        nonlocal count, first
        count += 1
        if format != "json":
            gap = "\n\n" if format == "table" and count > 1 else ""
            put(f"{header}\n{text}\n" if header and count == 1 else f"{gap}{text}\n")
        elif count == 1:  # one record is an object and several are a list, so the first waits for the second
            first = text
        else:
            opening = f"[\n{indent(first, '  ')}" if count == 2 else ""
            put(f"{opening},\n{indent(text, '  ')}")

    try:
        yield write
    finally:
        if format == "json" and count:
            put(f"{first}\n" if count == 1 else "\n]\n")


def require_writable(option: str, path: Path, inputs: Sequence[str]) -> None:
    """Raises InputError now, so that no work is lost later."""
    if path.is_dir():
        raise InputError(f"{option} {path}: this is a folder; name a file")
    if _is_device(path):
        return
    if (target := Path(os.path.realpath(path))).is_symlink():
        raise InputError(f"{option} {path}: this link leads back to itself; name a file")
    if not (folder := target.parent).is_dir():
        raise InputError(f"{option} {path}: there is no folder {path.parent}; make it first")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"{option} {path}: there is no permission to write here; choose another place")
    if path.exists() and any(os.path.samestat(path.stat(), status) for status in _statuses(inputs)):
        raise InputError(f"{option} {path}: this file is an input, and would be lost; choose another name or folder")


def _statuses(inputs: Sequence[str]) -> Iterator[os.stat_result]:
    if "-" in inputs:
        with suppress(OSError, ValueError, AttributeError):
            yield os.fstat(sys.stdin.fileno())
    yield from (file.stat() for file in input_files(inputs) if file.exists())


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends without an error."""
    with _writing(path):
        if _is_device(path):
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name[:_DRAFT_LETTERS]}.{os.getpid()}.partial")
        try:
            with draft.open("wb") as file:
                yield file
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _growing_file(path: Path, kept_bytes: int) -> Iterator[Callable[[bytes], None]]:
    """A function that adds a record after the file's first bytes. One that does not fit the disk is taken back."""
    with _writing(path), path.open("ab", buffering=0) as file:
        size, can_shrink = kept_bytes, not _is_device(path)
        if can_shrink:
            file.truncate(size)

        def add(record: bytes) -> None:
            nonlocal size
            rest = memoryview(record)
            try:
                while rest:
                    rest = rest[file.write(rest) :]
            except BaseException:
                if can_shrink:
                    file.truncate(size)
                raise
            size += len(record)

        yield add


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None


def _is_device(path: Path) -> bool:
    """Such as /dev/stdout or a named pipe, which must not be replaced."""
    return path.exists() and not path.is_file()


def is_standard_output(path: Path) -> bool:
    """Such as /dev/stdout. Opened again, a file that the shell appends to would lose what it holds."""
    try:
        return os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False
