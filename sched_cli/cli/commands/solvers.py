import click

from sched_cli.render.solver_list import solvers_json, solvers_markdown, solvers_text
from sched_cli.solvers.registry import registry

_WRITERS = {"table": solvers_text, "json": solvers_json, "markdown": solvers_markdown}


@click.command("solvers", short_help="List the solvers.")
@click.option("--format", type=click.Choice(list(_WRITERS)), default="table", show_default=True)
def command(format: str) -> None:
    """List the solvers, with their conditions, running times and sources.

    \b
    Examples:
      schedsolve solvers
      schedsolve solvers --format json
    """
    click.echo(_WRITERS[format](list(registry)))
