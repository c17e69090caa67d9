"""Writes the instances of `generate` and `convert`."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path

from sched_cli.cli.destination import flushing, framed
from sched_cli.cli.files import require_writable, whole_file
from sched_cli.model.errors import InputError
from sched_cli.model.instance import Instance
from sched_cli.render.instances import instance_text

_FORMAT_BY_SUFFIX = {".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl"}
# Under such a name, YAML would pass for a table.
_TABLE_SUFFIXES = (".csv", ".tsv", ".xls", ".xlsx", ".ods")


def write_instances(
    instances: Iterable[Instance], output: Path | None, format: str | None, inputs: Sequence[str] = ()
) -> None:
    """To standard output, or to a file that appears only if `instances` ends without an error."""
    if output:
        require_writable("--output", output, inputs)
    format = format or (_format_of(output) if output else "yaml")
    with whole_file(output) if output else nullcontext(sys.stdout.buffer) as file:
        put = flushing(file)
        with framed(lambda text: put(text.encode()), format) as write:
            for instance in instances:
                write(instance_text(instance, format).removesuffix("\n"))


def _format_of(output: Path) -> str:
    if (suffix := output.suffix.lower()) in _TABLE_SUFFIXES:
        raise InputError(f"--output {output}: instances cannot be written as {suffix}; use .yaml, .json or .jsonl")
    return _FORMAT_BY_SUFFIX.get(suffix, "yaml")
