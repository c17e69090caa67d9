from typing import Any

import click

from sched_cli.cli.solving_options import batch_of, solving_options


@click.command("pareto")
@click.option("--agents", metavar="A,B", default="", help="Whose criteria, in order.  [default: every criterion]")
@solving_options
def command(agents: str, **options: Any) -> None:
    """Find the Pareto front of an instance's criteria.

    A criterion may stand in the objective or in a bound. The bounds on the front's own criteria are dropped, and the
    others are kept.

    \b
    Examples:
      schedsolve pareto instance.yaml
      schedsolve pareto instance.yaml --agents B,A --point 3
      schedsolve pareto instance.yaml --pick nash --plot front.pdf
    """
    front_of = tuple(filter(None, map(str.strip, agents.split(","))))
    click.get_current_context().exit(batch_of(front_of=front_of, **options).run())
