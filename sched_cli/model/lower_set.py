"""What is proved of a front that is not complete: corners, of which every schedule is at or above at least one.

The corners are the local lower bounds of Klamroth, Lacour and Vanderpooten (2015).
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from operator import le, lt
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, absolute, at_most, is_infinite, to_float

Vector = Sequence[Number]


class Level(NamedTuple):
    """A value, or the gap just above it."""

    value: Number
    is_above: bool = False


Corner = tuple[Level, ...]
LOWEST, HIGHEST = Level(-INFINITY), Level(INFINITY)


class LowerSet:
    def __init__(self, corners: Iterable[Corner]) -> None:
        """None of the corners is at or above another."""
        self.corners = sorted(corners)

    @classmethod
    def of(cls, vectors: Iterable[Vector]) -> "LowerSet":
        return cls(tuple(map(Level, vector)) for vector in vectors)

    def exclude(self, top: Corner) -> None:
        """Take in that no schedule is below this in every criterion."""
        corners, high = self.corners, bisect_left(self.corners, top[:1])
        low = high if len(top) == 2 else 0
        while low and corners[low - 1][1] < top[1]:  # with two criteria, the corners below it stand in a row
            low -= 1
        below = [corner for corner in corners[low:high] if all(map(lt, corner, top))]
        raised = {(*own[:k], top[k], *own[k + 1 :]) for own in below for k in range(len(top)) if top[k] < HIGHEST}
        kept = [corner for corner in corners[low:high] if not all(map(lt, corner, top))]
        rivals = [
            *kept,
            *(corners[max(0, low - 1) : low] + corners[high : high + 1] if len(top) == 2 else corners[high:]),
        ]
        for corner in sorted(raised):
            if not any(all(map(le, rival, corner)) for rival in rivals):
                rivals.append(corner)
                kept.append(corner)
        self.corners = sorted([*corners[:low], *kept, *corners[high:]])

    def joined(self, later: "LowerSet") -> "LowerSet":
        """What both rule out. With more than two criteria it is just the later one."""
        both = LowerSet(later.corners)
        if self.corners and len(self.corners[0]) == 2:
            firsts, seconds = zip(*self.corners)
            for top in zip((*firsts, HIGHEST), (HIGHEST, *seconds)):
                both.exclude(top)
        return both

    def admits(self, point: Vector) -> bool:
        """Whether a schedule may have these values."""
        return any(self._below(point))

    def proves(self, point: Vector) -> bool:
        """Whether no schedule can dominate one with these values."""
        return all(all(map(at_most, point, (level.value for level in corner))) for corner in self._below(point))

    def uncovered(self, points: Iterable[Vector], epsilon: Number = 0) -> list[Corner]:
        """The corners that have no point within 1 + epsilon of them."""
        front = sorted(points, key=list)
        return [corner for corner in self.corners if _cover(front, corner, epsilon) is None]

    def cover(self, points: Sequence[Vector], epsilon: Number) -> list[int] | None:
        """The indices of few nondominated points that cover every corner, and the ends; None if they leave one out."""
        order = sorted(range(len(points)), key=lambda index: list(points[index]))
        front, chosen = [points[index] for index in order], list[int]()
        for corner in self.corners:
            if _cover([front[place] for place in chosen], corner, epsilon) is None:
                if (place := _cover(front, corner, epsilon)) is None:
                    return None
                chosen = sorted([*chosen, place])
        ends = (min(range(len(front)), key=lambda place: front[place][axis]) for axis in range(len(front[0])))
        return [order[place] for place in sorted({*chosen, *ends})]

    def distances(self, points: Sequence[Vector]) -> list[float]:
        """For each corner: by what share of the criteria's ranges its nearest point misses it in the worst one."""
        import numpy as np

        corners = np.array([[_rough(level.value) for level in corner] for corner in self.corners])
        front = np.array([list(map(_rough, point)) for point in points])
        lowest = np.minimum(corners.min(axis=0), front.min(axis=0))
        ranges = np.maximum(front.max(axis=0) - lowest, 1e-300)
        return [max(0.0, float(((front - corner) / ranges).max(axis=1).min())) for corner in corners]

    def _below(self, point: Vector) -> Iterator[Corner]:
        def is_met(level: Level, value: Number) -> bool:
            return (
                not at_most(value, level.value)
                if level.is_above and type(value) is not float
                else at_most(level.value, value)
            )

        count = bisect_right(self.corners, False, key=lambda corner: not is_met(corner[0], point[0]))
        # With two criteria they stand in a row.
        return (takewhile if len(point) == 2 else filter)(
            lambda corner: all(map(is_met, corner, point)), reversed(self.corners[:count])
        )


def within(level: Level, epsilon: Number) -> Number:
    """The most that a value may be, to be within 1 + epsilon of the level."""
    return (
        level.value
        if is_infinite(level.value)
        else level.value + min(epsilon, 1 if level.value < 0 else epsilon) * absolute(level.value)
    )


def _cover(front: Sequence[Vector], corner: Corner, epsilon: Number) -> int | None:
    """The last of some sorted, nondominated points that is within 1 + epsilon of the corner."""
    most = [within(level, epsilon) for level in corner]
    count = bisect_right(front, False, key=lambda point: not at_most(point[0], most[0]))
    places = range(count)[-1 if len(most) == 2 else 0 :]
    return next((place for place in reversed(places) if all(map(at_most, front[place], most))), None)


def _rough(value: Number) -> float:
    return max(-1e300, min(to_float(value), 1e300))
