"""A problem as reductions see it: criteria with their roles, and the kinds of job that an instance may hold.

The reductions are valid only for what is named here; a problem with anything else has no shape, and no verdict.
"""

from collections import Counter
from enum import Enum, auto
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from sched_cli.model.formula import Formula, Operation, symbols
from sched_cli.model.problem import Agreeable, Criterion, EqualValues, Goal, OneDueDate, Problem

ENVIRONMENTS = ("1", "P", "Q", "R", "F", "J", "O", "FF", "FJ", "Pinf")
QUANTITIES = ("C", "F", "L", "T", "U", "Y", "f", "cx")  # none falls when a job ends later, which many steps rely on

# Each token, with the data under which it changes nothing. A problem then contains the one without the token: it
# inherits that one's hardness, but not its algorithms. None stands where no data does so, and nothing is inherited.
# Before publishing a result that has a new token, check that the steps in `criteria` still hold under it.
CONSTRAINTS: dict[str, str | None] = {
    "r_j": "jobs without a release date are released at the start",
    "prec": "no job precedes another",
    "GT": "all jobs form one group, without a setup",
    "M_j": "every job may use every machine",
    "q_j": "every delivery time is 0",
    "s_jk": "every setup takes no time",
    "nr-a": "no machine has a break",
    "r-a": "no machine has a break",
    "l_jk": "every time lag is 0",
    "res": "no job needs a resource",
    **dict.fromkeys(["pmtn", "prmu", "no-wait", "block"]),
}
DEADLINES = "deadline_j"  # the reductions see this token as a bound


class Role(Enum):
    OBJECTIVE = auto()  # the only one, or the first of Lex
    TIE_BREAK = auto()  # a later one of Lex
    TERM = auto()  # of a combination
    AXIS = auto()  # of a front
    BOUND = auto()
    DEADLINES = auto()  # deadline_j, which is a bound on a lateness with due dates of its own


class Slot(NamedTuple):
    """One use of a criterion. `value` is a bound or a coefficient, or None where an instance may choose any."""

    place: int
    criterion: Criterion
    role: Role
    value: Formula | None

    @property
    def is_limit(self) -> bool:
        return self.role in (Role.BOUND, Role.DEADLINES)

    def __str__(self) -> str:
        agent = self.criterion.agent
        return "deadline_j" + f"^{agent}" * bool(agent) if self.role is Role.DEADLINES else str(self.criterion)


class Kind(NamedTuple):
    """The jobs that belong to exactly these agents."""

    agents: frozenset[str]
    slots: tuple[Slot, ...]
    constraints: frozenset[str]
    law: Formula
    equal_times: EqualValues | None
    has_equal_weights: bool


class Shape(NamedTuple):
    """`weights_dropped` says that a promise of equal weights has made some criterion an unweighted one."""

    problem: Problem
    slots: tuple[Slot, ...]
    kinds: tuple[Kind, ...]
    orders: tuple[Agreeable, ...]
    shared_keys: frozenset[str]  # those under which a job has one value for all its agents
    weights_dropped: bool

    @property
    def common_due_dates(self) -> list[EqualValues]:
        return _equal(self.problem, "d")

    def column(self, slot: Slot, key: str) -> tuple[str, str | None]:
        """Slots that read the same column cannot be given different data."""
        if slot.role is Role.DEADLINES:
            return "deadline", None
        return key, None if key in self.shared_keys else slot.criterion.agent


def is_understood(problem: Problem) -> bool:
    return (
        problem.environment in ENVIRONMENTS
        and all(token in (*CONSTRAINTS, DEADLINES) for token, _ in problem.constraints)
        and all(criterion.quantity in QUANTITIES for criterion in problem.criteria)
        and not problem.joint_bounds
    )


@lru_cache(maxsize=2048)
def shape_of(problem: Problem) -> Shape:
    slots = _slots(problem)
    orders = tuple(promise for promise in problem.promises if isinstance(promise, Agreeable))
    shared = {"c", *(key for promise in orders if not promise.within_agents for key in promise.keys)}
    shared |= {key for criterion in problem.criteria if criterion.agent is None for key in criterion.job_keys}
    if any(isinstance(promise, OneDueDate) for promise in problem.promises) or _equal(problem, "d"):
        shared.add("d")
    kinds = tuple(_kind(problem, slots, agents) for agents in _agent_sets(problem))
    dropped = any(_is_unweighted(problem, criterion) for criterion in problem.criteria)
    return Shape(problem, slots, kinds, orders, frozenset(shared), dropped)


def _slots(problem: Problem) -> tuple[Slot, ...]:
    formulas = [*problem.formulas, *(formula for _, formula in (*problem.terms, *problem.bounds))]
    uses = Counter(name for formula in formulas for name in symbols(formula))
    terms = [term for term in problem.terms if term.coefficient != 0]
    coefficients = [term.coefficient for term in terms]
    # alpha f + (1-alpha) g has any ratio of coefficients, and so has a parameter that stands only once.
    is_convex = len(terms) == 2 and any(
        isinstance(share, str) and uses[share] == 2 and Operation("-", 1, share) in coefficients
        for share in coefficients
    )
    entries: list[tuple[Criterion, Role, Formula | None]] = []
    for place, (criterion, coefficient) in enumerate(terms):
        if problem.goal is Goal.MINIMUM and len(terms) > 1:
            entries.append((criterion, Role.TERM, None if is_convex else coefficient))
        else:
            role = Role.AXIS if problem.goal is Goal.FRONT else Role.TIE_BREAK if place else Role.OBJECTIVE
            entries.append((criterion, role, None))
    entries += [(criterion, Role.BOUND, value) for criterion, value in problem.bounds]
    scopes = sorted(problem.deadlines, key=lambda agent: agent or "")
    entries += [(Criterion("L", False, agent=agent), Role.DEADLINES, 0) for agent in scopes]
    slots = []
    for place, (criterion, role, value) in enumerate(entries):
        if isinstance(value, str) and uses[value] == 1:
            value = None
        if _is_unweighted(problem, criterion):
            criterion = criterion._replace(weighted=False)
            value = Operation("*", "w", value) if value else value
        slots.append(Slot(place, criterion, role, value))
    return tuple(slots)


def _is_unweighted(problem: Problem, criterion: Criterion) -> bool:
    """Whether the string promises that all the criterion's weights are one positive number."""
    return criterion.weighted and any(
        promise.agent in (None, criterion.agent) and promise.value != 0 for promise in _equal(problem, "w")
    )


def _equal(problem: Problem, key: str) -> list[EqualValues]:
    return [promise for promise in problem.promises if isinstance(promise, EqualValues) and promise.key == key]


def _agent_sets(problem: Problem) -> list[frozenset[str]]:
    """Without a scenario the data may have any."""
    agents = problem.agents
    if problem.scenario in ("BI", "MU") or not agents:
        return [frozenset(agents)]
    if problem.scenario == "IN":
        sets = [frozenset(agents[:count]) for count in range(1, len(agents) + 1)]
    else:
        sizes = [1] if problem.scenario == "CO" else range(1, len(agents) + 1)
        sets = [frozenset(chosen) for size in sizes for chosen in combinations(agents, size)]
    # The jobs of an agent that the string does not name matter where something holds for every job.
    concerns_all = None in problem.deadlines or any(criterion.agent is None for criterion in problem.criteria)
    owns_all = problem.scenario == "IN" and agents[0] in ("A", "1")
    return [frozenset(), *sets] if concerns_all and not owns_all else sets


def _kind(problem: Problem, slots: tuple[Slot, ...], agents: frozenset[str]) -> Kind:
    laws = dict(problem.time_formulas)
    times, weights = ([each for each in _equal(problem, key) if each.agent in (None, *agents)] for key in "pw")
    tokens = {token for token, agent in problem.constraints if agent in (None, *agents)}
    return Kind(
        agents,
        tuple(slot for slot in slots if slot.criterion.agent in (None, *agents)),
        frozenset(tokens | {"prec"} if "l_jk" in tokens else tokens) - {DEADLINES},
        next((laws[agent] for agent in (*sorted(agents), None) if agent in laws), "p_j"),
        next(iter(times), None),
        bool(weights),
    )
