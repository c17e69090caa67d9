"""What `check` finds."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from sched_cli.model.instance import Exact
from sched_cli.model.schedule import Row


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
    message: str | None = None
    warnings: list[str] = []

    @property
    def valid(self) -> bool:
        return self.status == "valid"
