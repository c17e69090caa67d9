"""The keys of an instance and of its jobs: their long names in any case and spacing, and those of formulas."""

import re
import unicodedata
from functools import lru_cache

from sched_cli.model.errors import InputError
from sched_cli.model.features import CONSTRAINTS, constraints_of
from sched_cli.model.features.constraint import Key
from sched_cli.model.formula import COMPRESSION, symbols
from sched_cli.model.instance import Instance, Job
from sched_cli.model.problem import Problem
from sched_cli.notation import parse

INSTANCE_KEYS = frozenset(Instance.model_fields)
JOB_KEYS = frozenset(Job.model_fields)
DATE_KEYS = ("r", "d", "deadline")
_DAY, _MONTH = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:0?[1-9]|1[0-2])"
# Dates that would pass for a fraction or a decimal: 12/25, 25/12, 12/2025, 2025/12 and 05.03.
SHORT_DATE = rf"{_MONTH}/(?:{_DAY}|20\d\d)|(?:{_DAY}|20\d\d)/{_MONTH}|0[1-9]\.[01]\d"

_INSTANCE_NAMES = {
    "parameters": "params parameter",
    "machines": "numberofmachines nummachines machinecount",
    "speeds": "speed machinespeeds",
    "start": "starttime",
    "capacity": "batchcapacity",
    "setup": "setups setuptime setuptimes",
    "precedence": "precedences prec",
    "jobs": "tasks",
}
_JOB_NAMES = {
    "id": "job jobid jobname jobno jobnr jobnumber jobindex",
    "agent": "agents owner",
    "p": "processingtime processtime proctime processing duration",
    "r": "release releasedate releasetime ready readytime readydate arrival arrivaltime arrivaldate",
    "deadline": "harddeadline",
    "d": "due duedate duetime",
    "w": "weight",
    "f": "costfunction",
    "family": "families",
    "route": "routing",
    "c": "compressioncost",
    "p_min": "minprocessingtime minimumprocessingtime",
}


def date_message(text: str) -> str:
    cure = "write it in full, as in 2026-12-25, or give a number; a fraction is read under the keys r and d"
    return f"'{text}' looks like a calendar date; {cure}"


def squeezed(name: str) -> str:
    """The name in lower case, with nothing but its letters and digits."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def _by_name(keys: frozenset[str], names: dict[str, str]) -> dict[str, str]:
    return {name: key for key in keys for name in (squeezed(key), *names.get(key, "").split())}


_INSTANCE_KEY = _by_name(INSTANCE_KEYS, _INSTANCE_NAMES)
_JOB_KEY = _by_name(JOB_KEYS, _JOB_NAMES)
_CONSTRAINT_KEY = {name: key.name for own in CONSTRAINTS for key in own.job_keys for name in key.long_names.split()}


def instance_key(name: str, problem: object = None) -> str:
    """The canonical top-level key; an unknown name stays as it is. Those of the problem's own constraints go first."""
    if name in INSTANCE_KEYS:
        return name
    return own_instance_keys(problem).get(squeezed(name)) or _INSTANCE_KEY.get(squeezed(name), name)


def own_instance_keys(problem: object) -> dict[str, str]:
    """The top-level keys that have a meaning only because of the problem's tokens, by each of their names."""
    return _own_instance_keys(problem) if isinstance(problem, str) else {}


@lru_cache(maxsize=256)
def _own_instance_keys(text: str) -> dict[str, str]:
    try:
        problem = parse(text)
    except InputError:  # it is reported elsewhere
        return {}
    keys = [key for constraint in constraints_of(problem) for key in constraint.keys(problem)[1] if key.schema]
    return {name: key.name for key in keys for name in (squeezed(key.name), *key.long_names.split())}


@lru_cache(maxsize=1024)
def job_key(name: str, symbols: frozenset[str] = frozenset()) -> str:
    """The canonical job key. The keys that the problem's formulas read, `symbols`, go before any long name."""
    bare = re.sub(r"_[ji]$", "", symbol_name(name))
    if bare in symbols:
        return bare
    word = squeezed(name)
    known = {name: key for name, key in _CONSTRAINT_KEY.items() if key in symbols}
    known |= {squeezed(symbol): symbol for symbol in sorted(symbols)} | _JOB_KEY
    # The forms are the name itself, then without a subscript (pj, d_i) and without a plural's s (weights).
    forms = (word, squeezed(bare), re.sub(r"(?<=^[prdwfc])[ji]$|j$", "", word), re.sub(r"(?<=\w\w)s$", "", word))
    return next((known[form] for form in forms if form in known), name)


@lru_cache(maxsize=1024)
def symbol_name(name: str) -> str:
    """A symbol as the notation spells it: α and \\alpha are alpha, and Q^B and Q_{B} are Q_B."""
    letters = re.sub(r"[\\${}\s]", "", name).replace("^", "_")
    return "".join(map(_spelt_out, letters)) or name


def _spelt_out(letter: str) -> str:
    greek = unicodedata.name(letter, "").partition("GREEK SMALL LETTER ")[2]
    return greek.lower().replace("lamda", "lambda") or letter


@lru_cache(maxsize=256)
def formula_keys(problem: str) -> frozenset[str]:
    """The job keys that the problem's formulas read; none if the string is wrong, which is reported elsewhere."""
    try:
        return symbol_keys(parse(problem))
    except InputError:
        return frozenset()


def symbol_keys(problem: Problem) -> frozenset[str]:
    """The job keys that have a meaning only because the problem names them, in a formula or by a token."""
    named = {symbol for entry in problem.time_formulas for symbol in symbols(entry.formula)}
    in_formulas = {symbol[:-2] for symbol in named if symbol.endswith("_j") and symbol != COMPRESSION}
    weights = {criterion.weight_key for criterion in problem.criteria} - JOB_KEYS
    return frozenset(in_formulas | weights | {key.name for key in constraint_keys(problem) if key.schema})


def constraint_keys(problem: Problem) -> list[Key]:
    return [key for constraint in constraints_of(problem) for key in constraint.keys(problem)[0]]
