"""What a column's heading says: its key, for which agent or machine, and in which unit."""

import re
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from sched_cli.model.problem import Problem
from sched_cli.readers.keys import JOB_KEYS, job_key, squeezed
from sched_cli.readers.needs import PREDECESSORS, optional_keys, required_keys, symbol_keys

_UNIT_WORDS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours std",
    "days": "d day days",
    "weeks": "wk wks week weeks",
    "milliseconds": "ms millisecond milliseconds",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_LONGEST = 100  # a longer cell is no heading
_BRACKETS = r"[(\[]([^()\[\]]*)[)\]]"
# Headings that mean a key only where the problem reads that key and no other heading gives it.
_HINT_WORDS = {
    "id": "name task taskid taskname order orderid orderno ordernumber no nr number index item part product process j",
    "p": "time pt proc runtime bursttime executiontime servicetime operationtime machiningtime productiontime "
    "jobtime tasktime jobduration taskduration jobprocessingtime hours minutes seconds",
    "d": "deadline dd deliverydate deliverytime jobduedate",
    "r": "earlieststart availabletime",
    "w": "jobweight tardinessweight",
    "agent": "customer client",
    "family": "group",
    PREDECESSORS: "predecessor pred preds after dependson",
}
_HINTS = {word: key for key, words in _HINT_WORDS.items() for word in words.split()}


class Slot(NamedTuple):
    """Where a column's values go: under a key, and perhaps there under an agent's name or a machine's number."""

    key: str
    part: str | int | None = None

    def __str__(self) -> str:
        return self.key if self.part is None else f"{self.key}{'^' * isinstance(self.part, str)}{self.part}"


class Vocabulary(Protocol):
    """The columns that one kind of table can have."""

    required: frozenset[str]
    used: frozenset[str]  # the required keys, and those that matter if they are there
    numeric: frozenset[str]

    def meaning(self, heading: str) -> Slot | None:
        """What the heading says beyond doubt."""

    def hint(self, heading: str) -> Slot | None:
        """What it is taken to say if no other heading does."""


class JobVocabulary:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.symbols = symbol_keys(problem)
        self.required = required_keys(problem)
        self.used = self.required | optional_keys(problem)
        self.numeric = (JOB_KEYS | self.symbols) - {"id", "agent", "family", "f"}

    def meaning(self, heading: str) -> Slot | None:
        for agent in self.problem.agents if len(heading) <= _LONGEST else ():
            marked = re.fullmatch(
                rf"(.+?)[\s_^({{\[]+(?:[Aa]gent )?{re.escape(agent)}[)}}\]]?(\s*{_BRACKETS})?", heading
            )
            if marked and (key := self._key(marked[1])) in ("d", "w", "f"):
                return Slot(key, agent)
        if key := self._key(heading):
            return Slot(key)
        return self._step(heading) if self.problem.has_time_lists else None

    def hint(self, heading: str) -> Slot | None:
        words = [squeezed(form) for form in forms(heading)]
        key = "id" if heading == "#" else next(filter(None, map(_HINTS.get, words)), None)
        return Slot(key) if key and key in self.used else None

    def _key(self, heading: str) -> str | None:
        for form in forms(heading):
            if (key := job_key(form, self.symbols)) in JOB_KEYS or key in self.symbols:
                # C and F also head columns of completion and flow times.
                return key if key not in ("c", "f") or key in self.used else None
            if squeezed(form) == PREDECESSORS:
                return PREDECESSORS
        return None

    def _step(self, heading: str) -> Slot | None:
        """p1, p_2, M3 or 'Time on machine 4'. A job shop's times follow the route, not the machines."""
        for form in forms(heading):
            if numbered := re.fullmatch(r"(\D+)(\d{1,5})", squeezed(form), re.ASCII):
                stem, machine = re.subn(r"(?:on)?(?:machine|m)$", "", numbered[1])
                key = "p" if stem in ("", "time") else self._key(stem)
                if key in ("p", "route") and not (machine and self.problem.environment == "J"):
                    return Slot(key, int(numbered[2]))
        return None


def forms(heading: str) -> Iterator[str]:
    """The heading, then without its unit, then the symbol that it gives beside a name, as in 'Dauer (p_j)'."""
    if not heading or len(heading) > _LONGEST:
        return
    yield heading
    yield (bare := re.sub(_BRACKETS, " ", heading).strip())
    if (last := re.fullmatch(r"(.+?)(?:[\s_]in)?[\s_/,]+([^\W_]+)\.?", bare)) and last[2].lower() in _UNITS:
        yield last[1]
    # A lone (d) or (w) may be days or weeks.
    if symbol := re.search(r"[\s,(\[](p|[prdw]_?[ji])[)\]]?$", heading, re.IGNORECASE):
        yield symbol[1]


def unit_of(heading: str) -> str | None:
    """The unit of time that the heading names."""
    last = re.search(r"[\s_/,(\[]([a-z]+)[.)\]\s]*$", heading.lower())
    is_symbol = last and (squeezed(heading) == "pmin" or (last[1] == "d" and heading.lower().startswith("due")))
    return _UNITS.get(last[1]) if last and not is_symbol else None


def is_unit(cell: str) -> bool:
    return squeezed(cell).removeprefix("in") in _UNITS or bool(re.fullmatch(r"[(\[]\D*[)\]]", cell))
