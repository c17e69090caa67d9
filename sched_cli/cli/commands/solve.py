from typing import Any

import click

from sched_cli.cli.solving_options import batch_of, solving_options


@click.command("solve", short_help="Find the schedule or front that an instance asks for.")
@solving_options
@click.option("--strict", is_flag=True, help="Break ties so that the answer under bounds is Pareto optimal.")
def command(**options: Any) -> None:
    """Find the schedule, or the front, that each instance asks for.

    With no file, instances come from standard input.

    \b
    Examples:
      schedsolve solve instance.yaml --set Q=40 --plot gantt.svg
      schedsolve solve jobs.csv --problem '1||sum wT' --time-limit 10
      schedsolve solve folder/ --jobs 4 --output results.jsonl --resume
    """
    click.get_current_context().exit(batch_of(**options).run())
