"""A problem string, taken apart. It holds symbols only; an instance gives them their values."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Literal, NamedTuple

from sched_cli.model.formula import CONTROLLABLE, Formula
from sched_cli.model.numbers import Number

# Completion time, flow time, lateness, tardiness, late or not, late work, a general cost, compression cost,
# earliness, setup time, rejection cost.
Quantity = Literal["C", "F", "L", "T", "U", "Y", "f", "cx", "E", "TST", "RC"]

Environment = Literal["1", "P", "Q", "R", "F", "J", "O", "FF", "FJ", "Pinf"]
Scenario = Literal["CO", "IN", "ND", "BI", "MU"]

# The agents whose jobs a token covers. None stands for every job; an empty scope means that the token is absent.
Scope = frozenset[str | None]
NO_JOBS: Scope = frozenset()
ALL_JOBS: Scope = frozenset({None})

_DISCRETE = ("U", "TST", "RC")  # these take finitely many values, wherever the jobs stand
FORMULA_TOKEN, COMPRESSION_TOKEN = "p_j=…", "p_j=p_j-x_j"


class Criterion(NamedTuple):
    quantity: Quantity
    is_sum: bool
    weighted: bool = False
    agent: str | None = None  # None: over all jobs
    weight_key: str = "w"

    def __str__(self) -> str:
        weight = self.weight_key if len(self.weight_key) == 1 else f"{self.weight_key}_j "
        body = weight * self.weighted + self.quantity
        name = body if self.quantity in ("TST", "RC") else f"sum {body}" if self.is_sum else f"{body}max"
        return name if self.agent is None else f"{name}^{self.agent}"

    @property
    def job_keys(self) -> tuple[str, ...]:
        """The data that each of the criterion's jobs must have."""
        own = {"C": (), "F": (), "TST": (), "RC": (), "f": ("f",), "cx": ("c",)}.get(self.quantity, ("d",))
        return (*own, self.weight_key) if self.weighted else own


class Goal(Enum):
    MINIMUM = "minimum"  # of one criterion, or of a combination
    LEXICOGRAPHIC = "lexicographic"
    FRONT = "front"
    FEASIBILITY = "feasibility"


class Term(NamedTuple):
    """A criterion of γ. Only in a combination can its coefficient differ from 1."""

    criterion: Criterion
    coefficient: Formula = 1


class Bound(NamedTuple):
    """criterion <= value."""

    criterion: Criterion
    value: Formula  # a number, or the name of a parameter


class JointBound(NamedTuple):
    """A combination of criteria <= value."""

    terms: tuple[Term, ...]
    value: Formula


class Batching(NamedTuple):
    serial: bool
    item_availability: bool = False
    agents_mix: bool = False  # CF
    families: bool = False  # different families never share a batch
    bounded: bool = False  # b<n
    capacity: Number | None = None  # where the string gives it, as in b=3
    sizes: bool = False  # size_j


class TimeFormula(NamedTuple):
    """p_j^A=formula, or p_j=formula where the agent is None."""

    agent: str | None
    formula: Formula


class EqualValues(NamedTuple):
    """p_j=p, p_j=1, w_j=w or d_j=d."""

    key: Literal["p", "w", "d"]
    agent: str | None = None
    value: Number | None = None


class OneDueDate(NamedTuple):
    """d^A=d^B."""

    agents: tuple[str, ...] = ("A", "B")


class Agreeable(NamedTuple):
    """agr(r,p), revagr(r,p) or agr^X(r,d,p)."""

    keys: tuple[str, ...]
    reverse: bool = False
    within_agents: bool = False

    def __str__(self) -> str:
        return f"{'rev' * self.reverse}agr{'^X' * self.within_agents}({','.join(self.keys)})"


class Graph(NamedTuple):
    """The shape of the precedence. Each may have several parts, so a forest counts as a tree."""

    name: Literal["chains", "intree", "outtree", "tree", "sp-graph"]

    def is_within(self, other: "Graph") -> bool:
        ranks = {"chains": 0, "intree": 1, "outtree": 1, "tree": 2, "sp-graph": 3}
        return self == other or ranks[self.name] < ranks[other.name]


Promise = EqualValues | OneDueDate | Agreeable | Graph


@dataclass(frozen=True)
class Problem:
    """The defaults are those of 1||γ."""

    goal: Goal
    terms: tuple[Term, ...] = ()
    bounds: tuple[Bound, ...] = ()
    environment: Environment = "1"
    machines: int | None = 1  # None: the instance says how many. Under FF it counts the stages
    scenario: Scenario | None = None
    constraints: frozenset[tuple[str, str | None]] = frozenset()  # tokens of `features`, each with its agent or None
    batching: Batching | None = None
    time_formulas: tuple[TimeFormula, ...] = ()
    setup_formula: Formula | None = None
    promises: tuple[Promise, ...] = ()
    machines_in_input: bool = False  # P, as against Pm, whose number is a constant. Only complexity tells them apart
    joint_bounds: tuple[JointBound, ...] = ()
    ranged: str | None = field(default=None, compare=False)  # the string for K agents that this is written out from

    @cached_property
    def tokens(self) -> frozenset[str]:
        """Those of its constraints, and one for each kind that the notation reads itself."""
        laws = [COMPRESSION_TOKEN if law == CONTROLLABLE else FORMULA_TOKEN for _, law in self.time_formulas]
        return frozenset([*(token for token, _ in self.constraints), *laws, *["batching"] * bool(self.batching)])

    def scope(self, token: str) -> Scope:
        return frozenset(agent for own, agent in self.constraints if own == token) if token in self.tokens else NO_JOBS

    def with_scope(self, token: str, scope: Scope) -> "Problem":
        """With NO_JOBS, the problem without the token."""
        others = {pair for pair in self.constraints if pair[0] != token}
        return replace(self, constraints=frozenset(others | {(token, agent) for agent in scope}))

    @property
    def releases(self) -> Scope:
        return self.scope("r_j")

    @property
    def deadlines(self) -> Scope:
        return self.scope("deadline_j")

    @property
    def preemption(self) -> Scope:
        return self.scope("pmtn")

    @property
    def precedence(self) -> bool:
        return "prec" in self.tokens or "l_jk" in self.tokens

    @property
    def group_technology(self) -> bool:
        return "GT" in self.tokens

    @cached_property
    def criteria(self) -> list[Criterion]:
        """Every criterion of the string, each once: those of γ, then those that are bounded."""
        return list(dict.fromkeys(criterion for criterion, _ in self.stated_values))

    @property
    def stated_values(self) -> list[tuple[Criterion, Formula]]:
        """Every coefficient and bound, with the criterion that it stands beside."""
        joint = [pair for terms, value in self.joint_bounds for pair in (*terms, (terms[-1].criterion, value))]
        return [*self.terms, *self.bounds, *joint]

    @property
    def graph(self) -> Graph | None:
        return next((promise for promise in self.promises if isinstance(promise, Graph)), None)

    @cached_property
    def agents(self) -> list[str]:
        """The agents that the string names, in their natural order."""
        named = {criterion.agent for criterion in self.criteria} | {entry.agent for entry in self.time_formulas}
        named |= {agent for _, agent in self.constraints}
        named |= {promise.agent for promise in self.promises if isinstance(promise, EqualValues)}
        return sorted((name for name in named if name is not None), key=natural_order)

    @property
    def is_shop(self) -> bool:
        return self.environment in ("F", "J", "O", "FF", "FJ")

    @property
    def has_time_lists(self) -> bool:
        """Whether a job's `p` is a list, by machine or along its route."""
        return self.is_shop or self.environment == "R"

    @property
    def formulas(self) -> list[Formula]:
        """The formulas of processing times and, last, that of setups."""
        times = [entry.formula for entry in self.time_formulas]
        return times if self.setup_formula is None else [*times, self.setup_formula]

    @property
    def is_controllable(self) -> bool:
        return any(entry.formula == CONTROLLABLE for entry in self.time_formulas)

    @cached_property
    def continuum(self) -> str | None:
        """What lets its front have infinitely many points, if anything does."""
        if self.goal is not Goal.FRONT:
            return None
        axes = [criterion.quantity for criterion, _ in self.terms if criterion.quantity not in _DISCRETE]
        bounds_a_sum = any(criterion.quantity == "E" and criterion.is_sum for criterion, _ in self.bounds)
        bounds_a_sum |= any(term.criterion.quantity == "E" for bound in self.joint_bounds for term in bound.terms)
        causes = {
            "compression": self.is_controllable,
            "preemption on several machines": self.preemption and self.machines != 1,
            "earliness": axes[1:] and ("E" in axes or bounds_a_sum),
        }
        return next(filter(causes.get, causes), None)


def covers(scope: Scope, agents: frozenset[str]) -> bool:
    """Whether a token with this scope applies to a job of these agents."""
    return None in scope or not scope.isdisjoint(agents)


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts A before B, and 2 before 10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part.lstrip("0")), part.lstrip("0")) if i % 2 else (0, part) for i, part in enumerate(parts)]
