"""The list of solvers, for a terminal, a script or the manual."""

import json
import shutil
import textwrap
from collections.abc import Sequence

import click

from sched_cli.model.result import Method
from sched_cli.render.text import plain
from sched_cli.solvers.contract import Solver
from sched_cli.solvers.registry import registry

_FIELDS = ("name", "method", "conditions", "running_time", "source")
_WIDEST = 110


def _text(solvers: Sequence[Solver]) -> str:
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    wrap = textwrap.TextWrapper(width, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False).fill
    entries = [
        f"{plain(solver.name)}  ({solver.method})\n{wrap(plain(solver.conditions))}\n"
        + wrap(plain(f"Time: {solver.running_time.rstrip('.')}. Source: {solver.source.rstrip('.')}."))
        for solver in sorted(solvers, key=lambda solver: solver.method.rank)
    ]
    return "\n\n".join(entries)


def _json(solvers: Sequence[Solver]) -> str:
    return json.dumps([{field: getattr(solver, field) for field in _FIELDS} for solver in solvers], indent=2)


def _markdown(solvers: Sequence[Solver]) -> str:
    sections = []
    for method in Method:
        rows = [
            (f"`{solver.name}`", *(_cell(text) for text in (solver.conditions, solver.running_time, solver.source)))
            for solver in solvers
            if solver.method is method
        ]
        if rows:
            table = [("solver", "conditions", "running time", "source"), ("---",) * 4, *rows]
            sections.append(f"### {method.capitalize()}\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in table))
    return "\n\n".join(sections)


def _cell(text: str) -> str:
    return plain(text).translate({ord(sign): f"\\{sign}" for sign in "|*<"})


_WRITERS = {"table": _text, "json": _json, "markdown": _markdown}


@click.command(short_help="List the solvers.")
@click.option("--format", type=click.Choice(list(_WRITERS)), default="table", show_default=True)
def solvers(format: str) -> None:
    """List the solvers, with their conditions, running times and sources.

    \b
    Examples:
      schedsolve solvers
      schedsolve solvers --format json
    """
    print(_WRITERS[format](list(registry)))
