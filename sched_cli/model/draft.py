"""A random instance while it is being drawn, and the choices that shape it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random
from typing import Any

from sched_cli.model.instance import Instance
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import Problem, Scope

Owners = tuple[str, ...]
Range = tuple[int, int]


@dataclass(frozen=True)
class Recipe:
    jobs: int
    times: Range = (1, 100)  # in steps
    step: Number = 1  # every time and date is a multiple of it
    weights: Range = (1, 10)
    tardiness: float = 0.4  # due dates centre on 1 - tardiness of the makespan,
    due_range: float = 0.6  # and spread over this share of it
    release_range: float = 0.5  # release dates spread over this share of it
    tightness: float = 0.5  # of bounds and deadlines: at 0 they barely bind, at 1 they are barely met
    shares: tuple[float, ...] = ()  # of the jobs, by agent in natural order; equal if empty
    overlap: float = 0.3  # under ND, the chance that another agent shares a job
    machines: int | None = None  # where the string does not say
    capacity: Number | None = None  # likewise
    families: int = 3
    setups: Range = (1, 20)  # in steps
    arcs: float = 1.0  # of precedence, for each job
    start: Number | None = None
    rate_unit: Number | None = None  # rates of deterioration are multiples of it
    exponents: tuple[Number, ...] = (Fraction("0.152"), Fraction("0.322"), Fraction("0.515"))  # 90, 80 and 70 % curves
    redraws: int = 10  # how often to draw again where the data leaves a bound no room to bind
    parameters: Mapping[str, Number] = field(default_factory=dict)  # given, and so not drawn

    def draw_times(self, rng: Random, count: int, span: Range | None = None) -> list[Number]:
        return draw_multiples(rng, count, span or self.times, self.step)

    def rounded_up(self, value: Number) -> Number:
        return simplify(math.ceil(divide(value, self.step)) * self.step)


def draw_multiples(rng: Random, count: int, span: Range, unit: Number = 1) -> list[Number]:
    low, high = span
    drawn: list[Number] = [low + int(rng.random() * (high - low + 1)) for _ in range(count)]
    return drawn if unit == 1 else [simplify(unit * value) for value in drawn]


def part_of(value: Number, share: float) -> Number:
    """Roughly value * share, however large the value is."""
    return value * share if -(2**50) < value < 2**50 else int(value) * round(share * 2**30) >> 30


@dataclass
class Draft:
    problem: Problem
    recipe: Recipe
    rng: Random
    attempt: int  # how many drafts have failed before this one
    owners: list[Owners]
    head: dict[str, Any]  # the keys of the instance but `parameters` and `jobs`
    parameters: dict[str, Number]
    columns: dict[str, dict[int, Any]] = field(default_factory=dict)  # by key, then by job

    @property
    def jobs(self) -> range:
        return range(len(self.owners))

    @property
    def start(self) -> Number:
        start: Number = self.head["start"]
        return start

    @property
    def machines(self) -> int:
        if self.problem.environment in ("FF", "Pinf"):
            return sum(self.head.get("stages", ())) or len(self.owners)
        count: int = self.problem.machines or len(self.head.get("speeds", ())) or self.head["machines"]
        return count

    def jobs_of(self, agent: str | None) -> Sequence[int]:
        return self.jobs if agent is None else [job for job, own in enumerate(self.owners) if agent in own]

    def jobs_in(self, scope: Scope) -> Sequence[int]:
        return self.jobs if None in scope else [job for job, own in enumerate(self.owners) if not scope.isdisjoint(own)]

    def put(self, key: str, jobs: Iterable[int], values: Iterable[Any]) -> None:
        self.columns.setdefault(key, {}).update(zip(jobs, values))

    def draw_families(self) -> list[str]:
        """Gives the jobs families, unless they have some, and returns the names."""
        if "family" not in self.columns:
            names = [f"G{job % self.recipe.families + 1}" for job in self.jobs]
            self.rng.shuffle(names)
            self.put("family", self.jobs, names)
        return sorted(set(self.columns["family"].values()))

    def instance(self) -> Instance:
        rows: list[dict[str, Any]] = [{"id": f"J{job + 1}"} for job in self.jobs]
        if (self.problem.ranged or self.problem.scenario not in ("BI", "MU")) and self.owners[0]:
            for row, owners in zip(rows, self.owners):
                row["agent"] = owners
        for key, column in self.columns.items():
            for job, value in column.items():
                rows[job][key] = value
        return Instance.model_validate(self.head | {"parameters": self.parameters, "jobs": rows})
