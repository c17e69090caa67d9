"""From canonical data to an Instance, with pydantic's findings put into plain words."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import ValidationError

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.instance import Instance

_MOST_OF_A_KIND = 20
NO_PROBLEM = "there is no problem string; add one, such as 'problem: 1||sum C', or give --problem or --goal"
_MISSING = {
    "problem": NO_PROBLEM,
    "jobs": "there are no jobs; list them under 'jobs:', such as - {p: 4}",
}
_EXPECTED = {
    "description": "expected text; put it in quotes",
    "problem": "expected a string such as 1||sum C; put it in single quotes",
    "parameters": "expected a map, such as {Q: 40}",
    "speeds": "expected a list, such as [1, 2.5]",
    "families": "expected a map of each family's values, such as {G1: {b: 0.5}}",
    "precedence": "expected pairs of job ids, such as [[a, b], [a, c]]",
    "jobs": "expected jobs with their keys, such as [{p: 4, d: 9}, {p: 1, d: 2}]",
    "route": "expected a list of machines, such as [2, 1, 3] or [saw, lathe]",
}


def validate(data: dict[str, Any], faults: list[Fault]) -> Instance:
    """Raises InputError with the earlier `faults` and those that it finds."""
    try:
        instance = Instance.model_validate(data)
    except ValidationError as error:
        raise InputError(*abridged([*faults, *_faults(error, data)])) from None
    if faults:
        raise InputError(*abridged(faults))
    return instance


def require_known_format(stated: object) -> None:
    """Nothing else in a file of a later format can be judged, so this is its only fault."""
    if stated is not None and str(stated) not in ("1", "1.0"):
        is_later = str(stated).replace(".", "", 1).isdecimal() and float(str(stated)) > 1
        cure = "a later schedsolve wrote this file, so upgrade" if is_later else "write 'format: 1', or leave it out"
        raise InputError(
            Fault(f"format {str(stated)[:20]} is unknown to this version, which reads 1; {cure}", ("format",))
        )


def abridged(faults: Iterable[Fault]) -> list[Fault]:
    """The faults, less the tail of any that is repeated for job after job."""
    kept, seen = [], Counter[KeyPath]()
    for fault in faults:
        kind: KeyPath = tuple(step for step in fault.path[:3] if isinstance(step, str))
        seen[kind] += 1
        if seen[kind] <= _MOST_OF_A_KIND:
            kept.append(fault)
    for kind, count in seen.items():
        if count > _MOST_OF_A_KIND:
            kept.append(Fault(f"{count - _MOST_OF_A_KIND:,} more faults{f' in {kind[-1]}' if kind else ''} follow"))
    return kept


def _faults(error: ValidationError, data: dict[str, Any]) -> Iterator[Fault]:
    for found in error.errors(include_url=False, include_input=False, include_context=False):
        path = tuple(step for step in found["loc"] if step != "[key]")
        if found["type"] == "missing" and len(path) == 1:
            yield Fault(_MISSING[str(path[0])] + _misspelling(str(path[0]), data), path if path == ("problem",) else ())
        elif found["type"] == "value_error":
            yield Fault(f"{_subject(path, data)}: {found['msg'].removeprefix('Value error, ')}", path)
        else:
            key = "route" if path[2:3] == ("route",) else str(path[0]) if path else ""
            yield Fault(f"{_subject(path, data)}: {_EXPECTED.get(key, found['msg'])}", path)


def _misspelling(key: str, data: dict[str, Any]) -> str:
    from difflib import get_close_matches

    near = get_close_matches(key, data, n=1, cutoff=0.7)
    return f". Is '{near[0]}' a misspelling of '{key}'?" if near else ""


def _subject(path: KeyPath, data: dict[str, Any]) -> str:
    if len(path) < 2 or path[0] != "jobs" or not isinstance(index := path[1], int):
        return " ".join(str(step)[:60] for step in path if isinstance(step, str))
    job = data["jobs"][index]
    name = job.get("id") if isinstance(job, dict) else None
    label = f"job {str(name)[:60] if isinstance(name, str | int) and name != '' else f'J{index + 1}'}"
    return f"{label}, {path[2]}" if path[2:] else label
