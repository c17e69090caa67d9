"""A problem string from a goal in plain words and from what the data holds."""

import re
from collections.abc import Mapping
from typing import Any

from sched_cli.model.errors import Fault, InputError, did_you_mean, listing
from sched_cli.model.problem import Problem
from sched_cli.notation import canonical, parse

# Each goal's criterion, the key that the data must have for it, and its other names.
_GOALS = {
    "makespan": ("Cmax", "jobs", "finish time|end|total time"),
    "completion time": ("sum C", "jobs", "total completion time"),
    "flow time": ("sum F", "r", "total flow time|lead time|throughput time"),
    "tardiness": ("sum T", "d", "total tardiness|delay|total delay"),
    "late jobs": ("sum U", "d", "tardy jobs|late orders|number of late jobs|number of tardy jobs"),
    "lateness": ("Lmax", "d", "max lateness|maximum lateness|worst lateness"),
    "earliness and tardiness": ("sum E + sum T", "d", "just in time|jit"),
    "weighted completion time": ("sum wC", "w", "total weighted completion time"),
    "weighted tardiness": ("sum wT", "d w", "total weighted tardiness"),
    "weighted late jobs": ("sum wU", "d w", "weighted tardy jobs|weighted late orders"),
    "setup time": ("TST", "setup_times", "total setup time|setups|changeovers|changeover time"),
    "rejection cost": ("RC", "e", "rejections|penalties"),
}
_CRITERIA = {word: criterion for name, (criterion, _, others) in _GOALS.items() for word in (name, *others.split("|"))}
_WORDS = "|".join(sorted((word.replace(" ", r"[\s_-]+") for word in _CRITERIA), key=len, reverse=True))
_ALL_TOKENS = "M_j, s_jk, r_j, deadline_j, nr-a, l_jk, res"
_TOKENS = {"r": "r_j", "deadline": "deadline_j", "machines": "M_j", "setup_times": "s_jk", "precedence": "prec"}
_TOKENS |= {"unavailable": "nr-a", "shifts": "nr-a", "resources": "res"}


def widest_problem(goal: str, machines: str = "P") -> Problem:
    """One that reads all the data from which α and β are then told. Raises InputError."""
    tokens = _ALL_TOKENS if machines == "P" else _ALL_TOKENS.removeprefix("M_j, ")
    gamma = _gamma(goal)
    try:
        return parse(f"{machines}|{tokens}{', rej' * _may_reject(gamma)}|{gamma}")
    except InputError as error:
        if not re.search(r"[a-z]{5}", goal):
            raise InputError(*(fault._replace(path=("problem",)) for fault in error.faults)) from None
        cure = f"write {listing(_GOALS, len(_GOALS))}, or a criterion such as sum wT.{did_you_mean(goal, _CRITERIA)}"
        raise InputError(Fault(f"'{goal[:60]}' is no goal; {cure}", ("problem",))) from None


def problem_for(goal: str, data: Mapping[str, Any]) -> str:
    """The data has the canonical keys. Raises InputError."""
    keys, gamma = _keys_in(data), _gamma(goal)
    tokens = dict.fromkeys(token for key, token in _TOKENS.items() if key in keys)
    if any(isinstance(arc, list | tuple) and arc[2:] for arc in data.get("precedence") or ()):
        tokens["l_jk"] = tokens.pop("prec")
    if "TST" in gamma and "s_jk" not in tokens:
        raise InputError(Fault(f"the data has no changeovers, so no setup time. {allowed_goals(data)}", ("problem",)))
    return _spelt(f"{_machines(data, keys)}|{', '.join([*tokens, *['rej'] * _may_reject(gamma)])}|{gamma}")


def with_goal(problem: str, goal: str) -> str:
    """A file's own problem, with another γ. Raises InputError."""
    widest_problem(goal)
    machines, constraints, _ = _spelt(problem).split("|")
    return _spelt(f"{machines}|{constraints}|{_gamma(goal)}")


def allowed_goals(data: Mapping[str, Any]) -> str:
    keys = _keys_in(data)
    names = [name for name, (_, needed, _) in _GOALS.items() if keys.issuperset(needed.split())]
    return f"The data allows the goals {listing(map(repr, names), len(names))}; give one as in --goal makespan"


def _gamma(goal: str) -> str:
    """Plain words become criteria, and a list becomes a front."""
    text = re.sub(rf"(?i)\b(?:{_WORDS})\b", lambda found: _CRITERIA[re.sub(r"[\s_-]+", " ", found[0].lower())], goal)
    parts = re.split(r"\s*(?:[,;]|\band\b|\bvs\b\.?)[\s,]*", text.strip(" ,;"))
    return f"P({', '.join(filter(None, parts))})" if parts[1:] and "(" not in text else text


def _may_reject(gamma: str) -> bool:
    return bool(re.search(r"\bRC\b|\bsum e\b", gamma))


def _keys_in(data: Mapping[str, Any]) -> set[str]:
    jobs = [job for job in data["jobs"] if isinstance(job, dict)] if isinstance(data.get("jobs"), list) else []
    return {key for key, value in data.items() if value and key != "machines"}.union(*jobs)


def _machines(data: Mapping[str, Any], keys: set[str]) -> str:
    for key, environment in ("operations", "FJ"), ("stages", "FF"), ("route", "J"), ("speeds", "Q"):
        if key in keys:
            return environment
    if "p" in keys and any(isinstance(job.get("p"), list | tuple) for job in data["jobs"] if isinstance(job, dict)):
        return "R" if "machines" in keys else "F"
    if "machines" in keys or str(data.get("machines") or 1) != "1":
        return "P"
    return "Pinf" if "resources" in keys and not data.get("machines") else "1"


def _spelt(problem: str) -> str:
    try:
        return canonical(parse(problem))
    except InputError as error:
        raise InputError(*(fault._replace(path=("problem",)) for fault in error.faults)) from None
