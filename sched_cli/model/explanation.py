"""What can be said of a problem without solving it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from sched_cli.model.result import Method


class Complexity(StrEnum):
    POLYNOMIAL = "polynomial"
    NP_HARD = "np-hard"
    STRONGLY_NP_HARD = "strongly-np-hard"
    OPEN = "open"
    UNKNOWN = "unknown"


class Claim(StrEnum):
    """What a source says of a problem."""

    POLYNOMIAL = "polynomial"
    PSEUDO_POLYNOMIAL = "pseudo-polynomial"
    APPROXIMATION_SCHEME = "approximation-scheme"
    APPROXIMATION = "approximation"  # a guarantee that is weaker than a fully polynomial scheme
    NP_HARD = "np-hard"
    STRONGLY_NP_HARD = "strongly-np-hard"
    OPEN = "open"

    @property
    def is_hardness(self) -> bool:
        return self in (Claim.NP_HARD, Claim.STRONGLY_NP_HARD)


@dataclass(frozen=True)
class Evidence:
    """A published result, and the steps from the more special of the two problems to the more general."""

    claim: Claim
    problem: str
    source: str
    running_time: str | None  # of the published problem
    condition: str | None
    note: str | None
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Verdict:
    complexity: Complexity
    evidence: tuple[Evidence, ...] = ()  # the first decides, unless the complexity is unknown

    @property
    def basis(self) -> Evidence | None:
        return None if self.complexity is Complexity.UNKNOWN else self.evidence[0]


class Need(NamedTuple):
    key: str
    meaning: str


class Candidate(NamedTuple):
    solver: str
    reason: str  # why it does not run first


@dataclass(frozen=True)
class Choice:
    """Which solver would run."""

    data: str  # what it was asked about
    solver: str | None = None
    method: Method | None = None
    running_time: str | None = None
    reductions: tuple[str, ...] = ()
    also_fit: tuple[Candidate, ...] = ()
    misfits: tuple[Candidate, ...] = ()


@dataclass(frozen=True)
class Explanation:
    problem: str
    meaning: list[str]
    job_needs: list[Need]
    instance_needs: list[Need]
    verdict: Verdict
    choice: Choice
