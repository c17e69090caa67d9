"""A job's cost as a piecewise-linear function of its completion time. Only earliness makes one fall.

Criteria are sums or maxima of such costs, so solvers ask for a cost's shape and never for a criterion's name.
"""

import math
from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple, Self

from sched_cli.model.instance import Points
from sched_cli.model.numbers import INFINITY, Number, at_most, divide, is_infinite, simplify


class Deadline(NamedTuple):
    """C <= time, or C < time if not inclusive. Deadlines sort from the tightest to the loosest."""

    time: Number
    inclusive: bool = True

    def admits(self, completion: Number) -> bool:
        return at_most(completion, self.time) if self.inclusive else not at_most(self.time, completion)

    def last_whole_time(self) -> Number:
        """The latest whole time that meets the deadline, or an infinity."""
        if is_infinite(self.time):
            return self.time
        return math.floor(self.time) if self.inclusive else math.ceil(self.time) - 1


NO_DEADLINE = Deadline(INFINITY)
IMPOSSIBLE = Deadline(-INFINITY, inclusive=False)


class Line(NamedTuple):
    slope: Number
    intercept: Number

    def at(self, time: Number) -> Number:
        return simplify(self.slope * time + self.intercept)


ZERO = Line(0, 0)


class Cost(NamedTuple):
    """lines[i] holds for breaks[i - 1] < t <= breaks[i], so at a step the lower cost holds."""

    lines: tuple[Line, ...]
    breaks: tuple[Number, ...] = ()

    @classmethod
    def of(cls, lines: list[Line], breaks: list[Number]) -> Self:
        """The cost in its shortest form, so that equal functions are equal objects."""
        changes = [i for i in range(len(breaks)) if lines[i] != lines[i + 1]]
        return cls((*(lines[i] for i in changes), lines[-1]), tuple(breaks[i] for i in changes))

    @classmethod
    def through(cls, points: Points) -> Self:
        """Flat before the first point; the last slope goes on, or nothing does after a final step."""
        lines, breaks = [Line(0, points[0][1])], [points[0][0]]
        last = lines[0]
        for (t0, y0), (t1, y1) in pairwise(points):
            if t1 == t0:
                last = Line(0, y1)
                continue
            slope = divide(y1 - y0, t1 - t0)
            last = Line(slope, simplify(y0 - slope * t0))
            lines.append(last)
            breaks.append(t1)
        return cls.of([*lines, last], breaks)

    def at(self, time: Number) -> Number:
        index = bisect_left(self.breaks, time)
        if index and type(time) is float and at_most(time, self.breaks[index - 1]):
            index -= 1
        slope, intercept = self.lines[index]
        return slope * time + intercept if slope else intercept

    def deadline(self, limit: Number, strict: bool = False) -> Deadline:
        """When the job must end for its cost to be at most the limit, or below it if strict. It must not fall."""
        for index in reversed(range(len(self.lines))):
            slope, intercept = self.lines[index]
            end = Deadline(self.breaks[index]) if index < len(self.breaks) else NO_DEADLINE
            if slope:
                crossing = Deadline(divide(limit - intercept, slope), not strict)
                if index == 0 or crossing.time > self.breaks[index - 1]:
                    return min(crossing, end)
            elif (not at_most(limit, intercept)) if strict else at_most(intercept, limit):
                return end
        return IMPOSSIBLE

    def times(self, factor: Number) -> "Cost":
        lines = [Line(simplify(factor * slope), simplify(factor * intercept)) for slope, intercept in self.lines]
        return Cost.of(lines, list(self.breaks))

    def plus(self, other: "Cost") -> "Cost":
        breaks = sorted({*self.breaks, *other.breaks})
        lines = []
        for time in (*breaks, INFINITY):
            own, added = self.lines[bisect_left(self.breaks, time)], other.lines[bisect_left(other.breaks, time)]
            lines.append(Line(simplify(own.slope + added.slope), simplify(own.intercept + added.intercept)))
        return Cost.of(lines, breaks)

    def after(self, delay: Number) -> "Cost":
        """The cost of a job that counts as complete only so long after its end."""
        lines = tuple(Line(slope, simplify(intercept + slope * delay)) for slope, intercept in self.lines)
        return Cost(lines, tuple(simplify(time - delay) for time in self.breaks))

    def in_ticks(self, ticks: int) -> "Cost":
        """The same cost on a clock that counts so many ticks to the unit of time."""
        lines = tuple(Line(divide(slope, ticks), intercept) for slope, intercept in self.lines)
        return Cost(lines, tuple(simplify(time * ticks) for time in self.breaks))

    def has_step(self) -> bool:
        return any(
            (late.slope - early.slope) * time != early.intercept - late.intercept
            for time, (early, late) in zip(self.breaks, pairwise(self.lines))
        )

    def is_convex(self) -> bool:
        """Whether it has no step, and its slope never falls."""
        return all(early.slope < late.slope for early, late in pairwise(self.lines)) and not self.has_step()

    def as_line(self) -> Line | None:
        """The line if the cost is one, as for C, F and L."""
        return None if self.breaks else self.lines[0]

    def as_step(self) -> tuple[Number, Number] | None:
        """(d, w) if the cost is w U; a cost that is always 0 has no due date."""
        if self.lines[0] != ZERO or len(self.breaks) > 1 or self.lines[-1].slope:
            return None
        return (self.breaks[0], self.lines[1].intercept) if self.breaks else (INFINITY, 0)

    def as_tardiness(self) -> tuple[Number, Number] | None:
        """(d, w) if the cost is w T; a cost that is always 0 has no due date."""
        if self.lines[0] != ZERO or len(self.breaks) > 1:
            return None
        if not self.breaks:
            return INFINITY, 0
        (due,), (slope, intercept) = self.breaks, self.lines[1]
        return (due, slope) if slope * due + intercept == 0 else None

    def as_earliness(self) -> tuple[Number, Number] | None:
        """(d, w) if the cost is w E, for some w above 0."""
        if len(self.breaks) != 1 or self.lines[1] != ZERO or self.lines[0].at(self.breaks[0]):
            return None
        return self.breaks[0], -self.lines[0].slope

    def regular_part(self, earliest: Number) -> "Cost":
        """A cost that never falls, and from this time on is never above this one."""
        count = max((index + 1 for index, line in enumerate(self.lines) if line.slope < 0), default=0)
        if not count:
            return self
        if count == len(self.lines):
            return Cost((Line(0, -INFINITY),))
        least = min(self.at(time) for time in (earliest, *self.breaks[:count]))
        return Cost.of([Line(0, simplify(least)), *self.lines[count:]], list(self.breaks[count - 1 :]))


FREE = Cost((ZERO,))
