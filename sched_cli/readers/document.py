"""One instance's worth of input, not yet parsed."""

import gc
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.instance import Instance
from sched_cli.readers.keys import instance_key
from sched_cli.readers.options import ReadOptions, apply_options, setting_path
from sched_cli.readers.routes import fit_routes
from sched_cli.readers.shaping import shape, typed_path
from sched_cli.readers.validation import validate


class Document(ABC):
    """Cheap to make and to pickle: the work is done in `instance`, where a worker process can do it."""

    def __init__(self, source: str, options: ReadOptions, line: int | None = None) -> None:
        self.source = source
        self.options = options
        self.line = line  # where the document begins in its file
        self.notes: list[str] = []
        self._name: str | None = None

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

    def instance(self) -> Instance:
        """Raises InputError with all the faults, each with its place."""
        faults: list[Fault] = []
        try:
            with _no_garbage_collection():
                data = shape(self._load(faults), self.options.problem, faults)
                file_problem = data.get("problem")
                apply_options(data, self.options, faults)
                return fit_routes(validate(data, faults), file_problem)
        except InputError as error:
            raise self.locate(InputError(*dict.fromkeys(error.faults))) from None

    def locate(self, error: InputError) -> InputError:
        """The same error, with a place for each fault that has none."""
        places = self._places({fault.path for fault in error.faults if not fault.place})
        return type(error)(*(fault._replace(place=fault.place or places[fault.path]) for fault in error.faults))

    def place(self, line: int | None) -> str:
        return self.source if line is None else f"{self.source}, line {line}"

    def places_of(self, paths: set[KeyPath]) -> dict[KeyPath, str]:
        """For paths as they were typed: the place of each one's value, or of the nearest value that holds it."""
        prefixes = {path: [path[:end] for end in range(len(path), 0, -1)] for path in paths}
        wanted = {prefix for own in prefixes.values() for prefix in own}
        found = {path: where for path, where in self.positions() if path in wanted}
        nearest = {path: next(filter(None, map(found.get, own)), None) for path, own in prefixes.items()}
        return {path: f"{self.source}, {where}" for path, where in nearest.items() if where}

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
        options = {setting_path(name, self.options.problem): f"--set {name}" for name in self.options.settings}
        if self.options.problem is not None:
            options["problem",] = "--problem"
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
