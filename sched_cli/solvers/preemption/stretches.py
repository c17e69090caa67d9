"""Operations as units of work, and the way from stretches of that work to a schedule with few pieces."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Task
from sched_cli.solvers.preemption.conditions import interruptible, predecessors


class Unit(NamedTuple):
    """An operation, as an amount of work. Two units of one job never run at once."""

    job: int
    work: Number  # before compression
    rates: Mapping[int, Number]  # by pool of machines: the work done in a unit of time
    instant: Sequence[int]  # the pools on which it takes no time
    after: Sequence[int]  # the units that end before it starts
    interruptible: bool


class Stretch(NamedTuple):
    unit: int
    machine: int
    start: Number
    end: Number


class Workshop:
    """A task's units, and its machines in pools of interchangeable ones. Outside shops, unit j is job j."""

    def __init__(self, task: Task) -> None:
        self.task = task
        before, may_stop = predecessors(task), interruptible(task)
        self.units: list[Unit] = []
        ends = accumulate(map(len, task.listed_operations)) if task.listed_operations else range(1, len(task.ids) + 1)
        self.units_of = [range(*span) for span in pairwise([0, *ends])]
        if task.listed_operations:
            self.pools = [[machine] for machine in range(task.machines)]
            for job, operations in enumerate(task.listed_operations):
                after = [unit for other in before[job] for unit in self.units_of[other]]
                for choices in operations:
                    work = min(choices.values()) or 1
                    rates = {machine: divide(work, length) for machine, length in choices.items() if length}
                    instant = [machine for machine, length in choices.items() if not length]
                    self.units.append(Unit(job, work, rates, instant, after, may_stop[job]))
                    after = after if task.is_open_shop else [len(self.units) - 1]
        else:
            by_speed: dict[Number, list[int]] = {}
            for machine in sorted(range(task.machines), key=lambda machine: -task.speeds[machine]):
                by_speed.setdefault(task.speeds[machine], []).append(machine)
            self.pools = [machines[: len(task.ids)] for machines in by_speed.values()]
            rates, everywhere = dict(enumerate(by_speed)), range(len(by_speed))
            for job, work in enumerate(task.times.base):
                unit = Unit(job, work, rates if work else {}, () if work else everywhere, before[job], may_stop[job])
                self.units.append(unit)

    def schedule(self, stretches: Iterable[Stretch], compression: Sequence[Number] = ()) -> list[Piece]:
        """The stretches as early as can be in the same order on every machine and in every job. Neighbours merge."""
        task = self.task
        placed: list[Stretch] = []
        last_on: dict[int, int] = {}
        last_of: dict[int, int] = {}  # by job
        job_free, unit_end = list(task.release), [task.start] * len(self.units)
        for unit, machine, start, end in sorted(stretches, key=lambda stretch: stretch[2:]):
            job, previous = self.units[unit].job, placed[last_on[machine]] if machine in last_on else None
            begin = max(job_free[job], previous.end if previous else task.start)
            for other in self.units[unit].after:
                begin = max(begin, unit_end[other])
            job_free[job] = unit_end[unit] = simplify(begin + end - start)
            if previous and previous.unit == unit and previous.end == begin and last_of[job] == last_on[machine]:
                placed[last_on[machine]] = previous._replace(end=unit_end[unit])
            else:
                last_on[machine] = last_of[job] = len(placed)
                placed.append(Stretch(unit, machine, begin, unit_end[unit]))
        return [
            Piece(job := self.units[unit].job, machine, start, end, None, compression[job] if compression else 0)
            for unit, machine, start, end in placed
        ]

    def with_instants(self, stretches: Sequence[Stretch]) -> Iterator[Stretch]:
        """Give each unit without a stretch one of length 0 at its release, and cut the others around it."""
        started = {stretch.unit for stretch in stretches}
        cuts: dict[int, set[Number]] = {}
        for number, unit in enumerate(self.units):
            if number not in started:
                machine, time = self.pools[unit.instant[0] if unit.instant else 0][0], self.task.release[unit.job]
                cuts.setdefault(machine, set()).add(time)
                yield Stretch(number, machine, time, time)
        times_on = {machine: sorted(times) for machine, times in cuts.items()}
        for number, machine, start, end in stretches:
            times = times_on.get(machine, [])
            inside = times[bisect_right(times, start) : bisect_left(times, end)]
            yield from (Stretch(number, machine, *span) for span in pairwise([start, *inside, end]))
