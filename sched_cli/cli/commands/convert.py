from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from sched_cli.cli import messages
from sched_cli.cli.messages import ExitCode
from sched_cli.cli.options import reading_options, standard_input_or
from sched_cli.cli.output import write_instances
from sched_cli.model.errors import InputError
from sched_cli.model.instance import Instance
from sched_cli.readers import ReadOptions, read
from sched_cli.render.instances import INSTANCE_FORMATS


@click.command(short_help="Turn tables and benchmark files into instances.")
@click.argument("paths", metavar="[FILE|DIR|-]...", nargs=-1, type=click.Path(allow_dash=True))
@reading_options
@click.option("--to", type=click.Choice(INSTANCE_FORMATS), help="[default: as --output ends, else yaml]")
@click.option("--output", "-o", type=click.Path(path_type=Path), help="Write to this file, whole or not at all.")
def convert(paths: Sequence[str], reading: ReadOptions, to: str | None, output: Path | None) -> None:
    """Write tables, benchmark files and instances as YAML, JSON or JSON Lines.

    \b
    Examples:
      schedsolve convert jobs.xlsx --problem '1||sum wT' --output jobs.yaml
      schedsolve convert wt40.txt --from orlib-wt --to jsonl | schedsolve solve
      schedsolve convert ft06 --from jsplib
    """
    paths = standard_input_or(paths)
    code = ExitCode.FOUND

    def instances() -> Iterator[Instance]:
        nonlocal code
        for document in read(paths, reading):
            try:
                instance = document.instance()
            except InputError as error:
                code = ExitCode.BAD_INPUT
                messages.say([*document.notes, *messages.error_lines(str(error))])
            else:
                messages.say(document.notes)
                yield instance
        if output and code is ExitCode.BAD_INPUT:
            raise InputError(f"{output} is not written, since it would lack what could not be read")

    write_instances(instances(), output, to, paths)
    click.get_current_context().exit(code)
