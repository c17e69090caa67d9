"""The tables that an instance file names in place of a value, as in `jobs: orders.csv`."""

import os
import re
from contextlib import suppress
from pathlib import Path

from sched_cli.model.errors import Fault, InputError, did_you_mean
from sched_cli.readers.decoding import text_lines, whole_bytes, whole_text
from sched_cli.readers.keys import instance_key

_KEYS = ("jobs", "operations", "setup_times", "unavailable", "shifts", "resources")
_TABLE = r"(?i)[^\n\0\"']+?\.(?:csv|tsv|txt|xlsx|xlsm)"
_HEAD_BYTES = 2**16


def table_paths(raw: object, problem: object) -> dict[str, tuple[str, str]]:
    """By canonical key: the key as it was typed, and the path."""
    items = raw.items() if isinstance(raw, dict) else ()
    named = ((name, value) for name, value in items if isinstance(value, str) and re.fullmatch(_TABLE, value))
    keys = ((instance_key(str(name), problem), name, value) for name, value in named)
    return {key: (name, value) for key, name, value in keys if key in _KEYS}


def read_table(source: str, key: str, name: str, encoding: str | None) -> tuple[str | bytes, str]:
    """Its text or a workbook's bytes, and its path. An instance from elsewhere must not read just any file."""
    folder = Path(source).parent if os.path.isfile(source) else Path()
    path = folder / name.replace("\\", "/")
    if not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(Fault(f"{key}: '{name}' lies outside the instance's folder; move it there or below", (key,)))
    if not path.is_file():
        near = did_you_mean(path.name, os.listdir(path.parent) if path.parent.is_dir() else ())
        raise InputError(
            Fault(f"{key}: there is no table '{name}'; give its path from the instance's folder.{near}", (key,))
        )
    try:
        with path.open("rb") as stream:
            if stream.peek(8).startswith(b"PK\x03\x04"):
                return whole_bytes(stream), str(path)
            return whole_text(text_lines(stream, stream.peek(8), encoding)), str(path)
    except OSError as error:
        raise InputError(Fault(f"{key}: '{name}' cannot be read: {error.strerror}", (key,))) from None


def named_tables(file: Path) -> list[Path]:
    """Those that the head of an instance file seems to name, so that no output takes their place."""
    with suppress(OSError):
        if file.suffix.lower() in (".yaml", ".yml", ".json") and file.is_file():
            with file.open("rb") as stream:
                head = stream.read(_HEAD_BYTES).decode(errors="ignore")
            names = re.findall(r"(?i):\s*[\"']?([^\n\0\"':]{1,250}?\.(?:csv|tsv|txt|xls[xm]))\b", head)
            return [file.parent / name for name in names]
    return []
