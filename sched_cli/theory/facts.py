"""The published results, which are kept in results/*.toml.

A file lists results under what they claim. A result has:

    for     the problem; {a;b} stands for each of the alternatives
    by, at  the source, if it is not the file's, and the place in it
    time    the running time
    signs   a parameter's sign that it assumes, as in alpha <= 0
    if      any other condition
    each_m  true if it holds for every fixed number of machines from the problem's up
    note    a remark, such as how the printed result had to be corrected
"""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any, NamedTuple

from sched_cli.model.explanation import Claim
from sched_cli.model.problem import Problem
from sched_cli.notation import parse


class Fact(NamedTuple):
    claim: Claim
    problem: Problem
    source: str
    running_time: str | None
    signs: str | None
    condition: str | None
    for_each_m: bool
    note: str | None


@cache
def facts() -> tuple[Fact, ...]:
    tables = sorted((files("sched_cli.theory") / "results").iterdir(), key=lambda file: file.name)
    return tuple(fact for table in tables for fact in _facts_in(tomllib.loads(table.read_text(encoding="utf-8"))))


def _facts_in(table: dict[str, Any]) -> Iterator[Fact]:
    usual_source = table.pop("source")
    for claim, results in table.items():
        for result in results:
            source = ", ".join(filter(None, [result.get("by", usual_source), result.get("at")]))
            details = result.get("time"), result.get("signs"), result.get("if"), "each_m" in result, result.get("note")
            for text in _alternatives(result["for"]):
                yield Fact(Claim(claim), parse(text), source, *details)


def _alternatives(pattern: str) -> Iterator[str]:
    parts = re.split(r"[{}]", pattern)
    return map("".join, product(*(part.split(";") for part in parts)))
