"""A front as every chart and table of it needs it."""

from itertools import combinations

from sched_cli.model.result import Point, Result, Status, ideal, nadir, supported
from sched_cli.model.task import Task
from sched_cli.render.scale import Scale
from sched_cli.render.text import percent


def extent_of(result: Result) -> str:
    """What is proved of a front, in a few words."""
    if result.status is Status.OPTIMAL:
        return "the whole front"
    if result.status is Status.APPROXIMATE:
        return f"within {percent(result.epsilon or 0)} of the true front"
    return "the best found; " + ("the front may differ" if result.gap is None else f"gap {percent(result.gap)}")


class FrontView:
    def __init__(self, result: Result, task: Task) -> None:
        self.points: list[Point] = result.front or []
        self.picked = result.picked
        self.names = [measure.name for measure in task.objectives]
        self.supported = supported(self.points)
        self.ideal, self.nadir = ideal(self.points), nadir(self.points)
        self.lower_bounds = result.lower_bounds or []
        columns = zip(*(point.objective for point in self.points))
        lows = [min(values) for values in zip(self.ideal, *self.lower_bounds)]
        self.scales = [Scale.covering([low, *values]) for low, values in zip(lows, columns)]

    @property
    def planes(self) -> list[tuple[int, int]]:
        """The pairs of criteria to plot: all of them up to three criteria, and then the first against each other."""
        criteria = range(len(self.names))
        return list(combinations(criteria, 2)) if len(criteria) <= 3 else [(0, other) for other in criteria[1:]]

    def positions(self, across: int, up: int) -> list[tuple[float, float]]:
        """Each point in a plane, where the least values or bounds are at (0, 0) and the nadir at (1, 1)."""
        x, y = self.scales[across].position, self.scales[up].position
        return [(x(point.objective[across]), y(point.objective[up])) for point in self.points]

    def floor(self, across: int, up: int) -> list[tuple[float, float]]:
        """The corners of the steps that no schedule is below, from left to right, as positions in a plane."""
        x, y = self.scales[across].position, self.scales[up].position
        corners: list[tuple[float, float]] = []
        for spot in sorted((min(1.0, x(bound[across])), min(1.0, y(bound[up]))) for bound in self.lower_bounds):
            if not corners or spot[1] < corners[-1][1]:
                corners.append(spot)
        return corners
