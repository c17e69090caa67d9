"""Times at which machines cannot work, with and without resuming."""

from collections.abc import Mapping
from dataclasses import replace

from sched_cli.model.calendar import Calendar, Interval
from sched_cli.model.draft import Draft
from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, Instance, list_of
from sched_cli.model.limits import MAX_BREAKS
from sched_cli.model.machine_labels import machine_indices
from sched_cli.model.numbers import rounded_text
from sched_cli.model.problem import COMPRESSION_TOKEN, FORMULA_TOKEN
from sched_cli.model.task import Feature, Task
from sched_cli.model.typed_numbers import typed_number

_BREAKS = list_of(list_of(SCALAR))
_JOBS_PER_BREAK = 5


class Breaks(Constraint):
    token, name, spelling = "nr-a", "a break", "nr-?a|non-?resumable|unavail(?:able|ability)?|brkdwn|breaks"
    sentence = "Machines have breaks, and no operation or batch spans one."
    instance_keys = (
        Key(
            "unavailable",
            "breaks [from, to], for all machines or in a map by machine",
            {"anyOf": [_BREAKS, {"type": "object", "additionalProperties": _BREAKS}]},
            "breaks downtime unavailability",
        ),
    )
    excludes: tuple[str, ...] = ("GT", "pmtn", COMPRESSION_TOKEN)
    features = frozenset({Feature.BREAKS})

    def bind(self, data: Data, task: Task) -> Task:
        if data.setting("unavailable") is None:
            data.fault(f"{self.token} needs 'unavailable'; list the breaks as [from, to], or [] for none", "problem")
        calendars = data.reading(calendars_of, data.instance, task.machines) or []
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
    given = getattr(instance, "unavailable", None) or ()
    if not isinstance(given, Mapping):
        return [Calendar.of(_intervals(given, ("unavailable",)))] * machines
    breaks: list[list[Interval]] = [[] for _ in range(machines)]
    for label, machine in machine_indices(given, instance.machine_names, machines, ("unavailable",)).items():
        breaks[machine] += _intervals(given[label] or (), ("unavailable", str(label)))
    return [Calendar.of(own) for own in breaks]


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
