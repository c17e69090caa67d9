"""What a constraint of the β field says about itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from sched_cli.model.draft import Draft
from sched_cli.model.features.data import Data
from sched_cli.model.problem import FORMULA_TOKEN, Problem, natural_order
from sched_cli.model.task import Task


class Key(NamedTuple):
    """A key of the instance file, or of its jobs.

    One with a schema is no field of `Instance` or `Job`. Its constraint validates it, and so only under its token:
    to any other problem it is an unknown key, which may hold anything.
    """

    name: str
    meaning: str
    schema: Mapping[str, object] | None = None
    long_names: str = ""  # in lower case, with spaces only between them
    is_required: bool = True


class Section(Enum):
    """Where a token stands in the canonical string."""

    MACHINES = auto()
    DATES = auto()  # beside the time formulas and the promises
    OTHERS = auto()


class Constraint(ABC):
    token: str  # the canonical spelling
    name: str  # as in "precedence is not supported"
    spelling: str | None  # a pattern for all that people write before an index or an agent's mark, in any case
    sentence: str  # its meaning; {job} is "A job" or "A job of A"
    section = Section.OTHERS
    is_per_agent = False  # it can be restricted to some agents' jobs, as in r_j^A
    job_keys: Sequence[Key] = ()
    instance_keys: Sequence[Key] = ()
    excludes: Sequence[str] = ()  # tokens that it cannot stand beside

    @abstractmethod
    def bind(self, data: Data, task: Task) -> Task:
        """The task with this constraint's data. Faults, and the features that the data has, go to `data`."""

    def is_in(self, problem: Problem) -> bool:
        return self.token in problem.tokens

    def objections(self, problem: Problem) -> Iterator[str]:
        """Why it has no meaning beside the rest of the problem, with the cure."""
        return clashes(problem, self.token, self.excludes)

    def meaning(self, problem: Problem) -> Iterator[str]:
        scope = problem.scope(self.token)
        agents = sorted((agent for agent in scope if agent is not None), key=natural_order)
        yield self.sentence.format(job="A job" if None in scope else f"A job of {' or '.join(agents)}")

    def keys(self, problem: Problem) -> tuple[Sequence[Key], Sequence[Key]]:
        """Those of the jobs and those of the instance that this problem reads."""
        return self.job_keys, self.instance_keys

    def draw(self, draft: Draft) -> None:  # noqa: B027
        """Add random data. Dates are left to the generator, which measures them against a schedule."""


def clashes(problem: Problem, own: str, excluded: Sequence[str]) -> Iterator[str]:
    """An objection for each of the excluded tokens that the problem has."""
    for token in excluded:
        if token in problem.tokens:
            batches = "s-batch" if problem.batching and problem.batching.serial else "p-batch"
            other = {"batching": batches, FORMULA_TOKEN: "a formula for p_j"}.get(token, token)
            yield f"{own} is not supported together with {other}; drop one of the two."
