"""How jobs share the machines during an interval: the constraints, and the way back to stretches of work."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sched_cli.model.numbers import Number, simplify
from sched_cli.solvers.programming.linear.expressions import Constraints, Linear, Point, linear_sum
from sched_cli.solvers.timetables.preemption.matchings import without_overlap
from sched_cli.solvers.timetables.preemption.stretches import Stretch, Workshop


class Interval:
    """The time that each unit spends in each pool. It can be scheduled if no job and no pool has more than it holds."""

    def __init__(
        self,
        program: Constraints,
        shop: Workshop,
        span: tuple[Linear, Linear],
        units: Iterable[int],
        pools: Sequence[Sequence[int]],
    ) -> None:
        self.shop, self.span, self.pools = shop, span, pools
        self.shares = {
            (unit, pool): program.variable() for unit in units for pool in shop.units[unit].rates if pools[pool]
        }
        by_pool: defaultdict[int, list[Linear]] = defaultdict(list)
        by_job: defaultdict[int, list[tuple[int, Linear]]] = defaultdict(list)
        for (unit, pool), share in self.shares.items():
            by_pool[pool].append(share)
            by_job[shop.units[unit].job].append((pool, share))
        length = span[1] - span[0]
        for pool, shares in by_pool.items():
            program.at_most(linear_sum(shares), length * len(pools[pool]))
        for own in by_job.values():
            if len(own) > 1 or len(pools[own[0][0]]) > 1:
                program.at_most(linear_sum(share for _, share in own), length)

    def work_done(self) -> Iterator[tuple[int, Linear]]:
        return ((unit, share * self.shop.units[unit].rates[pool]) for (unit, pool), share in self.shares.items())

    def stretches(self, point: Point, last_on: Mapping[int, int]) -> list[Stretch]:
        """`last_on` gives each machine's latest unit, which had best go on there."""
        start, end = (time.at(point) for time in self.span)
        by_pool: defaultdict[int, dict[int, Number]] = defaultdict(dict)
        for (unit, pool), share in self.shares.items():
            if time := share.at(point):
                by_pool[pool][unit] = time
        laid = [s for pool, times in by_pool.items() for s in wrapped(times, self.pools[pool], start, end, last_on)]
        if len(by_pool) <= 1:
            return laid
        units = {(self.shop.units[unit].job, machine): unit for unit, machine, *_ in laid}
        times = {(self.shop.units[unit].job, machine): until - since for unit, machine, since, until in laid}
        return [Stretch(units[pair], pair[1], *span) for pair, *span in without_overlap(times, start, end)]


def realised(intervals: Iterable[Interval], point: Point) -> Iterator[Stretch]:
    last_on: dict[int, int] = {}
    for interval in intervals:
        stretches = interval.stretches(point, last_on)
        last_on |= {stretch.machine: stretch.unit for stretch in stretches}
        yield from stretches


def wrapped(
    times: dict[int, Number], machines: Sequence[int], start: Number, end: Number, last_on: Mapping[int, int]
) -> Iterator[Stretch]:
    """McNaughton's rule: fill one machine after another. A unit that is cut runs first on one and last on the other."""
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
