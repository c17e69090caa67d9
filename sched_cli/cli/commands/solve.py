"""`solve` and `pareto`, which differ only in the question that they ask of each instance."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from sched_cli.cli.batch import Batch, Reporter
from sched_cli.cli.options import ExactNumber, WholeNumber, reading_options, stacked, standard_input_or
from sched_cli.cli.output import FORMATS, JSON_BY_SUFFIX, LINE_FORMATS, is_standard_output, require_writable
from sched_cli.model.errors import InputError
from sched_cli.model.numbers import Number, to_float
from sched_cli.model.result import PICK_RULES
from sched_cli.readers import ReadOptions
from sched_cli.render.terminal import Terminal
from sched_cli.runner.options import DEFAULT_TIME_LIMIT, MAX_SEED, SolveOptions, cores
from sched_cli.solvers.registry import registry

_MOST_WORKERS = 1024
_FILE_WIDTH = 100
_PICTURE_FORMATS = ("svg", "png", "pdf", "html")
_FORMAT_BY_SUFFIX = JSON_BY_SUFFIX | {".csv": "csv"}
# Under such a name, the table for people would pass for something that it is not.
_OTHER_SUFFIXES = (".yaml", ".yml", ".tsv", ".xls", ".ods", ".xml")


def _bytes(context: click.Context, option: click.Parameter, text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]*)?) *(?:([KMGT])I?B?)?", text.strip().upper())
    if not found or not float(found[1]):
        raise click.BadParameter(f"{text!r} is not a size such as 500M or 4G")
    return int(float(found[1]) * 1024 ** (1 + "KMGT".index(found[2] or "M")))


def _solver_names(context: click.Context, option: click.Parameter, typed: str) -> list[str]:
    return [solver.name for solver in registry if solver.name.startswith(typed)]


_option = click.option
_file = click.Path(path_type=Path, readable=False)
_solving_options = stacked(
    click.argument("paths", metavar="[FILE|DIR|-]...", nargs=-1, type=click.Path(allow_dash=True, readable=False)),
    reading_options,
    _option("--solver", metavar="NAME", shell_complete=_solver_names, help="Use only this solver."),
    _option(
        "--time-limit",
        metavar="SECONDS",
        type=ExactNumber(),
        default=DEFAULT_TIME_LIMIT,
        help=f"For each instance; 0 lifts it.  [default: {DEFAULT_TIME_LIMIT:g}]",
    ),
    _option(
        "--memory-limit",
        metavar="SIZE",
        default="4G",
        show_default=True,
        callback=_bytes,
        help="For each instance's search, as in 500M or 8G.",
    ),
    _option(
        "--epsilon",
        metavar="E",
        type=ExactNumber(),
        help="Accept a minimum, or few points of a front, proved within 1+E.",
    ),
    _option("--seed", metavar="N", type=WholeNumber(0, MAX_SEED), default=0, help="Seeds the search.  [default: 0]"),
    _option(
        "--threads", metavar="N", type=WholeNumber(1, 256), help="For each instance.  [default: the cores, up to 8]"
    ),
    _option("--pick", type=click.Choice(PICK_RULES), help="Choose a compromise from the front, and draw it."),
    _option("--point", metavar="K", type=WholeNumber(1), help="Draw the schedule of the front's K-th point."),
    _option("--format", type=click.Choice(FORMATS), help="[default: table, or by the suffix of --output]"),
    _option("--no-schedule", is_flag=True, help="Give the values without the schedules."),
    _option(
        "--plot", metavar="FILE", type=_file, help="Write the Gantt chart or the front as .svg, .png, .pdf or .html."
    ),
    _option("--schedule", "timetable", metavar="FILE", type=_file, help="Write the timetable as .csv or .xlsx."),
    _option("--output", "-o", metavar="FILE", type=_file, help="Write the results here."),
    _option("--resume", is_flag=True, help="Keep the results that --output holds, and solve the rest."),
    _option(
        "--jobs", "-j", metavar="N", type=WholeNumber(0, _MOST_WORKERS), help="Instances at a time; 0: one per core."
    ),
    _option("--cluster", metavar="ADDRESS", help="Solve on a Dask cluster; 'local' starts one."),
)


def _batch(
    paths: tuple[str, ...],
    reading: ReadOptions,
    time_limit: Number,
    threads: int | None,
    point: int | None,
    format: str | None,
    no_schedule: bool,
    plot: Path | None,
    timetable: Path | None,
    output: Path | None,
    resume: bool,
    jobs: int | None,
    cluster: str | None,
    **solving: Any,
) -> Batch:
    """Raises InputError for whatever would fail later and cost the work."""
    inputs = standard_input_or(paths)
    output = None if str(output) == "-" else output
    format = format or (_format_of(output) if output else "table")
    if solving["solver"]:
        registry.named(solving["solver"])
    if point and solving["pick"]:
        raise InputError("--point and --pick both choose a point of the front; keep one")
    if resume and (output is None or format not in LINE_FORMATS):
        raise InputError("--resume continues a file of lines; add --output results.jsonl or --output results.csv")
    if output:
        _require_safe_output(output, inputs, resume)
        reading = replace(reading, output=output.resolve())
        output = None if is_standard_output(output) and not resume else output
    for option, path in ("--plot", plot), ("--schedule", timetable):
        if path:
            require_writable(option, path, inputs)
        if path and output and path.resolve() == output.resolve():
            raise InputError(f"{option} and --output both name {path}; give each a file of its own")
    workers = jobs or (cores() if jobs == 0 or cluster else 1)
    if threads is None and (cluster or workers > 1):
        threads = 1 if cluster else max(1, cores() // workers)
    terminal = None
    if format == "table":
        terminal = Terminal(_FILE_WIDTH) if output else Terminal.of_standard_output()
    reporter = Reporter(
        SolveOptions(time_limit=to_float(time_limit), threads=threads, **solving),
        format,
        terminal,
        not no_schedule,
        point,
        _picture_format(plot) if plot else None,
        with_fingerprint=output is not None and format in LINE_FORMATS,
        timetable_format=_timetable_format(timetable) if timetable else None,
    )
    return Batch(inputs, reading, reporter, workers, cluster, output, resume, plot, timetable)


def _require_safe_output(output: Path, inputs: Sequence[str], resume: bool) -> None:
    # A file that is resumed may lie among the inputs of a folder: it is changed only if it holds their results.
    require_writable("--output", output, [path for path in inputs if not (resume and os.path.isdir(path))])
    missing = [path for path in inputs if path != "-" and not os.path.exists(path)]
    # The error about a mistyped name is a result too, and must not take the place of earlier ones.
    if missing and not resume and output.is_file() and not is_standard_output(output):
        raise InputError(f"{missing[0]}: there is no such file, so {output} is left as it was; check the path")


def _format_of(output: Path) -> str:
    suffix = output.suffix.lower()
    if suffix.removeprefix(".") in _PICTURE_FORMATS:
        raise InputError(f"--output {output}: a picture is written by --plot {output}")
    if suffix == ".xlsx":
        raise InputError(f"--output {output}: results cannot be written as .xlsx; --schedule {output} writes the plan")
    if suffix in _OTHER_SUFFIXES:
        raise InputError(f"--output {output}: results cannot be written as {suffix}; use .csv, .json, .jsonl or .txt")
    return _FORMAT_BY_SUFFIX.get(suffix, "table")


def _picture_format(plot: Path) -> str:
    if (format := plot.suffix.lower().removeprefix(".")) not in _PICTURE_FORMATS:
        raise InputError(f"--plot {plot}: the name must end in .svg, .png, .pdf or .html")
    library = "plotly" if format == "html" else "matplotlib"
    if find_spec(library) is None:  # importing it would be slow
        raise InputError(f"pictures need {library}, which is not installed; run: pip install 'schedsolve[plot]'")
    return format


def _timetable_format(path: Path) -> str:
    if (format := path.suffix.lower().removeprefix(".")) not in ("csv", "xlsx"):
        raise InputError(f"--schedule {path}: the name must end in .csv or .xlsx")
    return format


@click.command(short_help="Find the schedule or front that an instance asks for.")
@_solving_options
@click.option("--strict", is_flag=True, help="Break ties so that the answer under bounds is Pareto optimal.")
def solve(**options: Any) -> None:
    """Find the schedule, or the front, that each instance asks for.

    With no file, instances come from standard input.

    \b
    Examples:
      schedsolve solve instance.yaml --set Q=40 --plot gantt.svg
      schedsolve solve jobs.csv --problem '1||sum wT' --time-limit 10
      schedsolve solve folder/ --jobs 4 --output results.jsonl --resume
    """
    click.get_current_context().exit(_batch(**options).run())


@click.command()
@click.option("--agents", metavar="A,B", default="", help="Whose criteria, in order.  [default: every criterion]")
@_solving_options
def pareto(agents: str, **options: Any) -> None:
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
    click.get_current_context().exit(_batch(front_of=front_of, **options).run())
