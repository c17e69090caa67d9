"""Files, folders and standard input as one lazy stream of documents."""

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from sched_cli.model.errors import InputError, did_you_mean
from sched_cli.readers.attached import named_tables
from sched_cli.readers.decoding import text_lines, whole_bytes, whole_text
from sched_cli.readers.document import Document, FailedDocument
from sched_cli.readers.keys import INSTANCE_KEYS, instance_key
from sched_cli.readers.options import ReadOptions

STANDARD_INPUT = "-"
_TABLES = ("csv", "tsv", "xlsx")
_BENCHMARKS = ("orlib-wt", "orlib-sch", "wtsds", "vallada", "psplib", "jsplib", "taillard", "fjs")
SOURCE_FORMATS = ("yaml", "json", "jsonl", *_TABLES, *_BENCHMARKS)
_LINES_TO_TELL = 50  # so many lines without a key of an instance are a table
_BENCHMARK_SUFFIXES = {".fjs": "fjs", ".sm": "psplib"}  # read from a folder that has no other instance
_PLAIN_SUFFIXES = ("", ".txt", ".dat", ".instance", *_BENCHMARK_SUFFIXES)  # read from a folder under --from
_SUFFIXES = {
    **dict.fromkeys([".yaml", ".yml"], "yaml"),
    **dict.fromkeys([".json", ".jsonl", ".ndjson"], "json"),
    ".csv": "csv",
    ".tsv": "tsv",
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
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
    """The files that `read` may open, under any options."""
    named = [str(path) for path in paths if path != STANDARD_INPUT]
    groups = (_listed(path, [*_SUFFIXES, *_PLAIN_SUFFIXES]) if os.path.isdir(path) else [path] for path in named)
    files = [Path(file) for file in chain.from_iterable(groups)]
    return files + [table for file in files for table in named_tables(file)]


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
        if path.count("|") > 1:
            cure = "give a problem string with --problem beside a file of jobs, or to 'generate' or 'explain'"
            raise InputError(f"there is no such file; {cure}") from None
        folder, name = os.path.split(path)
        neighbours = next(os.walk(folder or "."), ("", [], []))[2]
        raise InputError(f"there is no such file.{did_you_mean(name, neighbours) or ' Check the path.'}") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror or error}") from None


def _files_in(folder: str, options: ReadOptions) -> list[str]:
    if (named := options.source_format) is not None:
        own = [suffix for suffix, format in _SUFFIXES.items() if format == named.replace("jsonl", "json")]
        return _listed(folder, [*own, *_PLAIN_SUFFIXES], options.output)
    if not (files := _listed(folder, list(_SUFFIXES), options.output)):
        return _listed(folder, list(_BENCHMARK_SUFFIXES))
    # Without a problem, a table beside instance files is no instance: it may well hold their results.
    complete = [file for file in files if _SUFFIXES[Path(file).suffix.lower()] not in _TABLES]
    return files if options.problem or options.goal else complete or files


def _listed(folder: str, suffixes: list[str], output: Path | None = None) -> list[str]:
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            # ~$ begins the lock file of an open workbook.
            if not name.startswith((".", "~$")) and Path(name).suffix.lower() in suffixes:
                files.append(os.path.join(parent, name))
    return sorted(file for file in files if output is None or os.path.realpath(file) != str(output))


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


def is_workbook(stream: io.BufferedReader) -> bool:
    head = stream.peek(8)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, without one")
    return head.startswith(b"PK\x03\x04")


def _documents(stream: io.BufferedReader, source: str, options: ReadOptions) -> Iterable[Document]:
    if is_workbook(stream):
        from sched_cli.readers.table_document import TableDocument

        return [TableDocument(source, options, whole_bytes(stream))]
    lines = text_lines(stream, stream.peek(8), options.encoding)
    named = options.source_format or (_SUFFIXES | _BENCHMARK_SUFFIXES).get(os.path.splitext(source)[1].lower())
    if named in _BENCHMARKS:
        from sched_cli.readers.benchmarks import benchmark_documents

        return benchmark_documents(named, whole_text(lines), source, options)
    kind, head = ("table", []) if named in _TABLES else _kind_of(lines, named is not None)
    if kind == "table":
        return _table_or_benchmarks(whole_text(chain(head, lines)), source, options)
    if kind == "json":
        from sched_cli.readers.json_format import json_documents

        return json_documents(chain(head, lines), source, options)
    from sched_cli.readers.yaml_format import yaml_documents

    return yaml_documents(chain(head, lines), source, options)


def _table_or_benchmarks(text: str, source: str, options: ReadOptions) -> Iterable[Document]:
    from sched_cli.readers.benchmarks import benchmark_documents, benchmark_format
    from sched_cli.readers.table_document import TableDocument

    is_said_to_be_a_table = options.columns or options.source_format
    if not is_said_to_be_a_table and (format := benchmark_format(text)):
        return benchmark_documents(format, text, source, options)
    return [TableDocument(source, options, text)] if text.strip() else []


def _kind_of(lines: Iterator[str], is_structured: bool) -> tuple[str, list[str]]:
    """'json', 'yaml' or 'table', and the lines that it took to tell: no more than that, so that a pipe flows."""
    head, seen = [], 0
    for line in lines:
        head.append(line)
        if not (content := line.strip()) or content.startswith(("#", "//")):
            continue
        if not seen and content.startswith(("{", "[", "/*")):
            return "json", head
        key, colon, _ = content.partition(":")
        is_opening = not seen and re.match(r"---(\s|$)|- |%YAML", content)
        if is_structured or is_opening or (colon and instance_key(key) in INSTANCE_KEYS):
            return "yaml", head
        # A benchmark file may have a caption such as "machines :" below its first numbers.
        if (seen := seen + 1) == _LINES_TO_TELL or re.fullmatch(r"\d+(\s+\d+)+|Begin Problem Specification", content):
            break
    return "table" if seen else "yaml", head
