"""McNaughton's (1959) rule for an interval on identical machines."""

from collections.abc import Iterator, Mapping, Sequence

from sched_cli.model.numbers import Number, simplify
from sched_cli.solvers.preemption.stretches import Stretch


def wrap_around(
    times: dict[int, Number], machines: Sequence[int], start: Number, end: Number, last_on: Mapping[int, int]
) -> Iterator[Stretch]:
    """Fill one machine after another with the units' times. A unit that is cut runs last on one and first on the next.

    `last_on` gives each machine's latest unit. Where it can, that goes on there, which saves a piece.
    """
    whole = {unit for unit, time in times.items() if time == end - start}
    others = {unit: time for unit, time in times.items() if unit not in whole}
    vacant = []
    for machine in machines:
        if (unit := last_on.get(machine, -1)) in whole:
            whole.remove(unit)
            yield Stretch(unit, machine, start, end)
        else:
            vacant.append(machine)
    vacant.sort(key=lambda machine: last_on.get(machine) not in others)
    yield from (Stretch(unit, vacant.pop(), start, end) for unit in sorted(whole))
    cut = None
    for machine in vacant:
        time, unit = start, last_on.get(machine, -1) if cut is None else cut
        while others and time < end:
            unit = unit if unit in others else next(iter(others))
            until = simplify(time + others.pop(unit))
            yield Stretch(unit, machine, time, min(until, end))
            time, cut = until, None
        if time > end:
            others[unit], cut = time - end, unit
