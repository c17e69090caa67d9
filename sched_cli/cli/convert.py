import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path
from textwrap import indent

import click

from sched_cli.cli import messages
from sched_cli.cli.exit_codes import ExitCode
from sched_cli.cli.files import require_writable, standard_input_or, whole_file
from sched_cli.cli.options import reading_options
from sched_cli.model.errors import InputError
from sched_cli.readers import ReadOptions, read
from sched_cli.render.instances import INSTANCE_FORMATS, instance_text


@click.command("convert")
@click.argument("paths", metavar="[FILE|DIR|-]...", nargs=-1, type=click.Path(allow_dash=True))
@reading_options
@click.option("--to", type=click.Choice(INSTANCE_FORMATS), help="[default: as --output ends, else yaml]")
@click.option("--output", "-o", type=click.Path(path_type=Path), help="Write to this file, whole or not at all.")
def command(paths: Sequence[str], reading: ReadOptions, to: str | None, output: Path | None) -> None:
    """Write tables, benchmark files and instances as YAML, JSON or JSON Lines.

    \b
    Examples:
      schedsolve convert jobs.xlsx --problem '1||sum wT' --output jobs.yaml
      schedsolve convert wt40.txt --from orlib-wt --to jsonl | schedsolve solve
      schedsolve convert ft06 --from jsplib
    """
    paths = standard_input_or(paths)
    suffix = output.suffix.lower().lstrip(".") if output else ""
    format = to or (suffix if suffix in INSTANCE_FORMATS else "yaml")
    failures: list[InputError] = []
    texts = _texts(paths, reading, format, failures)
    with ExitStack() as resources:
        if output:
            require_writable("--output", output, paths)
        file = resources.enter_context(whole_file(output)) if output else sys.stdout.buffer
        for text in _as_one_value(texts) if format == "json" else texts:
            file.write(text.encode())
            file.flush()
        if failures and output:
            raise InputError(f"{output} is not written, since it would lack what could not be read")
    click.get_current_context().exit(ExitCode.BAD_INPUT if failures else ExitCode.FOUND)


def _texts(paths: Sequence[str], reading: ReadOptions, format: str, failures: list[InputError]) -> Iterator[str]:
    for document in read(paths, reading):
        try:
            instance = document.instance()
        except InputError as error:
            failures.append(error)
            messages.say([*document.notes, *messages.error_lines(str(error))])
        else:
            messages.say(document.notes)
            yield instance_text(instance, format)


def _as_one_value(texts: Iterator[str]) -> Iterator[str]:
    """One instance is an object, and several are a list."""
    if len(first := list(islice(texts, 2))) < 2:
        yield from first
        return
    for number, text in enumerate(chain(first, texts)):
        yield (",\n" if number else "[\n") + indent(text.rstrip("\n"), "  ")
    yield "\n]\n"
