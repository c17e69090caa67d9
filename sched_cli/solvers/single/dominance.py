"""Pairs of jobs whose order on one machine is known beforehand.

The rules hold for any criteria at once, so they keep a whole front. They cover Emmons's (1969) rule for tardiness,
Smith's and Jackson's orders within an agent, and the interchanges of Agnetis et al. (2014, 6.2 and 6.3) that hold at
every time and position.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from sched_cli.model.cost import FREE, Cost, Deadline, Line
from sched_cli.model.formula import EARLIER_WORK, POSITION, START_TIME, evaluate, symbols
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import criteria_of, is_never_above
from sched_cli.solvers.support.conditions.order_free import proportional_sizes

_KNOWN_FEATURES = {Feature.RELEASES, Feature.DEADLINES, Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}
_MOST_JOBS = 250  # every pair is compared
_MOST_COUNTS = 500  # that `most_subsets` keeps apart


class _Job(NamedTuple):
    release: Number
    deadline: Deadline
    free_until: Deadline  # ending by then, it keeps its deadline and adds no more to any sum than at the start
    sums: list[Cost]
    maxima: list[Cost | None]


class _SwapLaw(NamedTuple):
    sizes: Sequence[Sequence[Number]]  # by job: its time in each position, or one number that ranks it in all
    commutes: bool  # a set of jobs ends at the same time in any order

    def may_overtake(self, job: int, other: int) -> bool:
        """Whether no position ends later if the job swaps places with the other, earlier one. Release dates aside."""
        gains = [long - short for short, long in zip(self.sizes[job], self.sizes[other])]
        return gains[-1] >= 0 and all(early >= late for early, late in pairwise(gains))


class Dominance:
    """Some optimal schedule runs every job after all of its `leaders`, a bit mask that takes in the precedence.

    An exchange that puts a pair right worsens no criterion and moves a job that is later in `order` to a later place,
    so exchanges come to an end.
    """

    def __init__(self, task: Task) -> None:
        self._law = _swap_law(task) if task.features <= _KNOWN_FEATURES and len(task.ids) <= _MOST_JOBS else None
        self._has_releases = Feature.RELEASES in task.features
        measures = criteria_of(task)
        self._jobs = []
        for job, deadline in enumerate(task.deadlines):
            sums = [measure.costs.get(job, FREE) for measure in measures if measure.is_sum]
            maxima = [measure.costs.get(job) for measure in measures if not measure.is_sum]
            free_until = min([deadline, *(cost.deadline(cost.at(task.start)) for cost in sums)])
            self._jobs.append(_Job(task.release[job], deadline, free_until, sums, maxima))
        self.order = sorted(task.jobs, key=lambda job: self._urgency(job, task.start))
        self.leaders = _ancestors(task)
        if self._law:
            for place, job in enumerate(self.order):
                self.leaders[job] = sum(1 << other for other in self.order[:place] if self._leads(other, job))

    def most_subsets(self) -> int:
        """How many sets of jobs hold the leaders of all their members; too many where counting would take long.

        Jobs are taken or left out one by one, and choices that leave the same later jobs open are counted together.
        """
        counts = {(1 << len(self.order)) - 1: 1}
        for job in sorted(self.order, key=lambda job: self.leaders[job].bit_count()):
            bit, following = 1 << job, Counter[int]()
            barred = self.followers(job) if len(counts) < _MOST_COUNTS else 0
            for still_open, count in counts.items():
                following[still_open & ~bit & ~barred] += count
                if still_open & bit:
                    following[still_open & ~bit] += count
            counts = following
        return sum(counts.values())

    def followers(self, job: int) -> int:
        return sum((leaders >> job & 1) << other for other, leaders in enumerate(self.leaders))

    def _urgency(self, job: int, start: Number) -> tuple[object, ...]:
        own = self._jobs[job]
        maxima = [INFINITY if cost is None else -cost.at(start) for cost in own.maxima]
        slopes = [-cost.lines[-1].slope for cost in own.sums]
        return own.free_until, maxima, self._law.sizes[job] if self._law else 0, slopes, own.deadline, own.release

    def _leads(self, first: int, second: int) -> bool:
        assert self._law is not None
        early, late, sizes = self._jobs[first], self._jobs[second], self._law.sizes
        if early.deadline > late.deadline or not all(map(_is_never_below, early.maxima, late.maxima)):
            return False
        if self._has_releases:
            # Idle time between the two would swallow what a shorter first job gains.
            can_swap = sizes[first] == sizes[second] and early.release <= late.release
        elif self._law.commutes and early.deadline <= late.free_until:
            return True  # moving the second job to just after the first costs it nothing, and delays no other
        else:
            can_swap = self._law.may_overtake(first, second)
        return can_swap and all(map(_rises_as_fast, early.sums, late.sums))


def _ancestors(task: Task) -> list[int]:
    ancestors = [0] * len(task.ids)
    graph: dict[int, list[int]] = {}
    for before, after in task.precedence:
        graph.setdefault(after, []).append(before)
    for job in TopologicalSorter(graph).static_order():
        for before in graph.get(job, ()):
            ancestors[job] |= ancestors[before] | 1 << before
    return ancestors


def _rises_as_fast(first: Cost, second: Cost) -> bool:
    """Whether first - second never falls."""
    if first.lines[-1].slope < second.lines[-1].slope:
        return False
    breaks, gaps = sorted({*first.breaks, *second.breaks}), []
    for time in (*breaks, INFINITY):
        own, other = first.lines[bisect_left(first.breaks, time)], second.lines[bisect_left(second.breaks, time)]
        gaps.append(Line(own.slope - other.slope, own.intercept - other.intercept))
    drops = (before.at(time) > after.at(time) for time, before, after in zip(breaks, gaps, gaps[1:]))
    return all(gap.slope >= 0 for gap in gaps) and not any(drops)


def _is_never_below(first: Cost | None, second: Cost | None) -> bool:
    """Whether the first cost in a maximum is at least the second. None is the cost of a job that does not count."""
    return second is None or (first is not None and is_never_above(second, first, 0))


def _swap_law(task: Task) -> _SwapLaw | None:
    """For fixed times, b_j(a+bt), a_j+bt with b > 0, and any formula in the position alone; otherwise None."""
    base, rate, formulas = task.times
    if formulas is not None:
        if any({START_TIME, EARLIER_WORK} & set(symbols(formula)) for formula in formulas):
            return None
        positions = [{POSITION: position} for position in range(1, len(formulas) + 1)]
        return _SwapLaw([[evaluate(formula, place) for place in positions] for formula in formulas], commutes=False)
    if (sizes := proportional_sizes(task)) is not None:
        return _SwapLaw([[size] for size in sizes], commutes=True)
    if rate[0] > 0 and len(set(rate)) == 1:
        return _SwapLaw([[size] for size in base], commutes=False)
    return None
