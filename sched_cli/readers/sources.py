"""Files, folders and standard input as one lazy stream of documents."""

import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from sched_cli.model.errors import InputError, did_you_mean
from sched_cli.readers.decoding import text_lines
from sched_cli.readers.document import Document, FailedDocument
from sched_cli.readers.options import ReadOptions

STANDARD_INPUT = "-"
_SUFFIXES = {
    **dict.fromkeys([".yaml", ".yml"], "yaml"),
    **dict.fromkeys([".json", ".jsonl", ".ndjson"], "json"),
}


def read(paths: Sequence[str], options: ReadOptions) -> Iterator[Document]:
    """Every instance, in order. Nothing is raised: what cannot be read is a document whose `instance` fails."""
    for path in map(str, paths):
        files = _files_in(path, options) if path != STANDARD_INPUT and os.path.isdir(path) else [path]
        if not files:
            message = f"the folder has no instance file; expected names that end in {', '.join(_SUFFIXES)}"
            yield FailedDocument(path, options, InputError(message))
        for file in files:
            yield from _read_file(file, options)


def input_files(paths: Sequence[str]) -> list[Path]:
    """The files that `read` would open."""
    named = [str(path) for path in paths if path != STANDARD_INPUT]
    groups = (_files_in(path, ReadOptions()) if os.path.isdir(path) else [path] for path in named)
    return [Path(file) for file in chain.from_iterable(groups)]


def source_name(path: str) -> str:
    return "<stdin>" if path == STANDARD_INPUT else path


@contextmanager
def opened(path: str) -> Iterator[io.BufferedReader]:
    """The bytes of a file or of standard input. Raises InputError where they cannot be read."""
    try:
        if path != STANDARD_INPUT:
            with open(path, "rb") as file:
                yield file
        elif sys.stdin is None:
            raise InputError("standard input is closed; name a file")
        elif isinstance(sys.stdin.buffer, io.BufferedReader):
            yield sys.stdin.buffer
        else:
            yield io.BufferedReader(io.BytesIO(sys.stdin.buffer.read()))
    except FileNotFoundError:
        folder, name = os.path.split(path)
        neighbours = next(os.walk(folder or "."), ("", [], []))[2]
        raise InputError(f"there is no such file.{did_you_mean(name, neighbours) or ' Check the path.'}") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror or error}") from None


def _files_in(folder: str, options: ReadOptions) -> list[str]:
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            # ~$ begins the lock file of an open workbook.
            if not name.startswith((".", "~$")) and (options.source_format or Path(name).suffix.lower() in _SUFFIXES):
                files.append(os.path.join(parent, name))
    return sorted(files)


def _read_file(path: str, options: ReadOptions) -> Iterator[Document]:
    source, found = source_name(path), False
    try:
        with opened(path) as stream:
            for document in _documents(stream, source, options):
                found = True
                yield document
        if not found:
            raise InputError("it is empty, with no instance; give a problem and its jobs")
    except InputError as error:
        yield FailedDocument(source, options, error)


def _documents(stream: io.BufferedReader, source: str, options: ReadOptions) -> Iterator[Document]:
    lines = text_lines(stream, stream.peek(8), options.encoding)
    head = []
    for line in lines:
        head.append(line)
        if line.strip() and not line.lstrip().startswith(("#", "//")):
            break
    if head and head[-1].lstrip().startswith(("{", "[")):
        from sched_cli.readers.json_format import json_documents

        return json_documents(chain(head, lines), source, options)
    from sched_cli.readers.yaml_format import yaml_documents

    return yaml_documents(chain(head, lines), source, options)
