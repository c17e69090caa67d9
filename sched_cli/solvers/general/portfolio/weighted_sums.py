"""The convex hull of two criteria, by minimising their weighted sums (Aneja and Nair, 1979).

Where a polynomial solver takes such a sum, each run gives a schedule and a line that no schedule is below.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import Number, divide, simplify, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.portfolio.methods import PortfolioParameters, by_polynomial_solver
from sched_cli.solvers.support.values import best_of, values_of


class Support(NamedTuple):
    """A schedule at which a weighted sum of the two criteria is least."""

    values: tuple[Number, Number]
    weights: tuple[Number, Number]
    schedule: Schedule
    solver: str | None

    def first_at(self, second: Number) -> Number:
        """No schedule with so much of the second criterion has less of the first. That must have a weight."""
        return simplify(self.values[0] + divide(self.weights[1] * (self.values[1] - second), self.weights[0]))


class Hull:
    def __init__(self, task: Task, measures: Sequence[Measure], limits: Sequence[Limit], budget: Budget) -> None:
        self._task, self._measures, self._limits, self._budget = task, measures, limits, budget

    def supports(self, level: Number | None = None) -> Iterator[tuple[Support, Support, Support]]:
        """Each new one between its two neighbours, in the widest gap first; or just around this level of the second.

        It ends early if there is no solver or no time.
        """
        if not (self._least(1, 1) and (left := self._least(1, 0)) and (right := self._least(0, 1))):
            return
        yield from ((left, left, left), (right, right, right))
        spans = [right.values[0] - left.values[0], left.values[1] - right.values[1]]
        gaps, serial = [(0.0, 0, left, right)], 0
        while gaps:
            *_, left, right = heappop(gaps)
            weights = left.values[1] - right.values[1], right.values[0] - left.values[0]
            if min(weights) <= 0 or (level is not None and not right.values[1] <= level < left.values[1]):
                continue
            if not (middle := self._least(*weights)):
                return
            yield left, middle, right
            if middle.first_at(left.values[1]) < left.values[0]:
                for low, high in (left, middle), (middle, right):
                    width = divide(high.values[0] - low.values[0], spans[0]) + divide(
                        low.values[1] - high.values[1], spans[1]
                    )
                    heappush(gaps, (-to_float(width), serial := serial + 1, low, high))

    def _least(self, *weights: Number) -> Support | None:
        terms = [measure.times(weight) for measure, weight in zip(self._measures, weights) if weight]
        question = self._task.asking(Goal.MINIMUM, terms, self._limits)
        outcome = by_polynomial_solver(
            question, self._budget, PortfolioParameters.most_work_for_criterion, direct_only=True
        )
        if not (outcome.proved and outcome.schedules) or outcome.floating or not self._task.has_exact_times:
            return None
        first, second = values_of(self._task, self._measures, schedule := best_of(question, outcome.schedules))
        return Support((first, second), (weights[0], weights[1]), schedule, outcome.solver)
