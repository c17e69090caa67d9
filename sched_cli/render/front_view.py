"""A front as every chart and table of it needs it."""

from itertools import combinations

from sched_cli.model.result import Point, Result, ideal, nadir, supported
from sched_cli.model.task import Task
from sched_cli.render.scale import Scale


class FrontView:
    def __init__(self, result: Result, task: Task) -> None:
        self.points: list[Point] = result.front or []
        self.picked = result.picked
        self.names = [measure.name for measure in task.objectives]
        self.supported = supported(self.points)
        self.ideal, self.nadir = ideal(self.points), nadir(self.points)
        self.scales = [Scale.covering(values) for values in zip(*(point.objective for point in self.points))]

    @property
    def planes(self) -> list[tuple[int, int]]:
        """The pairs of criteria to plot: all of them up to three criteria, and then the first against each other."""
        criteria = range(len(self.names))
        return list(combinations(criteria, 2)) if len(criteria) <= 3 else [(0, other) for other in criteria[1:]]

    def positions(self, across: int, up: int) -> list[tuple[float, float]]:
        """Each point in a plane, where the ideal is at (0, 0) and the nadir at (1, 1)."""
        x, y = self.scales[across].position, self.scales[up].position
        return [(x(point.objective[across]), y(point.objective[up])) for point in self.points]
