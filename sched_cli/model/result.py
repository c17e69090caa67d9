"""The answer to one instance."""

from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, ConfigDict

from sched_cli.model.instance import Exact
from sched_cli.model.schedule import Row


class Status(StrEnum):
    OPTIMAL = "optimal"
    APPROXIMATE = "approximate"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    ERROR = "error"


class Method(StrEnum):
    """The worst case of an algorithm, from the best class to the worst."""

    POLYNOMIAL = "polynomial"
    APPROXIMATION = "approximation"
    PSEUDO_POLYNOMIAL = "pseudo-polynomial"
    EXPONENTIAL = "exponential"
    HEURISTIC = "heuristic"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {method: rank for rank, method in enumerate(Method)}


class Point(BaseModel):
    """One point of a front, with a schedule that reaches it."""

    model_config = ConfigDict(defer_build=True)

    objective: list[Exact]
    criteria: dict[str, Exact]
    schedule: list[Row] | None = None


class Result(BaseModel):
    """What was found, and what was proved of it. A front has `front` in place of the three fields before it."""

    model_config = ConfigDict(defer_build=True)

    format: Literal[1] = 1
    instance: str
    problem: str | None = None
    status: Status
    solver: str | None = None
    method: Method | None = None
    seconds: float = 0.0
    arithmetic: Literal["exact", "float"] = "exact"
    epsilon: Exact | None = None
    bound: Exact | None = None
    objective: Exact | list[Exact] | None = None
    criteria: dict[str, Exact] | None = None
    schedule: list[Row] | None = None
    front: list[Point] | None = None
    picked: int | None = None  # the number, from 1, of the point that a rule chose from the front
    message: str | None = None
    warnings: list[str] = []

    @property
    def count(self) -> int | None:
        return None if self.front is None else len(self.front)
