"""What a column's heading says: its key, for which agent or machine, and in which unit."""

import re
from abc import ABC, abstractmethod
from collections.abc import Container, Iterator
from typing import NamedTuple

from sched_cli.model.formula import (
    sums_work,
)
from sched_cli.model.problem import Agreeable, EqualValues, Problem
from sched_cli.readers.dates import UNITS
from sched_cli.readers.keys import JOB_KEYS, constraint_keys, job_key, squeezed, symbol_keys
from sched_cli.readers.tables.grid import Grid

_LONGEST = 100  # a longer cell is no heading
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_BRACKETS = r"[(\[]([^()\[\]]*)[)\]]"
# Headings that mean a key only where the problem reads that key and no other heading gives it.
_HINT_WORDS = {
    "id": "name task taskid taskname order orderid orderno ordernumber no nr number index item part product process j",
    "p": "time pt proc runtime bursttime executiontime servicetime operationtime machiningtime productiontime "
    "jobtime tasktime jobduration taskduration jobprocessingtime hours minutes seconds",
    "d": "deadline dd deliverydate deliverytime jobduedate duedatetime dueby dueon",
    "r": "earlieststart availabletime",
    "w": "jobweight tardinessweight",
    "agent": "customer client",
    "family": "group productfamily productgroup",
    "machines": "machine eligiblemachines allowedmachines workcenter workcentre line lines",
    "needs": "resources resourceneeds",
    "predecessors": "predecessor pred preds after dependson dependencies dependency depends prerequisites prerequisite "
    "requires follows precededby immediatepredecessors immediatepredecessor predecessorids precedence",
}
_HINTS = {word: key for key, words in _HINT_WORDS.items() for word in words.split()}


class Slot(NamedTuple):
    """Where a column's values go: under a key, and perhaps there under an agent's name or a machine's number."""

    key: str
    part: str | int | None = None

    def __str__(self) -> str:
        return self.key if self.part is None else f"{self.key}{'^' * isinstance(self.part, str)}{self.part}"


Claims = dict[Slot, list[int]]  # the columns whose headings ask for each slot
PREDECESSORS = Slot("predecessors")  # a table's way to give `precedence`


class Vocabulary(ABC):
    """The columns that one kind of table can have."""

    required: frozenset[str]
    used: frozenset[str]  # the required keys, and those that matter if they are there
    numeric: frozenset[str]

    @abstractmethod
    def meaning(self, heading: str) -> Slot | None:
        """What the heading says beyond doubt."""

    @abstractmethod
    def hint(self, heading: str) -> Slot | None:
        """What it is taken to say if no other heading does."""

    def revise(self, claims: Claims, grid: Grid, header: int) -> bool:
        """Change the claims by what the headings say together. True if unknown headings were taken for machines."""
        return False

    def example(self, key: str) -> str:
        """How --columns would name the key's column."""
        return f"{key}=…"


class JobVocabulary(Vocabulary):
    def __init__(self, problem: Problem, is_open: bool = False) -> None:
        """With `is_open`, the data of the problem's constraints is read if it is there, and not missed otherwise."""
        self.problem, self.is_open = problem, is_open
        self.symbols = symbol_keys(problem) - {"operations"}
        self.required = _required_keys(problem) - {"operations"}
        self.used = self.required | _optional_keys(problem)
        if is_open:
            self.required -= {key.name for key in constraint_keys(problem)} - {"e"}
            self.required -= {"d"}
            self.used |= {"d", "w"}
        self.numeric = (JOB_KEYS | self.symbols) - {"id", "agent", "family", "f", "route", "needs"}
        self.resources: list[str] = []  # each may head a column of needs

    def prefers_due_dates(self, columns: Container[Slot]) -> bool:
        """A lone 'Deadline' is a due date if the goal needs one. The vocabulary then changes so as to read it so."""
        if Slot("deadline") not in columns or Slot("d") in columns or not self._needs_due_dates:
            return False
        self.used -= {"deadline"}
        return True

    @property
    def _needs_due_dates(self) -> bool:
        return any("d" in criterion.job_keys for criterion in self.problem.criteria)

    def meaning(self, heading: str) -> Slot | None:
        for name in self.resources:
            if squeezed(name) == squeezed(heading):
                return Slot("needs", name)
        for agent in self.problem.agents if len(heading) <= _LONGEST else ():
            marked = re.fullmatch(
                rf"(.+?)[\s_^({{\[]+(?:[Aa]gent )?{re.escape(agent)}[)}}\]]?(\s*{_BRACKETS})?", heading
            )
            if marked and (key := self.key(marked[1])) in ("d", "w", "f"):
                return Slot(key, agent)
        return Slot(key) if (key := self.key(heading)) else None

    def hint(self, heading: str) -> Slot | None:
        words = [squeezed(form) for form in forms(heading)]
        key = "id" if heading == "#" else next(filter(None, map(_HINTS.get, words)), None)
        return Slot(key) if key and key in self.used else None

    def key(self, heading: str) -> str | None:
        for form in forms(heading):
            if (key := job_key(form, self.symbols)) in JOB_KEYS or key in self.symbols:
                # C and F also head columns of completion and flow times.
                return key if key not in ("c", "f") or key in self.used else None
            if squeezed(form) == PREDECESSORS.key:
                return PREDECESSORS.key
        return None


def forms(heading: str) -> Iterator[str]:
    """The heading, then without its unit, then the symbol that it gives beside a name, as in 'Dauer (p_j)'."""
    if not heading or len(heading) > _LONGEST:
        return
    yield heading
    yield (bare := without_brackets(heading))
    if (last := re.fullmatch(r"(.+?)(?:[\s_]in)?[\s_/,]+([^\W_]+)\.?", bare)) and last[2].lower() in UNITS:
        yield last[1]
    # A lone (d) or (w) may be days or weeks.
    if symbol := re.search(r"[\s,(\[](p|[prdw]_?[ji])[)\]]?$", heading, re.IGNORECASE):
        yield symbol[1]


def without_brackets(heading: str) -> str:
    return re.sub(_BRACKETS, " ", heading.translate(_WIDE_BRACKETS)).strip()


def unit_of(heading: str) -> str | None:
    """The unit of time that the heading names."""
    last = re.search(r"[\s_/,(\[]([a-z]+)[.)\]\s]*$", heading.translate(_WIDE_BRACKETS).lower())
    is_symbol = last and (squeezed(heading) == "pmin" or (last[1] == "d" and heading.lower().startswith("due")))
    return UNITS.get(last[1]) if last and not is_symbol else None


def is_unit(cell: str) -> bool:
    return squeezed(cell).removeprefix("in") in UNITS or bool(re.fullmatch(r"[(\[]\D*[)\]]", cell))


def _required_keys(problem: Problem) -> frozenset[str]:
    """The keys that a table of jobs must have a column for."""
    formulas = dict(problem.time_formulas)
    has_formulas_for_all = None in formulas or (formulas and formulas.keys() >= {*problem.agents})
    asked = {
        "p": not has_formulas_for_all or any(map(sums_work, formulas.values())),
        "agent": problem.agents and problem.scenario not in ("BI", "MU"),
        "route": problem.environment in ("J", "FJ"),
    }
    keys = {key for key, is_asked in asked.items() if is_asked} | symbol_keys(problem)
    keys |= {key for criterion in problem.criteria for key in criterion.job_keys}
    keys |= {key.name for key in constraint_keys(problem)}
    keys -= {key.name for key in constraint_keys(problem) if not key.is_required}
    stated = {promise.key for promise in problem.promises if isinstance(promise, EqualValues) and not promise.agent}
    return frozenset(keys - stated)


def _optional_keys(problem: Problem) -> frozenset[str]:
    """The keys that change the answer if a table has them."""
    keys = {"id", "agent", "p"} if not problem.time_formulas else {"id", "agent"}
    keys |= {key.name for key in constraint_keys(problem) if not key.is_required}
    for promise in problem.promises:
        keys |= {promise.key} if isinstance(promise, EqualValues) else set()
        keys |= {*promise.keys} if isinstance(promise, Agreeable) else set()
    asked = {
        "r": any(criterion.quantity == "F" for criterion in problem.criteria),
        "p_min": problem.is_controllable,
        "family": "s_jk" in problem.tokens,
        PREDECESSORS.key: problem.precedence,
    }
    return frozenset(keys | {key for key, is_asked in asked.items() if is_asked})
