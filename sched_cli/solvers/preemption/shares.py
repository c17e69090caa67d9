"""How jobs share the machines during an interval: the constraints, and the way back to stretches of work."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sched_cli.model.numbers import Number
from sched_cli.solvers.preemption.matchings import without_overlap
from sched_cli.solvers.preemption.stretches import Stretch, Workshop
from sched_cli.solvers.preemption.wrap_around import wrap_around
from sched_cli.solvers.support.linear.expressions import Constraints, Linear, Point, linear_sum


class Interval:
    """Adds to a program the shares of a span of time: how long each unit of work spends in each pool of machines.

    They can be scheduled if no job has more than the span, and no pool more than its machines hold.
    """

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
        laid: list[Stretch] = []
        for pool, times in by_pool.items():
            laid += wrap_around(times, self.pools[pool], start, end, last_on)
        if len(by_pool) <= 1:
            return laid
        # A job's stretches in different pools may overlap, so only their lengths are kept.
        units = {(self.shop.units[unit].job, machine): unit for unit, machine, *_ in laid}
        lengths = {(self.shop.units[unit].job, machine): until - since for unit, machine, since, until in laid}
        return [Stretch(units[pair], pair[1], *span) for pair, *span in without_overlap(lengths, start, end)]


def realised(intervals: Iterable[Interval], point: Point) -> Iterator[Stretch]:
    """The stretches of one interval after another."""
    last_on: dict[int, int] = {}
    for interval in intervals:
        stretches = interval.stretches(point, last_on)
        last_on |= {stretch.machine: stretch.unit for stretch in stretches}
        yield from stretches
