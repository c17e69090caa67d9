"""The long names of keys, in any letter case and spacing."""

import re
import unicodedata
from functools import lru_cache

from sched_cli.model.features import CONSTRAINTS
from sched_cli.model.instance import Instance, Job

INSTANCE_KEYS = frozenset(Instance.model_fields)
JOB_KEYS = frozenset(Job.model_fields)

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


def squeezed(name: str) -> str:
    """The name in lower case, with nothing but its letters and digits."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def _by_name(keys: frozenset[str], names: dict[str, str]) -> dict[str, str]:
    return {name: key for key in keys for name in (squeezed(key), *names.get(key, "").split())}


_INSTANCE_KEY = _by_name(INSTANCE_KEYS, _INSTANCE_NAMES)
_JOB_KEY = _by_name(JOB_KEYS, _JOB_NAMES)
_CONSTRAINT_KEY = {name: key.name for own in CONSTRAINTS for key in own.job_keys for name in key.long_names.split()}


def instance_key(name: str) -> str:
    """The canonical top-level key; an unknown name stays as it is."""
    return name if name in INSTANCE_KEYS else _INSTANCE_KEY.get(squeezed(name), name)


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
