"""The public API, which `sched_cli` offers under its own name."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypedDict, Unpack

from sched_cli.model.errors import InputError, InternalError, SchedsolveError, UnsupportedError, did_you_mean
from sched_cli.model.instance import Instance, Job
from sched_cli.model.judgement import Answer, Finding, Judgement
from sched_cli.model.numbers import INFINITY, Number, to_float, to_number
from sched_cli.model.result import Method, Point, Result, Status
from sched_cli.model.schedule import Row
from sched_cli.readers import Document, ReadOptions, from_data, read
from sched_cli.runner.options import MAX_SEED, SolveOptions
from sched_cli.runner.preparation import prepare
from sched_cli.runner.solving import solve_task
from sched_cli.version import __version__

__all__ = [
    "Finding",
    "InputError",
    "Instance",
    "InternalError",
    "Job",
    "Judgement",
    "Method",
    "Point",
    "Result",
    "Row",
    "SchedsolveError",
    "Status",
    "UnsupportedError",
    "__version__",
    "check",
    "load",
    "pareto",
    "solve",
]

Source = str | os.PathLike[str] | Mapping[str, Any] | Instance
Offered = str | os.PathLike[str] | Result | Mapping[str, Any] | Sequence[Any]


class LoadOptions(TypedDict, total=False):
    problem: str | None
    goal: str | None
    settings: Mapping[str, Any]
    columns: Mapping[str, str | int]
    sheet: str | None
    encoding: str | None


class Options(LoadOptions, total=False):
    solver: str | None
    time_limit: float
    memory_limit: int
    epsilon: Number | str | None
    seed: int
    threads: int | None
    strict: bool
    pick: str | None


_DEEPEST_ARRAY = 3  # a job's value in the list of jobs
# The options that are not numbers, each with its type and the words for it.
_KINDS: dict[str, tuple[type, str]] = {
    **dict.fromkeys(["problem", "goal", "sheet", "encoding", "solver", "pick"], (str, "a string")),
    **dict.fromkeys(["settings", "columns"], (Mapping, "a dict")),
    "strict": (bool, "True or False"),
}


def load(source: Source, **options: Unpack[LoadOptions]) -> Instance:
    """The one instance in a file or a dict. `problem` and `settings` override it, as --problem and --set do."""
    _require_known_options(options, LoadOptions)
    return _document(source, options).instance()


def solve(source: Source, **options: Unpack[Options]) -> Result:
    """The checked answer to what the instance asks. The options are those of the command; memory is in bytes."""
    return _solve(source, None, options)


def pareto(source: Source, agents: Sequence[str] = (), **options: Unpack[Options]) -> Result:
    """The front of these agents' criteria, or of every criterion in the problem."""
    if not isinstance(agents, Iterable | None):
        raise InputError(f"agents: expected a list of names, but found {agents!r}")
    names = agents.split(",") if isinstance(agents, str) else agents or ()
    return _solve(source, tuple(filter(None, (str(name).strip() for name in names))), options)


def check(source: Source, answer: Offered, **options: Unpack[LoadOptions]) -> Judgement:
    """Judge anyone's schedule: a file, a result or its dict, a list of rows, or job ids in their order."""
    from sched_cli.readers.answers import answer_from_data, read_answers
    from sched_cli.runner.judging import judge

    _require_known_options(options, LoadOptions)
    document = _document(source, options)
    with _errors_located(document):
        task = prepare(document.instance())
    if isinstance(answer, Result):
        return judge(task, Answer.of(answer), document.name)
    if not isinstance(answer, str | os.PathLike):
        return judge(task, answer_from_data(answer), document.name)
    answers = list(read_answers(os.fspath(answer), ReadOptions(encoding=options.get("encoding"))))
    own = [found for found in answers if len(answers) == 1 or found.instance == document.name]
    if len(own) != 1:
        raise InputError(f"{os.fspath(answer)}: it holds {len(own)} results for {document.name}; pass exactly one")
    return judge(task, own[0], document.name)


def _solve(source: Source, front_of: tuple[str, ...] | None, options: Options) -> Result:
    _require_known_options(options, Options)
    given = {
        key: _solving_option(key, value) for key, value in options.items() if key not in LoadOptions.__annotations__
    }
    solving = SolveOptions(front_of=front_of, **{key: value for key, value in given.items() if value is not None})
    document = _document(source, options)
    with _errors_located(document):
        return solve_task(prepare(document.instance(), front_of), solving, document.name)


def _require_known_options(options: Mapping[str, object], kind: type) -> None:
    for key in options:
        if key not in kind.__annotations__:
            raise InputError(f"there is no option '{key}'.{did_you_mean(key, kind.__annotations__)}")
    for key, (expected, wording) in _KINDS.items():
        if (value := options.get(key)) is not None and not isinstance(value, expected):
            raise InputError(f"{key}: expected {wording}, but found {value!r}")


def _solving_option(key: str, value: Any) -> Any:
    """The value as `SolveOptions` takes it. Raises InputError for a number that is out of range."""
    if value is None or key in _KINDS or (key == "time_limit" and value == INFINITY):
        return value
    try:
        number = to_number(value)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
    least = 1 if key in ("threads", "memory_limit") else 0
    if number < least:
        raise InputError(f"{key}: {value} is too small; give {least} or more")
    if key == "seed" and number > MAX_SEED:
        raise InputError(f"seed: {value} is too large; give at most {MAX_SEED}")
    return number if key == "epsilon" else to_float(number) if key == "time_limit" else int(number)


def _document(source: Source, options: LoadOptions) -> Document:
    columns = {str(key): str(column) for key, column in (options.get("columns") or {}).items()}
    settings = {str(key): _listed(value) for key, value in (options.get("settings") or {}).items()}
    reading = ReadOptions(
        options.get("problem"),
        settings,
        columns,
        options.get("encoding"),
        options.get("sheet"),
        goal=options.get("goal"),
    )
    if isinstance(source, Instance):
        return from_data(_fields_set(source) | {"jobs": [_fields_set(job) for job in source.jobs]}, reading)
    if isinstance(source, Mapping):
        return from_data(_listed(source), reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"an instance is a path, a dict or an Instance, not a {type(source).__name__}")
    if any(sign in str(source) for sign in "\n\0"):
        raise InputError("a string is taken for a path, and this is none; save the text in a file, or pass a dict")
    first, *more = islice(read([os.fspath(source)], reading), 2)
    if more:
        raise InputError(f"{os.fspath(source)}: it holds several instances; pass them one at a time")
    return first


def _listed(value: Any, depth: int = 0) -> Any:
    """The data with lists in place of ranges and of the arrays of numpy and pandas."""
    if isinstance(value, range) or hasattr(value, "tolist"):
        return list(value) if isinstance(value, range) else value.tolist()
    if depth < _DEEPEST_ARRAY and isinstance(value, Mapping):
        return {key: _listed(item, depth + 1) for key, item in value.items()}
    if depth < _DEEPEST_ARRAY and isinstance(value, list | tuple):
        return [_listed(item, depth + 1) for item in value]
    return value


def _fields_set(model: Any) -> dict[str, Any]:
    return {key: value for key, value in model if key in model.model_fields_set and value is not None}


@contextmanager
def _errors_located(document: Document) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise document.locate(error) from None
