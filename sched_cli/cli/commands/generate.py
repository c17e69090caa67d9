import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from sched_cli.cli import messages
from sched_cli.cli.options import ExactNumber, WholeNumber, pairs_of
from sched_cli.cli.output import write_instances
from sched_cli.generator import Generator, Recipe, parameters_of
from sched_cli.model.errors import listing
from sched_cli.model.instance import Instance
from sched_cli.model.limits import MAX_JOBS, MAX_MACHINES, MAX_RANGED_AGENTS
from sched_cli.model.numbers import Number, to_float, to_number
from sched_cli.notation import numbered_agents, parse
from sched_cli.readers.keys import symbol_name
from sched_cli.render.instances import INSTANCE_FORMATS
from sched_cli.render.text import plain

_LARGEST = 10**15  # of a step or a capacity


class _Range(click.ParamType[tuple[int, int], str]):
    name = "low..high"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, int]:
        found = re.fullmatch(r"([0-9]{1,15})(?:(?:\.\.|[-:,])([0-9]{1,15}))?", value.replace(" ", ""))
        if not found or int(found[1]) > int(found[2] or found[1]):
            self.fail(f"{value!r} is not a range of whole numbers, the lower first, such as 1..100", param, ctx)
        return int(found[1]), int(found[2] or found[1])


class _Ratio(click.ParamType[float, str]):
    name = "ratio"

    def __init__(self, most: int) -> None:
        self.most = most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if (number := ExactNumber().convert(value, param, ctx)) > self.most:
            self.fail(f"{value} is too large; give a number from 0 to {self.most:,}", param, ctx)
        return to_float(number)


def _positive(ctx: click.Context, param: click.Parameter, value: Number | None) -> Number | None:
    if value is not None and not 1 / _LARGEST <= value <= _LARGEST:
        raise click.BadParameter("give a number above 0, from 1e-15 to 1e15")
    return value


def _shares(ctx: click.Context, param: click.Parameter, text: str | None) -> tuple[float, ...] | None:
    if text is None:
        return None
    shares = tuple(_Ratio(MAX_JOBS).convert(part, param, ctx) for part in re.split("[:,]", text))
    if not all(shares):
        raise click.BadParameter("every agent needs a job; give shares above 0, as in 1:3")
    return shares


def _recipe_option(name: str, kind: Any, help: str, **others: Any) -> Callable[..., Any]:
    """An option for the field of the recipe with that name, which holds its default."""
    default = getattr(Recipe, name.replace("-", "_"))
    if default not in (None, ()):
        help += f"  [default: {'..'.join(map(str, default)) if isinstance(default, tuple) else default}]"
    return click.option(f"--{name}", type=kind, help=help, **others)


@click.command()
@click.argument("string")
@click.option("-n", "jobs", type=WholeNumber(1, MAX_JOBS), required=True, metavar="JOBS", help="How many jobs.")
@click.option("--count", type=WholeNumber(1), default=1, metavar="N", help="How many instances.  [default: 1]")
@click.option("--seed", type=int, default=0, metavar="N", help="The same seed gives the same output.  [default: 0]")
@click.option(
    "--agents", type=WholeNumber(1, MAX_RANGED_AGENTS), metavar="K", help="For a string with K.  [default: 3]"
)
@_recipe_option("times", _Range(), "Processing times, in steps.")
@_recipe_option("step", ExactNumber(), "The unit of times and dates, such as 0.1.", callback=_positive)
@_recipe_option("weights", _Range(), "Weights and costs of compression.")
@_recipe_option("tardiness", _Ratio(1), "Due dates centre on 1 - RATIO of the makespan.")
@_recipe_option("due-range", _Ratio(100), "Due dates spread over this share of the makespan.")
@_recipe_option("release-range", _Ratio(100), "Release dates spread over this share of the makespan.")
@_recipe_option("tightness", _Ratio(1), "Of bounds and deadlines, from 0 (loose) to 1 (just met).")
@_recipe_option("shares", str, "The agents' shares of the jobs.  [default: equal]", metavar="1:3", callback=_shares)
@_recipe_option("overlap", _Ratio(1), "Under ND, the chance that another agent shares a job.")
@_recipe_option("machines", WholeNumber(1, MAX_MACHINES), "For Pm and its like.  [default: 3]", metavar="N")
@_recipe_option("capacity", ExactNumber(), "For b<n.  [default: up to 3; 10 with size_j]", callback=_positive)
@_recipe_option("families", WholeNumber(1), "For families and GT.", metavar="N")
@_recipe_option("setups", _Range(), "Setups of serial batches and groups, in steps.")
@_recipe_option("arcs", _Ratio(100), "For prec, pairs per job.")
@_recipe_option("start", ExactNumber(), "When the machines are free.  [default: 0, unless a formula has t]")
@click.option("--set", "settings", metavar="KEY=VALUE", multiple=True, help="Fix a parameter, as in alpha=-0.2.")
@click.option("--format", type=click.Choice(INSTANCE_FORMATS), help="[default: yaml, or what --output's name says]")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write to this file.")
def generate(
    string: str,
    count: int,
    seed: int,
    agents: int | None,
    settings: tuple[str, ...],
    format: str | None,
    output: Path | None,
    **choices: Any,
) -> None:
    """Draw random instances of a problem, ready for solve.

    They keep the string's promises. Each bound lies between a value that a known schedule meets and the value that
    it takes when the objective has its way.

    \b
    Examples:
      schedsolve generate '1|CO, Lmax^B<=Q|sum C^A' -n 20 | schedsolve solve
      schedsolve generate '1||sum wT' -n 40 --tardiness 0.6 --due-range 0.2 --count 25 -o wt40.jsonl
      schedsolve generate 'Pm|CO, Cmax^B<=Q|sum C^A' -n 50 --machines 4 --shares 1:3 --tightness 0.8
      schedsolve generate '1|p_j=p_j r^alpha|sum C' -n 10 --set alpha=-0.2
    """
    given = {name: value for name, value in choices.items() if value is not None}
    problem = parse(string, numbered_agents(agents) if agents else None)
    if agents and not problem.ranged:
        raise click.UsageError(
            "--agents sets K, as in '1|CO|sum_k alpha_k Cmax^k'; this string names its agents itself"
        )
    generator = Generator(problem, Recipe(**given, parameters=_parameters(settings, parameters_of(problem))))
    write_instances(_drawn(generator, given["jobs"], count, seed), output, format)


def _drawn(generator: Generator, jobs: int, count: int, seed: int) -> Iterator[Instance]:
    has_warned = False
    for number in range(1, count + 1):
        instance, doubtful, _ = generator.draw(f"{seed} {number}", f"n{jobs}-seed{seed}-{number}")
        if doubtful and not has_warned:
            cure = "write a symbol such as Q for it, and a value that can be met is drawn"
            messages.say([f"warning: the bound on {listing(map(str, doubtful))} may be out of reach; {cure}"])
            has_warned = True
        yield instance


def _parameters(settings: tuple[str, ...], known: set[str]) -> dict[str, Number]:
    parameters = {}
    for name, text in pairs_of("--set", settings, "alpha=-0.2").items():
        if symbol_name(name) not in known:
            cure = f"use --{name}" if hasattr(Recipe, name) else f"it has {listing(sorted(known)) or 'none'}"
            raise click.BadParameter(f"the problem has no parameter '{plain(name)}'; {cure}", param_hint="--set")
        try:
            parameters[symbol_name(name)] = to_number(text)
        except ValueError as error:
            raise click.BadParameter(f"{name}: {error}", param_hint="--set") from None
    return parameters
