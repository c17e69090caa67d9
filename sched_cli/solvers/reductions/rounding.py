"""A guarantee at any size of numbers, from a pseudo-polynomial program on rounded data (after Sahni, 1976)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from sched_cli.model.cost import Cost, Line
from sched_cli.model.lower_set import LowerSet
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.reductions.contract import Ask, Reduction
from sched_cli.solvers.support.conditions.criteria import criteria_of
from sched_cli.solvers.support.findings import Progress
from sched_cli.solvers.support.grid import common_unit
from sched_cli.solvers.support.values import best_of, keeps_limits, nondominated, objective_of, values_of
from sched_cli.timing.timetables import retimed


class RoundingParameters:
    """A level is a step of the rounded numbers."""

    first_levels = 4  # in a number of the usual size
    growth = 3  # of the levels, from round to round
    least_gain = 64  # rounding is worth a try if the exact numbers have so many times the first levels


class Rounding(Reduction):
    """With its numbers rounded down a task is easier, so its optimum, or its front, is a lower bound.

    The order that is best there also gives a real schedule. If that breaks a limit, the numbers are rounded up as
    well, which is safe. The steps shrink until bound and schedule are within 1 + epsilon. Where only late jobs count,
    their weights are rounded, and otherwise the times.
    """

    name = "rounded numbers"
    handles = frozenset(
        {
            Feature.SEVERAL_MACHINES,
            Feature.RELEASES,
            Feature.DEADLINES,
            Feature.SERIAL_BATCHES,
            Feature.PARALLEL_BATCHES,
        }
        | {Feature.ITEM_AVAILABILITY, Feature.CAPACITY, Feature.SIZES, Feature.SETUPS}
    )

    @classmethod
    def accepts(cls, task: Task) -> bool:
        if not (super().accepts(task) and task.has_exact_times and task.goal in (Goal.MINIMUM, Goal.FRONT)):
            return False
        fineness = RoundingParameters.first_levels * RoundingParameters.least_gain
        return all(not isinstance(setup, str | tuple) for setup in task.setup) and any(
            _usual(numbers) > fineness * common_unit(numbers) for numbers in _rounded_numbers(task)
        )

    def __init__(self, task: Task) -> None:
        self.task = task
        self.questions = [self._rounded(RoundingParameters.first_levels, False)]

    def method(self, solvers: Sequence[Solver]) -> Method:
        return Method.APPROXIMATION

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        return (self._front if self.task.goal is Goal.FRONT else self._minimum)(ask, budget)

    def _minimum(self, ask: Ask, budget: Budget) -> Outcome:
        task, progress, inner = self.task, Progress(self.task, budget), budget.for_subproblem()
        for levels in self._levels(budget):
            for is_upward in False, True:
                question = self._rounded(levels, is_upward, progress.value)
                outcome = ask(question, inner)
                found = [retimed(task, best_of(question, outcome.schedules))] if outcome.schedules else []
                if not is_upward and outcome.proved and not outcome.floating:
                    progress.prove(min((objective_of(question, own) for own in outcome.schedules), default=INFINITY))
                kept = [schedule for schedule in found if keeps_limits(task, schedule)]
                for schedule in kept:
                    progress.offer(schedule)
                if progress.is_settled:
                    return progress.outcome()
                if kept or not found:
                    break
        return progress.outcome()

    def _front(self, ask: Ask, budget: Budget) -> Outcome:
        task, points, corners = self.task, list[tuple[list[Number], Schedule]](), None
        for levels in self._levels(budget):
            outcome = ask(question := self._rounded(levels, False), budget.for_subproblem())
            if not outcome.proved or outcome.floating:
                break
            if not outcome.schedules:
                return Outcome(proved=True)
            found = (own for own in (retimed(task, own) for own in outcome.schedules) if keeps_limits(task, own))
            points = nondominated([*points, *((values_of(task, task.objectives, own), own) for own in found)])
            least = nondominated((values_of(question, question.objectives, own), None) for own in outcome.schedules)
            corners = LowerSet.of(vector for vector, _ in least)
            if not corners.uncovered((vector for vector, _ in points), budget.epsilon or 0):
                break
        return Outcome([schedule for _, schedule in points], lower_set=corners)

    def _levels(self, budget: Budget) -> Iterator[int]:
        """While the next round can be expected to end in time, and rounding still changes something."""
        levels, seconds = RoundingParameters.first_levels, 0.0
        most = max(divide(_usual(numbers), common_unit(numbers)) for numbers in _rounded_numbers(self.task))
        while levels < most and RoundingParameters.growth * seconds < budget.remaining():
            began = clock.now()
            yield levels
            levels, seconds = levels * RoundingParameters.growth, clock.now() - began

    def _rounded(self, levels: int, is_upward: bool, to_beat: Number = INFINITY) -> Task:
        task = self.task
        if not _counts_only(task):
            step = _step(_usual(task.times.base), task.times.base, levels)
            base, setup = (
                [_multiple(time, step, is_upward) for time in own] for own in (task.times.base, _setups(task))
            )
            release = [task.start + _multiple(time - task.start, step, is_upward) for time in task.release]
            horizon = simplify(max(release) + sum(base) + sum(setup))
            return replace(task, times=task.times._replace(base=base), setup=setup, release=release, horizon=horizon)
        # The value to beat limits the objective, and so lets its steps be finer.
        objectives, rounded = task.merged_objectives, dict[Measure, Measure]()
        for measure in criteria_of(task):
            weights = _weights(measure)
            step = _step(
                min(_usual(weights), (to_beat or INFINITY) if measure in objectives else INFINITY), weights, levels
            )
            costs = {
                job: Cost.of(
                    [Line(0, _multiple(line.intercept, step, is_upward)) for line in cost.lines], list(cost.breaks)
                )
                for job, cost in measure.costs.items()
            }
            rounded[measure] = replace(measure, costs=costs)
        limits = [limit._replace(measure=rounded.get(limit.measure, limit.measure)) for limit in task.limits]
        limits += [Limit(rounded[objectives[0]], to_beat, True)] if to_beat < INFINITY and not objectives[1:] else []
        return task.asking(task.goal, map(rounded.__getitem__, objectives), limits)


def _counts_only(task: Task) -> bool:
    """Whether the objectives and the limited sums change only in steps, as the weight of late jobs does."""
    return not any(
        line.slope for measure in criteria_of(task) for cost in measure.costs.values() for line in cost.lines
    )


def _rounded_numbers(task: Task) -> list[Sequence[Number]]:
    return list(map(_weights, criteria_of(task))) if _counts_only(task) else [task.times.base]


def _weights(measure: Measure) -> list[Number]:
    return [cost.lines[-1].intercept for cost in measure.costs.values()]


def _setups(task: Task) -> list[Number]:
    return [task.setup_time(job) for job in task.jobs]


def _usual(numbers: Sequence[Number]) -> Number:
    return divide(sum(map(abs, numbers)), max(1, len(numbers)))  # type: ignore[arg-type]


def _step(size: Number, numbers: Sequence[Number], levels: int) -> Number:
    """About so large a part of the size, and a multiple of the numbers' own unit."""
    unit = common_unit(numbers)
    return simplify(unit * max(1, int(Fraction(size) / (unit * levels))))


def _multiple(value: Number, step: Number, is_upward: bool) -> Number:
    return simplify(step * (math.ceil if is_upward else math.floor)(divide(value, step)))
