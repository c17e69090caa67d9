"""One instance's worth of input, not yet parsed."""

import gc
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.instance import Instance
from sched_cli.notation import canonical, parse
from sched_cli.readers.attached import read_table, table_paths
from sched_cli.readers.clock_times import resolve_times
from sched_cli.readers.goals import allowed_goals, problem_for, widest_problem, with_goal
from sched_cli.readers.keys import instance_key
from sched_cli.readers.options import ReadOptions, apply_options, setting_path
from sched_cli.readers.routes import fit_routes
from sched_cli.readers.shaping import shape, stated_problem, typed_path
from sched_cli.readers.validation import NO_PROBLEM, validate

if TYPE_CHECKING:
    from sched_cli.readers.tables.assembly import Assembly
    from sched_cli.readers.tables.records import Table


class Document(ABC):
    """Cheap to make and to pickle: the work is done in `instance`, where a worker process can do it."""

    def __init__(self, source: str, options: ReadOptions, line: int | None = None) -> None:
        self.source = source
        self.options = options
        self.line = line  # where the document begins in its file
        self.notes: list[str] = []
        self._name: str | None = None
        self._assembly: Assembly | None = None  # if tables hold some of the data

    @abstractmethod
    def load(self, faults: list[Fault]) -> object:
        """The data as it was typed. Faults that leave it readable go to `faults`; others raise InputError."""

    def positions(self) -> Iterable[tuple[KeyPath, str]]:
        """The place in the file, such as 'line 4', of each value that `load` gives."""
        return ()

    @property
    def name(self) -> str:
        """The instance's name, else its file."""
        if self._name is None:
            with suppress(InputError):
                self._load([])
        return self._name or self.source

    def tables(self, raw: object) -> "dict[str, Table]":
        """The tables that hold a part of the data, by its canonical key."""
        if not (paths := table_paths(raw, self._problem_to_read(raw) or stated_problem(raw))):
            return {}
        from sched_cli.readers.tables.records import Table

        return {
            key: Table(*read_table(self.source, key, path, self.options.encoding)) for key, (_, path) in paths.items()
        }

    def instance(self) -> Instance:
        """Raises InputError with all the faults, each with its place."""
        faults: list[Fault] = []
        try:
            with _no_garbage_collection():
                data, file_problem = self._data(faults)
                return fit_routes(validate(data, faults), file_problem)
        except InputError as error:
            faults = [self._with_goals(fault) for fault in dict.fromkeys(error.faults)]
            raise self.locate(InputError(*faults)) from None

    def _data(self, faults: list[Fault]) -> tuple[dict[str, Any], object]:
        """Under the canonical keys and in numbers, and the problem that the file itself states."""
        raw, goal = self._load(faults), self.options.goal
        problem, file_problem = self._problem_to_read(raw), stated_problem(raw)
        if tables := self.tables(raw):
            raw = self._with_tables(raw, tables, problem, faults)
        data = shape(raw, problem, faults)
        apply_options(data, self.options if goal is None else replace(self.options, problem=problem), faults)
        resolve_times(data, self._assembly.unit if self._assembly else None, faults)
        if goal is not None:
            data["problem"] = problem if isinstance(file_problem, str) else problem_for(goal, data)
            self.note(f"the problem is {data['problem']}")
        return data, file_problem

    def _problem_to_read(self, raw: object) -> str | None:
        """The one that takes the place of the file's. Where the data is to tell α and β, it admits all data."""
        if (goal := self.options.goal) is None:
            return self.options.problem
        if isinstance(stated := stated_problem(raw), str):
            return with_goal(stated, goal)
        return canonical(widest_problem(goal))

    def _with_tables(self, raw: Any, tables: "dict[str, Table]", problem: object, faults: list[Fault]) -> object:
        from sched_cli.readers.tables.assembly import Assembly

        is_open = self.options.goal is not None and stated_problem(raw) is None
        if not isinstance(problem := problem or stated_problem(raw), str):
            raise InputError(Fault(NO_PROBLEM, ("problem",)))
        named = {name for name, _ in table_paths(raw, problem).values()}
        stated = shape({name: value for name, value in raw.items() if name not in named}, problem, faults)
        own = dict(stated)
        apply_options(own, replace(self.options, problem=problem), [])
        try:
            parsed = parse(problem)
        except InputError as error:
            raise InputError(*(fault._replace(path=("problem",)) for fault in error.faults)) from None
        self._assembly = assembly = Assembly(tables, parsed, is_open, own, self.options, self.note)
        faults += assembly.faults
        return assembly.data | stated | ({"jobs": assembly.data["jobs"]} if "jobs" in assembly.data else {})

    def _with_goals(self, fault: Fault) -> Fault:
        """Where nothing says what to solve, the error lists the goals that the data allows."""
        if fault.path != ("problem",) or "--problem" not in fault.message or self.options.problem or self.options.goal:
            return fault
        trial = copy(self)
        trial.options, trial.notes = replace(self.options, goal="makespan"), []
        with suppress(InputError):
            raw, problem = trial.load([]), canonical(widest_problem("makespan"))
            if stated_problem(raw) is None:
                tables = trial.tables(raw)
                data = shape(trial._with_tables(raw, tables, problem, []) if tables else raw, problem, [])
                if data.get("jobs"):
                    cure = f"{allowed_goals(data)}, or a --problem"
                    return fault._replace(message=f"nothing says what to aim for. {cure}")
        return fault

    def locate(self, error: InputError) -> InputError:
        """The same error, with a place for each fault that has none."""
        places = self._places({fault.path for fault in error.faults if not fault.place})
        return type(error)(*(fault._replace(place=fault.place or places[fault.path]) for fault in error.faults))

    def place(self, line: int | None) -> str:
        return self.source if line is None else f"{self.source}, line {line}"

    def places_of(self, paths: set[KeyPath]) -> dict[KeyPath, str]:
        """For paths as they were typed: the place of each one's value, or of the nearest value that holds it."""
        return {path: f"{self.source}, {where}" for path, where in _nearest(paths, self.positions()).items()}

    def note(self, text: str) -> None:
        if (line := f"{self.source}: {text}") not in self.notes:
            self.notes.append(line)

    def _load(self, faults: list[Fault]) -> object:
        """`load`, which also finds the name."""
        self._name = self._name or self.source
        raw = self.load(faults)
        given = [*(raw.items() if isinstance(raw, dict) else ()), *self.options.settings.items()]
        for key, value in given:
            if instance_key(str(key)) == "name" and isinstance(value, str | int) and value != "":
                self._name = str(value)
        return raw

    def _places(self, paths: set[KeyPath]) -> dict[KeyPath, str]:
        """For canonical paths: the option that gave the value, else its line, else the document."""
        places = dict.fromkeys(paths, self.place(self.line if self.line != 1 else None))
        with suppress(InputError), _no_garbage_collection():
            if any(paths):
                places |= self._places_in_file(paths)
        if self._assembly:
            places |= _nearest(paths, self._assembly.positions())
        options = {setting_path(name, self.options.problem): f"--set {name}" for name in self.options.settings}
        if self.options.problem is not None:
            options["problem",] = "--problem"
        if self.options.goal is not None:
            options["problem",] = "--goal"
        for path in paths:
            if option := options.get(path[:1]) or options.get(path[:2]):
                places[path] = f"{self.source}, {option}"
        return places

    def _places_in_file(self, paths: set[KeyPath]) -> dict[KeyPath, str]:
        raw = self.load([])
        typed = {path: typed_path(raw, path, self.options.problem) for path in paths}
        places = self.places_of(set(typed.values()))
        return {path: places[steps] for path, steps in typed.items() if steps in places}


class DataDocument(Document):
    """Data that is in memory already."""

    def __init__(self, source: str, options: ReadOptions, data: object, line: int | None = None) -> None:
        super().__init__(source, options, line)
        self.data = data

    def load(self, faults: list[Fault]) -> object:
        return self.data


class FailedDocument(Document):
    """Stands for input that could not be read, so that it gets its error in its turn."""

    def __init__(self, source: str, options: ReadOptions, error: InputError) -> None:
        super().__init__(source, options)
        self.faults = error.faults

    def load(self, faults: list[Fault]) -> object:
        raise InputError(*self.faults)


def from_data(data: Mapping[str, Any], options: ReadOptions) -> Document:
    return DataDocument("instance", options, dict(data))


def _nearest(paths: set[KeyPath], positions: Iterable[tuple[KeyPath, str]]) -> dict[KeyPath, str]:
    """The place of each path's value, or of the nearest value that holds it."""
    prefixes = {path: [path[:end] for end in range(len(path), 0, -1)] for path in paths}
    wanted = {prefix for own in prefixes.values() for prefix in own}
    found = {path: where for path, where in positions if path in wanted}
    nearest = {path: next(filter(None, map(found.get, own)), None) for path, own in prefixes.items()}
    return {path: where for path, where in nearest.items() if where}


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes many objects and no cycles; the collector would take as long again to find that out."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
