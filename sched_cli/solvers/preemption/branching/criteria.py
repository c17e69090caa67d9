"""A task's criteria and limits in a linear program. A cost that is not convex is relaxed to its convex hull."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, divide
from sched_cli.model.task import Task
from sched_cli.solvers.preemption.conditions import costly_jobs, shortest_lengths
from sched_cli.solvers.preemption.interval_program import compression_cost, compression_variables
from sched_cli.solvers.support.linear.expressions import Linear, Point, constant, linear_sum
from sched_cli.solvers.support.linear.tableau import Tableau


class Span(NamedTuple):
    """When a job may end. Where the low end is open, a step of a cost there has been taken."""

    low: Number
    high: Number
    is_open: bool = False


Spans = tuple[Span, ...]


class Due(NamedTuple):
    """Jobs that all end by a time."""

    jobs: Sequence[int]
    time: Linear


class Criteria:
    """Gives a tableau its variables for completion and compression, its objective and its limits.

    The task must have no `missed_window`.
    """

    def __init__(self, task: Task, tableau: Tableau) -> None:
        fastest = max(task.speeds)
        earliest = [time + divide(length, fastest) for time, length in zip(task.release, shortest_lengths(task))]
        self.spans = tuple(Span(low, min(time, task.horizon)) for low, (time, _) in zip(earliest, task.deadlines))
        self.completion = [tableau.variable() + low for low in earliest]
        self.compression = compression_variables(tableau, task)
        self.charges: list[list[tuple[Cost, Linear]]] = [[] for _ in task.ids]  # by job: a cost, and what covers it
        self.dues = [
            Due([job for job in task.jobs if self.spans[job].high <= time], constant(time))
            for time in sorted({span.high for span in self.spans} - {task.horizon})
        ]
        self.levels: list[Due] = []  # the dues that move with a maximum
        self.timed_jobs: set[int] = set()  # those whose costs the dues do not fully state
        tableau.minimise(linear_sum(self._value(measure, tableau) for measure in task.merged_objectives))
        for measure, value, _ in task.sum_limits:
            tableau.at_most(self._value(measure, tableau), value)
        self.dues += self.levels
        for job, span in enumerate(self.spans):
            self._confine(job, span, tableau)

    def compression_at(self, point: Point) -> list[Number]:
        return [own.at(point) for own in self.compression]

    def branches(self, spans: Spans, point: Point, tableau: Tableau) -> Iterator[tuple[Spans, Tableau]]:
        """Cut in two the span of the job whose cost the point understates most. Nothing if it understates none."""
        gaps = [
            (gap, job, cost)
            for job, charges in enumerate(self.charges)
            for cost, cover in charges
            if cost.breaks and (gap := cost.at(self.completion[job].at(point)) - cover.at(point)) > 0
        ]
        if not gaps:
            return
        _, job, cost = max(gaps)
        span, end = spans[job], self.completion[job].at(point)
        inside = [
            time for time in cost.breaks if span.low < time < span.high or (time == span.low and not span.is_open)
        ]
        time = min(inside, key=lambda time: max(time - end, end - time))
        for part in (span._replace(high=time), Span(time, span.high, True)):
            child = tableau.copy()
            self._confine(job, part, child)
            yield (*spans[:job], part, *spans[job + 1 :]), child

    def _value(self, measure: Measure, tableau: Tableau) -> Linear:
        """An expression that stands for the measure. It is exact for lines, and covers other costs by `charges`."""
        floors = {job: cost.at(self.spans[job].low) for job, cost in measure.costs.items()}
        if not measure.is_sum:
            level = tableau.variable() + max(floors.values())
            for job, cost in measure.costs.items():
                self.charges[job].append((cost, level))
            lines = {job: own.lines[-1] for job, own in measure.costs.items() if own.as_line() or own.as_tardiness()}
            self.levels += _dues_at(lines, level)
            self.timed_jobs |= measure.costs.keys() - lines.keys()
            return level
        self.timed_jobs.update(costly_jobs(measure))
        terms = [compression_cost(measure, self.compression)]
        for job, cost in measure.costs.items():
            if line := cost.as_line():
                terms.append(self.completion[job] * line.slope + line.intercept)
            else:
                terms.append(tableau.variable() + floors[job])
                self.charges[job].append((cost, terms[-1]))
        return linear_sum(terms)

    def _confine(self, job: int, span: Span, tableau: Tableau) -> None:
        """The job ends within the span, and pays at least the convex hull of each of its costs there."""
        end = self.completion[job]
        tableau.at_most(end, span.high)
        if span.is_open:
            tableau.at_most(span.low, end)
        for cost, cover in self.charges[job]:
            for slope, intercept in _hull(cost, span):
                tableau.at_most(end * slope + intercept, cover)


def _hull(cost: Cost, span: Span) -> list[Line]:
    """The lines of the highest convex function below the cost."""
    low, high, is_open = span
    first = cost.lines[sum(time <= low for time in cost.breaks)].at(low) if is_open else cost.at(low)
    corners = [(low, first)]
    for time in [time for time in (*cost.breaks, high) if low < time <= high]:
        corner = (time, cost.at(time))
        if time == corners[-1][0]:
            continue
        while len(corners) > 1 and _through(*corners[-2:]).slope >= _through(corners[-1], corner).slope:
            corners.pop()
        corners.append(corner)
    return [_through(*pair) for pair in pairwise(corners)] or [Line(0, first)]


def _through(left: tuple[Number, Number], right: tuple[Number, Number]) -> Line:
    slope = divide(right[1] - left[1], right[0] - left[0])
    return Line(slope, left[1] - slope * left[0])


def _dues_at(lines: dict[int, Line], level: Linear) -> list[Due]:
    """Where costs lie on or above parallel lines, as lateness and tardiness do, the level gives nested deadlines."""
    return [
        Due(
            [job for job, line in lines.items() if line.slope == slope and line.intercept >= intercept],
            (level - intercept) * divide(1, slope),
        )
        for slope, intercept in sorted(set(lines.values()))
        if slope
    ]
