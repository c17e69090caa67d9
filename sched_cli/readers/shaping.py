"""From data as it was typed to data under the canonical keys, with `jobs` as a list."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from itertools import chain
from numbers import Real
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath, listing
from sched_cli.model.limits import MAX_JOBS, MAX_NESTING
from sched_cli.model.numbers import exact_text, to_number
from sched_cli.model.typed_numbers import typed_number
from sched_cli.readers.keys import (
    DATE_KEYS,
    INSTANCE_KEYS,
    JOB_KEYS,
    SHORT_DATE,
    date_message,
    formula_keys,
    instance_key,
    job_key,
    symbol_name,
)
from sched_cli.readers.validation import require_known_format

TOO_DEEP = f"lists and maps are nested deeper than the limit of {MAX_NESTING} levels; flatten them"
TOO_MANY_JOBS = f"there are more jobs than the limit of {MAX_JOBS:,}; split the instance"
_NAME_KEYS = ("id", "name")


class NullWord(str):
    """YAML's unquoted null or ~: no value, except that a job may be called so."""


_ABSENT = frozenset({NullWord, type(None)})


def shape(raw: object, problem: str | None, faults: list[Fault]) -> dict[str, Any]:
    """The data under the canonical keys, with `jobs` as a list. `problem` is the one that will replace the file's."""
    data = _top_level(raw, problem, faults)
    if isinstance(parameters := data.get("parameters"), dict):
        data["parameters"] = {symbol_name(str(name)): value for name, value in parameters.items()}
        if len(data["parameters"]) < len(parameters):
            name, _ = Counter(symbol_name(str(name)) for name in parameters).most_common(1)[0]
            faults.append(Fault(f"the parameter '{name}' is given twice; remove one spelling", ("parameters",)))
    if "jobs" in data:
        data["jobs"] = _canonical_jobs(_job_list(data["jobs"]), _symbols(problem or data.get("problem")), faults)
    return data


def typed_path(raw: object, path: KeyPath, problem: str | None) -> KeyPath:
    """Where a canonical path leads in the data as it was typed, as far as it can be followed."""
    top = {"jobs": raw} if isinstance(raw, list) else raw
    if not path or not isinstance(top, dict):
        return ()
    stated = problem or stated_problem(top)
    names = {instance_key(str(name), stated): name for name in top}
    if path[0] not in names:
        return ()
    head = () if isinstance(raw, list) else (names[str(path[0])],)
    if path[0] != "jobs" or len(path) < 2 or not isinstance(index := path[1], int):
        return head + path[1:]
    jobs, symbols = top[names["jobs"]], _symbols(stated)

    def typed_key(job: object) -> KeyPath:
        keys = job if isinstance(job, dict) else ()
        return tuple(name for name in keys if (job_key(str(name), symbols),) == path[2:3])[:1]

    if isinstance(jobs, dict) and _is_columns(jobs):
        return (*head, *(typed_key(jobs) or list(jobs)[:1]), index)
    if not isinstance(jobs, dict | list) or index >= len(jobs):
        return head
    step = list(jobs)[index] if isinstance(jobs, dict) else index
    return (*head, step, *typed_key(jobs[step]), *path[3:])


def stated_problem(raw: object) -> object:
    items = raw.items() if isinstance(raw, dict) else ()
    return next((value for name, value in items if instance_key(str(name)) == "problem"), None)


def _symbols(problem: object) -> frozenset[str]:
    return formula_keys(problem) if isinstance(problem, str) else frozenset()


def _is_absent(key: str, value: object) -> bool:
    return value is None or (type(value) is NullWord and key not in _NAME_KEYS)


def _top_level(raw: object, problem: str | None, faults: list[Fault]) -> dict[str, Any]:
    if isinstance(raw, list) and all(isinstance(item, dict) for item in raw):
        if any(instance_key(str(name)) == "jobs" for item in raw[:1] for name in item):
            raise InputError("this is a list of instances; put a line of --- between them instead")
        raw = {"jobs": raw}
    if not isinstance(raw, dict):
        raise InputError("this is no instance: expected the keys 'problem:' and 'jobs:', each with its value")
    data: dict[str, Any] = {}
    stated = problem or stated_problem(raw)
    for name, value in raw.items():
        key = instance_key(str(name), stated)
        if key in data:
            faults.append(Fault(f"'{name}' gives '{key}' a second time; remove the repeated key", (key,)))
        elif not _is_absent(key, value) and (key, value) != ("name", ""):
            data[key] = value if key in INSTANCE_KEYS else _unknown_value(value)
    require_known_format(data.pop("format", None))
    return data


def _is_columns(jobs: dict[Any, Any]) -> bool:
    return any(isinstance(value, list | tuple) for value in jobs.values()) and not any(
        isinstance(value, dict) for value in jobs.values()
    )


def _job_list(jobs: object) -> object:
    if isinstance(jobs, dict) and _is_columns(jobs):
        return _from_columns(jobs)
    if isinstance(jobs, dict):
        if jobs and not any(isinstance(job, dict) for job in jobs.values()):
            raise InputError(
                Fault("jobs: expected a list of jobs; begin each job with '- ', as in - {p: 4}", ("jobs",))
            )
        return [_named(job, name) if isinstance(job, dict) else job for name, job in jobs.items()]
    return jobs


def _named(job: dict[Any, Any], name: object) -> dict[Any, Any]:
    if job.get("id", name) != name:
        raise InputError(Fault(f"job {name} has a second id, '{job['id']}'; remove one of them", ("jobs",)))
    return {"id": name, **job}


def _from_columns(columns: dict[Any, Any]) -> list[dict[Any, Any]]:
    lengths = {name: len(column) if isinstance(column, list | tuple) else None for name, column in columns.items()}
    if len(set(lengths.values())) > 1:
        found = listing(f"{name} has {'no list' if count is None else count}" for name, count in lengths.items())
        raise InputError(Fault(f"the columns of jobs differ in length: {found}; give each job a value", ("jobs",)))
    return [dict(zip(columns, values)) for values in zip(*columns.values())]


def _canonical_jobs(jobs: object, symbols: frozenset[str], faults: list[Fault]) -> object:
    if not isinstance(jobs, list | tuple):
        return jobs
    if len(jobs) > MAX_JOBS:
        raise InputError(Fault(TOO_MANY_JOBS, ("jobs",)))
    if set(map(type, jobs)) == {dict} and JOB_KEYS.issuperset(chain.from_iterable(jobs)):
        kinds = set(map(type, chain.from_iterable(map(dict.values, jobs))))
        if kinds.isdisjoint(_ABSENT):
            return jobs
    return [
        job
        if not isinstance(job, dict) or (JOB_KEYS.issuperset(job) and _is_full(job))
        else _canonical_job(job, index, symbols, faults)
        for index, job in enumerate(jobs)
    ]


def _is_full(job: dict[str, Any]) -> bool:
    return _ABSENT.isdisjoint(map(type, job.values()))


def _canonical_job(job: dict[Any, Any], index: int, symbols: frozenset[str], faults: list[Fault]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for name, value in job.items():
        key = job_key(str(name), symbols)
        if _is_absent(key, value):
            continue
        if key in DATE_KEYS and "date" in str(name).lower() and type(value) is str and re.fullmatch(SHORT_DATE, value):
            faults.append(Fault(f"{name}: {date_message(value)}", ("jobs", index, key)))
        if key in data:
            message = f"job {data.get('id', f'J{index + 1}')}: '{name}' gives '{key}' a second time"
            faults.append(Fault(f"{message}; remove the repeated key", ("jobs", index, key)))
        elif key in JOB_KEYS:
            data[key] = value
        else:
            data[key] = _symbol_value(value) if key in symbols else _unknown_value(value)
    if "id" not in data and (label := next((key for key in data if key in ("name", "Name", "NAME")), None)):
        data["id"] = job[label]
        del data[label]
    return data


def _symbol_value(value: object) -> object:
    try:
        return typed_number(value)
    except ValueError:
        return _unknown_value(value)


def _unknown_value(value: object, depth: int = 2) -> object:
    """A value under an unknown key, the same from every format: text is a number only if it prints back as typed."""
    if isinstance(value, Mapping | list | tuple):
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        if isinstance(value, Mapping):
            return {str(key): _unknown_value(item, depth + 1) for key, item in value.items()}
        return [_unknown_value(item, depth + 1) for item in value]
    if value is None or type(value) is NullWord:
        return None
    if isinstance(value, bool):
        return str(value).lower()
    with suppress(ValueError):
        number = to_number(value)
        if isinstance(value, Real | Decimal) or exact_text(number) == value:
            return number
    return str(value)
