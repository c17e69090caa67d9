"""What a solver's schedules are worth."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple, TypeVar

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, at_most, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task

_Item = TypeVar("_Item")

FEWEST_POINTS, _MOST_POINTS, _MOST_JOBS_IN_ALL_POINTS = 12, 1_000, 100_000  # of a front that is not proved


def completion_times(task: Task, schedule: Schedule) -> list[Number]:
    completion = [task.start] * len(task.ids)
    for piece in schedule:
        completion[piece.job] = max(completion[piece.job], piece.end)
    if task.batches and task.batches.serial and not task.batches.item_availability:
        batch_ends: dict[int | None, Number] = {}
        for piece in schedule:
            batch_ends[piece.batch] = max(batch_ends.get(piece.batch, piece.end), piece.end)
        for piece in schedule:
            completion[piece.job] = batch_ends[piece.batch]
    return completion


def compression_in(task: Task, schedule: Schedule) -> list[Number]:
    compression: list[Number] = [0] * len(task.ids)
    if task.problem.is_controllable:
        for piece in schedule:
            compression[piece.job] = piece.compression
    return compression


class Tally(NamedTuple):
    """All that criteria read of a schedule, as the arguments of `Measure.value`."""

    completion: Sequence[Number]
    compression: Sequence[Number]
    setups: Sequence[Number]
    rejected: Collection[int]

    @classmethod
    def of(cls, task: Task, schedule: Schedule) -> "Tally":
        rejected = set(task.jobs).difference(piece.job for piece in schedule) if task.rejection_prices else ()
        compression = compression_in(task, schedule) if task.problem.is_controllable else ()
        return cls(completion_times(task, schedule), compression, _setups_in(task, schedule), rejected)

    def faults(self, task: Task) -> int:
        """How many deadlines and limits the schedule breaks."""
        ends = enumerate(zip(task.deadlines, self.completion))
        missed = sum(not deadline.admits(end) and job not in self.rejected for job, (deadline, end) in ends)
        # A maximum whose jobs are all rejected is 0, which no deadline covers.
        limits = task.limits if self.rejected else task.sum_limits
        return missed + sum(not limit.admits(limit.measure.value(*self)) for limit in limits)


def _setups_in(task: Task, schedule: Schedule) -> Sequence[Number]:
    """By job: the total of its changeovers."""
    if not task.changeovers:
        return ()
    setups: list[Number] = [0] * len(task.ids)
    last: dict[int, int] = {}
    for piece in sorted(schedule, key=lambda piece: (piece.start, piece.end)):
        setups[piece.job] += task.changeovers.between(piece.machine, last.get(piece.machine), piece.job)
        last[piece.machine] = piece.job
    return setups


def values_of(task: Task, measures: Iterable[Measure], schedule: Schedule) -> list[Number]:
    tally = Tally.of(task, schedule)
    return [measure.value(*tally) for measure in measures]


def least_value(task: Task, measure: Measure, earliest: Sequence[Number]) -> Number:
    """If no job ends before these times and no cost falls: each job takes the cheaper of its cost and rejection."""
    optional, costs, prices = task.rejection_prices, measure.costs, measure.rejection_prices
    if measure.is_sum:
        rejected = {job for job in optional if job in costs and prices.get(job, 0) < costs[job].at(earliest[job])}
    elif optional.keys() >= costs.keys():
        return min([0, *(cost.at(earliest[job]) for job, cost in costs.items())])
    else:
        rejected = set(optional)
    return measure.value(earliest, rejected=rejected)


def objective_of(task: Task, schedule: Schedule) -> Number:
    """For a minimum."""
    return simplify(sum(values_of(task, task.objectives, schedule)))


def point_of(task: Task, schedule: Schedule) -> list[Number]:
    """The objectives of a front; otherwise their sum alone."""
    return values_of(task, task.objectives, schedule) if task.goal is Goal.FRONT else [objective_of(task, schedule)]


def best_of(task: Task, schedules: Sequence[Schedule]) -> Schedule:
    """For any goal but a front."""
    if len(schedules) == 1:
        return schedules[0]
    if task.goal is Goal.MINIMUM:
        return min(schedules, key=lambda schedule: objective_of(task, schedule))
    return nondominated([(values_of(task, task.objectives, schedule), schedule) for schedule in schedules])[0][1]


def keeps_limits(task: Task, schedule: Schedule) -> bool:
    """Whether the schedule meets every deadline and every limit."""
    return not Tally.of(task, schedule).faults(task)


def is_good_enough(value: Number, bound: Number | None, epsilon: Number | None) -> bool:
    """Whether the bound proves the value optimal, or within 1 + epsilon of the optimum."""
    return bound is not None and (at_most(value, bound) or bool(epsilon and value <= (1 + epsilon) * bound))


def nondominated(points: Iterable[tuple[list[Number], _Item]]) -> list[tuple[list[Number], _Item]]:
    """One item for each vector that no other dominates, in increasing order. Floats compare to the tolerance."""

    def covers(left: list[Number], right: list[Number]) -> bool:
        return all(map(at_most, left, right))

    def is_level_with(vector: list[Number], point: tuple[list[Number], _Item]) -> bool:
        return at_most(vector[0], point[0][0])

    kept: list[tuple[list[Number], _Item]] = []
    for vector, item in sorted(points, key=lambda point: point[0]):
        rivals = kept[-1:] if len(vector) <= 2 else reversed(kept)
        if any(covers(rival, vector) for rival, _ in rivals):
            continue
        # Only the tolerance lets a vector dominate one that sorts before it.
        if any(type(value) is float for value in vector):
            level = bisect_left(kept, True, key=partial(is_level_with, vector))
            kept[level:] = [point for point in kept[level:] if not covers(vector, point[0])]
        kept.append((vector, item))
    return kept


def front_room(jobs: int) -> int:
    """How many points of a front can be built and checked in a fraction of a second."""
    return max(FEWEST_POINTS, min(_MOST_POINTS, _MOST_JOBS_IN_ALL_POINTS // jobs))


def spread_out(points: Sequence[Sequence[float]], most: int) -> list[int]:
    """The indices of so many points, the extremes among them.

    The most crowded point (Deb et al., 2002) goes, one at a time, so that no cluster vanishes whole.
    """
    axes = []
    for values in zip(*points):
        order = sorted(range(len(points)), key=values.__getitem__)
        width = values[order[-1]] - values[order[0]] or 1
        before, after = dict(zip(order[1:], order)), dict(pairwise(order))
        axes.append(([value / width for value in values], before, after))

    def room(index: int) -> float:
        return sum(
            place[after.get(index, index)] - place[before[index]] if index in before else INFINITY
            for place, before, after in axes
        )

    heap = sorted((room(index), index) for index in range(len(points)))
    while len(heap) > most:
        known, index = heappop(heap)
        if (present := room(index)) > known:
            heappush(heap, (present, index))
            continue
        for _, before, after in axes:
            left, right = before.pop(index, None), after.pop(index, None)
            for links, source, target in (after, left, right), (before, right, left):
                if source is not None and target is not None:
                    links[source] = target
                elif source is not None:
                    del links[source]
    return sorted(index for _, index in heap)
