"""Setups that depend on the sequence: by job, by family and by machine."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from sched_cli.model.draft import Draft
from sched_cli.model.errors import Fault, InputError, KeyPath, did_you_mean
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, list_of, read_nonnegative
from sched_cli.model.limits import MAX_SETUP_PAIRS
from sched_cli.model.numbers import Number
from sched_cli.model.problem import COMPRESSION_TOKEN
from sched_cli.model.task import Changeovers, Feature, Matrix, Task

_MAP = {"type": "object", "additionalProperties": SCALAR}
_TABLE = {"anyOf": [list_of(list_of(SCALAR)), {"type": "object", "additionalProperties": _MAP}]}
_MOST_JOBS_IN_A_MATRIX = 30  # more are drawn in families
_LISTS = (list, tuple)


class SequenceSetups(Constraint):
    token, name = "s_jk", "a setup that depends on the sequence"
    spelling = r"s_?\{?(?:i?jk|ij|jl|hi|ji|ikj|jki)\}?|st_?\{?sd\}?|sdst|changeovers?"
    sentence = "Between two jobs a machine needs a setup, whose length depends on both."
    instance_keys = (
        Key(
            "setup_times",
            "a matrix by job, or a map of maps by family or job, or one of these for each machine",
            {"anyOf": [_TABLE, list_of(_TABLE)]},
            "changeovers changeovertimes setupmatrix",
        ),
        Key(
            "initial_setup",
            "the setup before a machine's first job: one time, a list by job or a map (default 0)",
            {"anyOf": [SCALAR, list_of(SCALAR), _MAP]},
            "initialsetups firstsetup",
            is_required=False,
        ),
        Key("setup", "the time of every pair that a map leaves out", is_required=False),
    )
    excludes = ("batching", "GT", "pmtn", COMPRESSION_TOKEN)

    def bind(self, data: Data, task: Task) -> Task:
        if (given := data.setting("setup_times")) is None:
            data.fault("s_jk needs 'setup_times'; give a matrix, or a map of maps by family or by job", "problem")
        if given is None or data.faults or not (changeovers := data.reading(_Reader(data, task).read, given)):
            return task
        matrices = {id(matrix): matrix for matrix in changeovers.matrices}.values()
        if not (any(changeovers.first) or any(any(map(any, matrix)) for matrix in matrices)):
            return task
        data.features.add(Feature.CHANGEOVERS)
        return replace(task, changeovers=changeovers)

    def draw(self, draft: Draft) -> None:
        recipe, rng, jobs = draft.recipe, draft.rng, len(draft.jobs)
        families = draft.draw_families() if jobs > _MOST_JOBS_IN_A_MATRIX or rng.random() < 0.5 else []

        def table() -> object:
            if not families:
                return [recipe.draw_times(rng, jobs, recipe.setups) for _ in draft.jobs]
            rows = {name: zip(families, recipe.draw_times(rng, len(families), recipe.setups)) for name in families}
            return {name: {other: time for other, time in row if other != name} for name, row in rows.items()}

        by_machine = draft.problem.has_time_lists and draft.machines > 1
        draft.head["setup_times"] = [table() for _ in range(draft.machines)] if by_machine else table()
        if rng.random() < 0.5:
            draft.head["initial_setup"] = recipe.draw_times(rng, jobs, recipe.setups)


def tables_in(given: Any) -> Sequence[Any]:
    """`setup_times` as a list: of one table for all machines, or of one for each."""
    first = given[0] if isinstance(given, _LISTS) and given else None
    is_by_machine = isinstance(first, Mapping) or (isinstance(first, _LISTS) and first and isinstance(first[0], _LISTS))
    return given if is_by_machine else [given]


def names_in(keys: set[str], families: Sequence[str | None], ids: Sequence[str]) -> Sequence[str | None]:
    """By job, what a map with these keys calls it: its family, unless the keys are job ids."""
    return ids if keys.isdisjoint(families) and (not keys.isdisjoint(ids) or None in families) else families


class _Reader:
    """Its methods raise InputError."""

    def __init__(self, data: Data, task: Task) -> None:
        self.data, self.task = data, task
        self.families = data.instance.values("family", data.everyone)

    def read(self, given: object) -> Changeovers:
        tables, machines = tables_in(given), self.task.machines
        if len(tables) not in (1, machines):
            message = f"'setup_times' has {len(tables)} tables for {machines} machines; give one, or one for each"
            raise InputError(Fault(message, ("setup_times",)))
        paths: list[KeyPath] = [("setup_times", i) if tables is given else ("setup_times",) for i in range(len(tables))]
        names = [self._names(table, path) for table, path in zip(tables, paths)]
        # Jobs that every table calls by the same name are of one kind, so families take memory only for families.
        kinds: dict[tuple[str, ...], int] = {}
        kind = [kinds.setdefault(key, len(kinds)) for key in zip(*names)]
        if len(kinds) ** 2 * len(tables) > MAX_SETUP_PAIRS:
            message = f"there are more setups than the limit of {MAX_SETUP_PAIRS:,} pairs; give them by family"
            raise InputError(Fault(message, ("setup_times",)))
        matrices = []
        for index, (table, path) in enumerate(zip(tables, paths)):
            if isinstance(table, Mapping):
                met = {kind[job] for job in self._jobs_on(index if tables[1:] else None)}
                matrices.append(self._from_map(table, [key[index] for key in kinds], met, path))
            else:
                matrices.append(self._from_matrix(table, path))
        is_shared = all(matrix == matrices[0] for matrix in matrices)
        return Changeovers(kind, self._first(), matrices[:1] * machines if is_shared else matrices)

    def _names(self, table: object, path: KeyPath) -> Sequence[str]:
        if not isinstance(table, Mapping):
            return self.data.ids
        for name, row in table.items():
            if not isinstance(row, Mapping):
                cure = "give a map from what comes after it to the time, as in red: {blue: 4}"
                raise InputError(Fault(f"'{name}' in 'setup_times' has no map; {cure}", (*path, name)))
        return self._names_for({*map(str, chain(table, *table.values()))}, "setup_times", path)

    def _names_for(self, keys: set[str], key: str, path: KeyPath) -> Sequence[str]:
        data = self.data
        names = names_in(keys, self.families, data.ids)
        if names is self.families:
            data.used_keys.add("family")
        if keys and keys.isdisjoint(names):
            stranger = min(keys)
            near = did_you_mean(stranger, filter(None, {*self.families, *data.ids[:1000]}))
            raise InputError(Fault(f"'{key}' names {stranger}, which is no job's family or id; use those.{near}", path))
        if missing := [job for job, name in enumerate(names) if name is None]:
            message = f"'{key}' goes by family, but {data.named(missing)} has none; give every job a family"
            raise InputError(Fault(message, ("jobs", missing[0])))
        if strangers := sorted(keys.difference(names)):
            near = did_you_mean(strangers[0], filter(None, names[:1000]))
            data.warnings.append(f"'{key}' names {strangers[0]}, which no job has; it is ignored.{near}")
        return [name or "" for name in names]

    def _jobs_on(self, machine: int | None) -> Iterator[int]:
        listed = self.task.listed_operations if machine is not None else None
        return (job for job in self.task.jobs if not listed or any(machine in choices for choices in listed[job]))

    def _from_matrix(self, table: object, path: KeyPath) -> Matrix:
        jobs = len(self.data.ids)
        cure = f"give {jobs} rows of {jobs} times, in the order of the jobs"
        if not isinstance(table, _LISTS) or len(table) != jobs:
            found = f"has {len(table)} rows" if isinstance(table, _LISTS) else "is neither a matrix nor a map"
            raise InputError(Fault(f"'setup_times' {found}; {cure}", path))
        for index, row in enumerate(table):
            if not isinstance(row, _LISTS) or len(row) != jobs:
                raise InputError(
                    Fault(f"row {index + 1} of 'setup_times' has the wrong length; {cure}", (*path, index))
                )
        return [
            [0 if i == j and time in (None, "-") else _time(time, (*path, i, j)) for j, time in enumerate(row)]
            for i, row in enumerate(table)
        ]

    def _from_map(self, table: Mapping[Any, Any], names: list[str], met: set[int], path: KeyPath) -> Matrix:
        """Only the kinds that can meet on the machine need an entry."""
        rows = {str(name): {str(after): time for after, time in row.items()} for name, row in table.items()}
        if isinstance(usual := self.data.instance.setup, dict):
            raise InputError(
                Fault("beside s_jk, 'setup' is the time of the missing pairs; give one number", ("setup",))
            )

        def entry(i: int, j: int) -> Number:
            before, after = names[i], names[j]
            if (time := rows.get(before, {}).get(after)) is not None:
                return _time(time, (*path, before, after))
            if before == after or not (i in met and j in met):
                return 0
            if usual is None:
                cure = "add it, or give 'setup' for all missing pairs"
                raise InputError(Fault(f"'setup_times' has no time from {before} to {after}; {cure}", (*path, before)))
            return usual

        return [[entry(i, j) for j in range(len(names))] for i in range(len(names))]

    def _first(self) -> list[Number]:
        given, path, jobs = self.data.setting("initial_setup") or 0, ("initial_setup",), len(self.data.ids)
        if isinstance(given, Mapping):
            times = {str(name): _time(time, (*path, name)) for name, time in given.items()}
            return [times.get(name, 0) for name in self._names_for(set(times), "initial_setup", path)]
        if not isinstance(given, _LISTS):
            return [_time(given, path)] * jobs
        if len(given) != jobs:
            raise InputError(Fault(f"'initial_setup' has {len(given)} times for {jobs} jobs; give one for each", path))
        return [_time(time, (*path, job)) for job, time in enumerate(given)]


def _time(value: object, path: KeyPath) -> Number:
    try:
        return read_nonnegative(value)
    except ValueError as error:
        place = ", ".join(str(step + 1 if isinstance(step, int) else step) for step in path[1:])
        raise InputError(Fault(f"'{path[0]}'{f' at {place}' * bool(place)}: {error}", path)) from None
