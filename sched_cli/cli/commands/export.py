from itertools import islice

import click

from sched_cli.cli import messages
from sched_cli.cli.options import reading_options
from sched_cli.export import FORMULATIONS, program_of
from sched_cli.model.errors import InputError
from sched_cli.readers import ReadOptions, read
from sched_cli.runner.preparation import prepare


@click.command(short_help="Write an instance as an integer program.")
@click.argument("path", metavar="FILE", type=click.Path(allow_dash=True))
@click.option("--formulation", type=click.Choice(list(FORMULATIONS)), default="precedence", show_default=True)
@click.option("--to", type=click.Choice(["lp", "mps"]), default="lp", show_default=True)
@reading_options
def export(path: str, formulation: str, to: str, reading: ReadOptions) -> None:
    """Write a minimum, with its agents and bounds, as an integer program to standard output.

    Its optimal value is the one that solve gives.

    \b
    Examples:
      schedsolve export instance.yaml --formulation positional > model.lp
      schedsolve export instance.yaml --formulation time-indexed --to mps > model.mps
    """
    documents = list(islice(read([path], reading), 2))
    if len(documents) != 1:
        raise InputError(f"{path} must hold just one instance, as a program does; save each in a file of its own")
    (document,) = documents
    instance = document.instance()
    messages.say(document.notes)
    try:
        task = prepare(instance)
        messages.say([f"warning: {warning}" for warning in task.warnings])
        click.echo(program_of(task, formulation).text(to), nl=False)
    except InputError as error:
        raise document.locate(error) from None
