"""What `check` is given, which is anyone's answer to an instance, and what it finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict

from sched_cli.model.instance import Exact
from sched_cli.model.machine_labels import MachineLabel
from sched_cli.model.numbers import Number
from sched_cli.model.result import Point, Result
from sched_cli.model.schedule import Row

# Job ids in their order. An inner list is a batch or the jobs of a machine; text is a sequence as a person types it.
Order = str | Sequence["Order"]


class Entry(NamedTuple):
    """A row of a schedule that may leave open what follows from the rest."""

    job: str
    machine: MachineLabel | None = None
    start: Number | None = None
    end: Number | None = None
    batch: int | None = None
    compression: Number | None = None
    machine_name: str | None = None


class TableRow(NamedTuple):
    """A row of a table. Its times may be dates, and an operation that pauses for breaks may have only this one."""

    entry: Entry
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    planned: Entry | None = None  # what the solver chose, if the table is a timetable of ours


@dataclass(frozen=True)
class Proposal:
    """A schedule, as rows or as a bare order, with the values that are claimed for it."""

    entries: Sequence[Entry | Row] | None = None
    order: Order | None = None
    objective: Number | list[Number] | None = None
    criteria: Mapping[str, Number] = field(default_factory=dict)
    table: Sequence[TableRow] | None = None
    planned_criteria: Mapping[str, Number] = field(default_factory=dict)  # before the table was edited


@dataclass(frozen=True)
class Answer:
    proposals: Sequence[Proposal]  # one, or one for each point of a front
    is_front: bool = False
    instance: str | None = None
    problem: str | None = None
    status: str | None = None
    bound: Number | None = None
    count: int | None = None

    @classmethod
    def of(cls, result: Result) -> Self:
        solutions: Sequence[Result | Point] = [result] if result.front is None else result.front
        proposals = [Proposal(own.schedule, None, own.objective, own.criteria or {}) for own in solutions]
        return cls(proposals, result.front is not None, result.instance, result.problem, result.status, result.bound)


class Finding(BaseModel):
    """What holds of one schedule. The values are there whenever every job is scheduled."""

    model_config = ConfigDict(defer_build=True)

    violations: list[str] = []
    objective: Exact | list[Exact] | None = None
    criteria: dict[str, Exact] = {}
    other_criteria: dict[str, Exact] = {}  # those that the problem does not name, but the data allows
    schedule: list[Row] | None = None  # as it was judged, with the times filled in

    @property
    def valid(self) -> bool:
        return not self.violations


class Judgement(Finding):
    """The verdict on an answer. For a front, `violations` has those of all its points and the rest is in `front`.

    It is `unchecked` if the answer holds no schedule, and an `error` if it cannot be read; `message` then says why.
    """

    format: Literal[1] = 1
    instance: str
    problem: str | None = None
    status: Literal["valid", "invalid", "unchecked", "error"]
    front: list[Finding] | None = None
    moves: list[str] = []  # what was changed in a timetable
    planned_criteria: dict[str, Exact] = {}  # its values before that
    message: str | None = None
    warnings: list[str] = []

    @property
    def valid(self) -> bool:
        return self.status == "valid"
