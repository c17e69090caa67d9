"""The least maximum cost where completion times vary continuously, so that no bisection would ever end.

A level of the maximum gives each job a deadline. Between two critical levels the deadlines are linear in the level and
keep their order among themselves and the release dates, so one linear problem covers the whole range.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, divide, is_infinite, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome, infeasible, optimal
from sched_cli.solvers.preemption.conditions import missed_window
from sched_cli.solvers.support.values import is_good_enough, values_of


class Fit(NamedTuple):
    """A level at which the jobs can be scheduled."""

    level: Number
    cost: Number  # the rest of the objective, which cannot rise with the level
    build: Callable[[], Schedule]


# Given each job's deadline as a line in the level, the least level plus cost between a low and a high level.
Fitter = Callable[[Sequence[Line], Number, Number], Fit | None]


def least_level(task: Task, fit: Fitter, budget: Budget) -> Outcome:
    """Solve a task whose objective holds at most one maximum.

    Ranges of levels are halved at critical levels. One is dropped once it cannot hold a better value, and handed to
    `fit` once it has no critical level inside.
    """
    if reason := missed_window(task):
        return infeasible(reason)
    fixed = [min(time, task.horizon) for time, _ in task.deadlines]
    if (loosest := fit([Line(0, time) for time in fixed], 0, 0)) is None:
        return infeasible()
    schedule = loosest.build()
    if (measure := next((measure for measure in task.merged_objectives if not measure.is_sum), None)) is None:
        return optimal(schedule)
    levels = _Levels(task, measure, fixed)
    best = Fit(values_of(task, [measure], schedule)[0], loosest.cost, lambda: schedule)
    # The high end of each range has been tried, at the given cost.
    ranges = [(measure.value(task.release), best.level, best.cost)]
    with suppress(OutOfTime):
        while ranges:
            budget.check()
            value, bound = best.level + best.cost, min(low + cost for low, _, cost in ranges)
            if is_good_enough(value, bound, budget.epsilon):
                break
            budget.report(value, bound)
            low, high, cost = ranges[-1]
            found, parts = None, []
            if low + cost < value and (level := levels.critical(low, high)) is not None:
                found = levels.fitted(fit, level, level)
                parts = [(level, high, cost), *([(low, level, found.cost)] if found else [])]
            elif low + cost < value:
                found = levels.fitted(fit, low, high)
            ranges[-1:] = parts
            if found and found.level + found.cost < value:
                best = found
    bound = min([best.level + best.cost, *(low + cost for low, _, cost in ranges)])
    return Outcome([best.build()], proved=bound == best.level + best.cost, bound=bound)


def first_fitting_level(next_level: Callable[[Number], Number], low: Number, high: Number) -> Number | None:
    """Newton's method, with halving to keep its steps few. None if no level in the range fits.

    `next_level` returns a level that fits as it is, and for any other a higher one below which none fits.
    """
    ceiling = high
    while (raised := next_level(low)) > low:
        if raised > high or (further := next_level(middle := divide(raised + ceiling, 2))) > high:
            return None
        low, ceiling = (further, ceiling) if further > middle else (raised, middle)
    return low


def time_line(task: Task, deadlines: Sequence[Line], level: Number) -> tuple[list[Line], list[range]]:
    """The releases and deadlines in their order at the level, and the intervals between them that each job may use."""
    releases = [Line(0, time) for time in task.release]
    events = sorted({*releases, *deadlines}, key=lambda line: line.at(level))
    place = {line: number for number, line in enumerate(events)}
    return events, [range(place[release], place[deadline]) for release, deadline in zip(releases, deadlines)]


class _Levels:
    def __init__(self, task: Task, measure: Measure, fixed: list[Number]) -> None:
        self.costs, self.fixed = measure.costs, fixed
        self.dates = {Line(0, time) for time in task.release}
        self.kinks = sorted({level for job, cost in self.costs.items() for level in _kinks(cost, fixed[job])})

    def fitted(self, fit: Fitter, low: Number, high: Number) -> Fit | None:
        lines = self._lines(low, high)
        return None if lines is None else fit(lines, low, high)

    def critical(self, low: Number, high: Number) -> Number | None:
        """A critical level strictly within the range that halves it, or None if there is none."""
        if kinks := [level for level in self.kinks if low < level < high]:
            return kinks[len(kinks) // 2]
        middle = divide(low + high, 2)
        lines = sorted(self.dates.union(self._lines(low, high) or ()), key=lambda line: (line.at(middle), line))
        crossings = (
            divide(b.intercept - a.intercept, a.slope - b.slope) for a, b in pairwise(lines) if a.slope != b.slope
        )
        inside = [level for level in crossings if low < level < high]
        return min(inside, key=lambda level: max(level - middle, middle - level), default=None)

    def _lines(self, low: Number, high: Number) -> list[Line] | None:
        """The deadlines in a range without a kink; None if some job's cost is always above it."""
        middle = divide(low + high, 2)

        @cache
        def line_of(cost: Cost, fixed: Number) -> Line | None:
            if is_infinite(time := min(fixed, cost.deadline(low).time)):
                return None
            slope = divide(min(fixed, cost.deadline(middle).time) - time, middle - low) if high > low else 0
            return Line(slope, simplify(time - slope * low))

        lines = [Line(0, time) for time in self.fixed]
        for job, cost in self.costs.items():
            if (line := line_of(cost, self.fixed[job])) is None:
                return None
            lines[job] = line
        return lines


def _kinks(cost: Cost, deadline: Number) -> list[Number]:
    """The levels at which a job's deadline changes from one line to another."""
    sides = [line.at(time) for time, pair in zip(cost.breaks, pairwise(cost.lines)) for line in pair]
    return [cost.at(deadline), *sides]
