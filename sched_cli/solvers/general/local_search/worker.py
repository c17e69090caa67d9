"""What the search asks of each of its workers, and how a front is kept small."""

from collections.abc import Sequence
from typing import Protocol

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.lineup import Lineup

_FEWEST_POINTS, _MOST_POINTS, _MOST_JOBS_IN_ALL_POINTS = 4, 1_000, 20_000


class Worker(Protocol):
    """One thread's search. What it finds depends on its seed and on the steps it is given, never on the clock."""

    def advance(self, budget: Budget, steps: int) -> None: ...

    def points(self) -> list[list[float]]:
        """Of its best lineups within the limits, as far as floats can tell: a front's objectives, or one number."""

    def lineup(self, index: int) -> Lineup:
        """The lineup of one of those points."""


def front_room(jobs: int) -> int:
    """How many points of a front can be built and checked in a fraction of a second."""
    return max(_FEWEST_POINTS, min(_MOST_POINTS, _MOST_JOBS_IN_ALL_POINTS // jobs))


def spread_out(points: Sequence[Sequence[float]], most: int) -> list[int]:
    """The indices of the points that are least crowded (Deb et al., 2002). The extremes are among them."""
    room = [0.0] * len(points)
    for values in zip(*points):
        order = sorted(range(len(points)), key=values.__getitem__)
        width = values[order[-1]] - values[order[0]] or 1
        for before, index, after in zip(order, order[1:], order[2:]):
            room[index] += (values[after] - values[before]) / width
        room[order[0]] = float("inf")
    return sorted(sorted(range(len(points)), key=lambda index: -room[index])[:most])
