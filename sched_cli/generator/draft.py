"""An instance while it is being drawn, in columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

from sched_cli.generator.ownership import Owners
from sched_cli.generator.recipe import Recipe
from sched_cli.model.instance import Instance
from sched_cli.model.numbers import Number
from sched_cli.model.problem import Problem, Scope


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

    def jobs_of(self, agent: str | None) -> Sequence[int]:
        return self.jobs if agent is None else [job for job, own in enumerate(self.owners) if agent in own]

    def jobs_in(self, scope: Scope) -> Sequence[int]:
        return self.jobs if None in scope else [job for job, own in enumerate(self.owners) if not scope.isdisjoint(own)]

    def put(self, key: str, jobs: Iterable[int], values: Iterable[Any]) -> None:
        self.columns.setdefault(key, {}).update(zip(jobs, values))

    def instance(self) -> Instance:
        rows: list[dict[str, Any]] = [{"id": f"J{job + 1}"} for job in self.jobs]
        if self.problem.scenario not in ("BI", "MU") and self.owners[0]:
            for row, owners in zip(rows, self.owners):
                row["agent"] = owners
        for key, column in self.columns.items():
            for job, value in column.items():
                rows[job][key] = value
        return Instance.model_validate(self.head | {"parameters": self.parameters, "jobs": rows})
