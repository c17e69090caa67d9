"""The options that say how to read input, which several commands share."""

import functools
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from sched_cli.model.errors import InputError
from sched_cli.model.numbers import Number, to_number
from sched_cli.readers import SOURCE_FORMATS, ReadOptions
from sched_cli.render.text import plain

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class ExactNumber(click.ParamType[Number, str]):
    """A number that is 0 or more, read exactly."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Number:
        try:
            number = to_number(value)
        except ValueError as error:
            self.fail(plain(str(error)), param, ctx)
        if number < 0:
            self.fail(f"{value} is negative; give 0 or more", param, ctx)
        return number


class WholeNumber(click.ParamType[int, str]):
    """Like click's IntRange, which would print its range in --help."""

    name = "integer"

    def __init__(self, least: int, most: int = sys.maxsize) -> None:
        self.least, self.most = least, most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        number: int = click.INT.convert(value, param, ctx)
        if number < self.least:
            self.fail(f"{number} is too small; give {self.least} or more", param, ctx)
        if number > self.most:
            self.fail(f"{number} is too large; give at most {self.most}", param, ctx)
        return number


def stacked(*decorators: Decorator) -> Decorator:
    """Several options as one, in the order in which --help lists them."""
    return lambda function: functools.reduce(lambda inner, outer: outer(inner), reversed(decorators), function)


def reading_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Adds --problem, --set and the options about files, and hands them to the command as `reading`."""

    @stacked(
        click.option("--problem", metavar="STRING", help="The problem string, in place of the file's."),
        click.option(
            "--goal",
            "goals",
            metavar="GOAL",
            multiple=True,
            help="In place of a problem: makespan, tardiness, late jobs, setup time, or a list for a front.",
        ),
        click.option(
            "--set", "settings", metavar="KEY=VALUE", multiple=True, help="A parameter, or a key such as capacity."
        ),
        click.option(
            "--columns",
            metavar="KEY=HEADING,...",
            multiple=True,
            help="A table's columns, by heading or by number, as in p=PROC,d=4.",
        ),
        click.option("--sheet", metavar="NAME", help="A workbook's sheet.  [default: the first that holds jobs]"),
        click.option("--encoding", metavar="NAME", help="The files' encoding, where it cannot be told."),
        click.option(
            "--from",
            "source_format",
            type=click.Choice(SOURCE_FORMATS),
            metavar="FORMAT",
            help=f"The files' format, where it cannot be told: {', '.join(SOURCE_FORMATS)}.",
        ),
    )
    @functools.wraps(function)
    def command(settings: tuple[str, ...], columns: tuple[str, ...], goals: tuple[str, ...], **others: Any) -> Any:
        if goals and others["problem"] is not None:
            raise InputError("--goal stands in for --problem; give only one of them")
        # A heading may hold a comma, so only a comma before the next KEY= parts two columns.
        pairs = [pair for text in columns for pair in re.split(r",(?=[^,=]*=)", text.strip(","))]
        reading = ReadOptions(
            goal=", ".join(goals) if goals else None,
            settings=pairs_of("--set", settings, "Q=40"),
            columns=pairs_of("--columns", pairs, "p=PROC,d=4"),
            **{name: others.pop(name) for name in ("problem", "sheet", "encoding", "source_format")},
        )
        return function(reading=reading, **others)

    return command


def pairs_of(option: str, texts: Iterable[str], example: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        key, _, value = (part.strip() for part in text.partition("="))
        if not key or not value:
            raise click.BadParameter(f"{text!r} needs a key and a value, as in {example}", param_hint=option)
        pairs[key] = value
    return pairs


def standard_input_or(paths: Sequence[str]) -> Sequence[str]:
    if not paths and sys.stdin is not None and sys.stdin.isatty():
        raise InputError("name an instance file or a folder, or pipe instances in; '-' reads what you type")
    return paths or ["-"]
