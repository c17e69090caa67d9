"""Times at which machines cannot work, with and without resuming."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import TypeVar

from sched_cli.model.calendar import Calendar, Interval
from sched_cli.model.clock import clock_of
from sched_cli.model.draft import Draft
from sched_cli.model.errors import Fault, InputError, KeyPath, listing
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, Instance, list_of
from sched_cli.model.limits import MAX_BREAKS
from sched_cli.model.machine_labels import machine_indices
from sched_cli.model.numbers import rounded_text
from sched_cli.model.problem import COMPRESSION_TOKEN, FORMULA_TOKEN
from sched_cli.model.shifts import Shift, shifts_in, weekly_breaks
from sched_cli.model.task import Feature, Task
from sched_cli.model.typed_numbers import typed_number

_Item = TypeVar("_Item")
ALL_MACHINES = "all"  # a key of a map by machine
_BREAKS, _SHIFTS = list_of(list_of(SCALAR)), list_of({"type": "string"})
_JOBS_PER_BREAK = 5


class Breaks(Constraint):
    token, name, spelling = "nr-a", "a break", "nr-?a|non-?resumable|unavail(?:able|ability)?|brkdwn|breaks"
    sentence = "Machines have breaks, and no operation or batch spans one."
    instance_keys = (
        Key(
            "unavailable",
            "breaks [from, to], for all machines or in a map by machine; 'shifts' may stand in for it",
            {"anyOf": [_BREAKS, {"type": "object", "additionalProperties": _BREAKS}]},
            "breaks downtime unavailability",
        ),
        Key(
            "shifts",
            "weekly working hours, as in [Mon-Fri 06:00-14:00], or a map of them by machine",
            {"anyOf": [_SHIFTS, {"type": "object", "additionalProperties": _SHIFTS}]},
            "shift workinghours",
            is_required=False,
        ),
    )
    excludes: tuple[str, ...] = ("GT", "pmtn", COMPRESSION_TOKEN)
    features = frozenset({Feature.BREAKS})

    def bind(self, data: Data, task: Task) -> Task:
        if data.setting("unavailable") is None and data.setting("shifts") is None:
            cure = "list the breaks as [from, to], or [] for none"
            data.fault(f"{self.token} needs 'unavailable' or 'shifts'; {cure}", "problem")
        calendars = data.reading(calendars_of, data.instance, task.machines) or []
        if isinstance(data.setting("shifts"), Mapping) and calendars:
            shifts = _by_machine(data.instance, "shifts", task.machines, _shifts)
            names = data.instance.machine_names or range(1, task.machines + 1)
            if tireless := [str(name) for name, own in zip(names, shifts) if not own]:
                data.warnings.append(f"'shifts' leaves out machine {listing(tireless)}, which so works at all hours")
        if not any(calendar.next_break(task.start) for calendar in set(calendars)):
            return task
        data.features |= self.features
        if any(calendar.recurring for calendar in calendars):
            data.features.add(Feature.SHIFTS)
        return replace(task, calendars=calendars)

    def draw(self, draft: Draft) -> None:
        """On each machine, a break after every few jobs' worth of working time."""
        recipe, rng, breaks = draft.recipe, draft.rng, {}
        per_machine = len(draft.jobs) / (1 if draft.problem.is_shop else draft.machines)
        longest = max(1, recipe.times[1])
        for machine in range(1, draft.machines + 1):
            time, own = draft.start, []
            for _ in range(1 + int(per_machine / _JOBS_PER_BREAK)):
                window, length = (recipe.draw_times(rng, 1, span)[0] for span in ((1, 4 * longest), (1, longest)))
                own.append([time + window, time := time + window + length])
            breaks[str(machine)] = own
        draft.head["unavailable"] = breaks if draft.machines > 1 and rng.random() < 0.5 else breaks["1"]


class ResumableBreaks(Breaks):
    token, spelling = "r-a", "r-a|ra|resumable"
    sentence = "Machines have breaks; an operation pauses for one, and goes on at its end."
    excludes = (*Breaks.excludes, "nr-a", "batching", FORMULA_TOKEN)
    features = frozenset({Feature.BREAKS, Feature.RESUMING})


def calendars_of(instance: Instance, machines: int) -> list[Calendar]:
    """By machine. Raises InputError."""
    clock, shifts = clock_of(instance.model_extra or {}), _by_machine(instance, "shifts", machines, _shifts)
    if any(shifts) and clock is None:
        cure = "give both, as in --set origin=2026-03-02T06:00 --set unit=hours"
        raise InputError(Fault(f"'shifts' needs the date of time 0, 'origin', and a 'unit'; {cure}", ("shifts",)))

    @cache
    def calendar(breaks: tuple[Interval, ...], hours: tuple[Shift, ...]) -> Calendar:
        return Calendar.of(breaks, *weekly_breaks(hours, clock)) if hours and clock else Calendar.of(breaks)

    breaks = _by_machine(instance, "unavailable", machines, _intervals)
    if len({*map(id, breaks)}) == len({*map(id, shifts)}) == 1:
        return [calendar(breaks[0], shifts[0])] * machines
    return list(map(calendar, breaks, shifts))


def _by_machine(
    instance: Instance, key: str, machines: int, read: Callable[[object, KeyPath], list[_Item]]
) -> list[tuple[_Item, ...]]:
    """What the key lists for all machines, or in a map for each."""
    given = getattr(instance, key, None) or {}
    if not isinstance(given, Mapping):
        return [tuple(read(given, (key,)))] * machines
    common = [label for label in given if label == ALL_MACHINES and label not in instance.machine_names]
    lists = [tuple(item for label in common for item in read(given[label] or (), (key, label)))] * machines
    labels = [label for label in given if label not in common]
    for label, machine in machine_indices(labels, instance.machine_names, machines, (key,)).items():
        lists[machine] += tuple(read(given[label] or (), (key, str(label))))
    return lists


def _shifts(given: object, path: KeyPath) -> list[Shift]:
    # Between brackets YAML cuts 'Mon, Wed 08:00-16:00' in two, so the entries are read as one text.
    try:
        return shifts_in(", ".join(map(str, given)) if isinstance(given, list | tuple) else str(given))
    except ValueError as error:
        raise InputError(Fault(f"'shifts': {error}", path)) from None


def _intervals(given: object, path: KeyPath) -> list[Interval]:
    cure = "list each break as [from, to], as in [[4, 6], [10, 12]]"
    if not isinstance(given, list | tuple):
        raise InputError(Fault(f"'unavailable' is no list of breaks; {cure}", path))
    if len(given) > MAX_BREAKS:
        raise InputError(Fault(f"a machine has more breaks than the limit of {MAX_BREAKS:,}; use fewer", path))
    intervals = []
    for index, pair in enumerate(given):
        try:
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise ValueError(f"it is no pair of times; {cure}")
            begin, end = map(typed_number, pair)
            if end < begin:
                raise ValueError(
                    f"it ends at {rounded_text(end)}, before it starts at {rounded_text(begin)}; swap them"
                )
        except ValueError as error:
            raise InputError(Fault(f"break {index + 1} of 'unavailable': {error}", (*path, index))) from None
        intervals.append((begin, end))
    return intervals
