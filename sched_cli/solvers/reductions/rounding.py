"""A guarantee at any size of numbers, from a pseudo-polynomial program on rounded data (after Sahni, 1976)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, absolute, common_unit, divide, is_infinite, simplify, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import Ask, Reduction
from sched_cli.solvers.support.conditions.criteria import criteria_of
from sched_cli.solvers.support.findings import Progress
from sched_cli.solvers.support.values import best_of, keeps_limits, objective_of
from sched_cli.timing.timetables import retimed


class RoundingParameters:
    """A level is a step of the rounded numbers, and they are counted in a number of the usual size."""

    first_levels = 4
    least_growth, most_growth = 1.3, 12  # of the levels from round to round; between these, the last gap decides
    margin = 1.2  # on the growth that should just close the gap
    least_gain = 64  # rounding is worth a try if the exact numbers have so many times the first levels


def finer(levels: int, error: Number, allowed: Number, axes: int = 1) -> int:
    """The levels for the next round. The error falls about as they rise, and the work rises along each axis."""
    growth = RoundingParameters.margin * to_float(divide(error, allowed)) if allowed > 0 else INFINITY
    return math.ceil(
        levels * max(RoundingParameters.least_growth, min(growth, RoundingParameters.most_growth ** (1 / axes)))
    )


class Rounding(Reduction):
    """With its numbers rounded down a task is easier, so a lower bound on it holds for the real one.

    The order that is best there also gives a real schedule. If that breaks a limit, the numbers are rounded up as
    well, which is safe. The steps shrink until bound and schedule are within 1 + epsilon. Where only late jobs count,
    their weights are rounded, and otherwise the times.
    """

    name = "rounded numbers"
    recall = 0  # each question has other data, so one answer says nothing of another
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
        if not (super().accepts(task) and task.has_exact_times and task.goal is Goal.MINIMUM):
            return False
        fineness = RoundingParameters.first_levels * RoundingParameters.least_gain
        return all(not isinstance(setup, str | tuple) for setup in task.setup) and any(
            _usual(numbers) > fineness * common_unit(numbers) for numbers in _rounded_numbers(task)
        )

    def __init__(self, task: Task) -> None:
        self.task = task
        self.questions = [self.rounded(RoundingParameters.first_levels, False)]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        task, progress, levels = self.task, Progress(self.task, budget), RoundingParameters.first_levels
        epsilon = budget.epsilon or 0
        most = max(divide(_usual(numbers), common_unit(numbers)) for numbers in _rounded_numbers(task))
        inner = replace(budget.for_subproblem(), epsilon=divide(epsilon, 4) or None)
        while levels < RoundingParameters.most_growth * most and not (progress.is_settled or budget.expired()):
            outcome = ask(question := self.rounded(levels, False, progress.value), inner)
            if (bound := bound_of(question, outcome)) is None:
                break
            progress.prove(bound)
            is_kept = self._offer(progress, question, outcome)
            progress.catch_up(1)
            # Local search beside it often has a better schedule than the safe numbers would give.
            if not (is_kept or progress.is_settled) and (_counts_only(task) or progress.schedule is None):
                question = self.rounded(levels, True, progress.value)
                self._offer(progress, question, ask(question, inner))
            axes = len(_rounded_numbers(task))
            is_known = not is_infinite(progress.value) and not is_infinite(progress.bound)
            levels = (
                finer(levels, progress.value - progress.bound, epsilon * progress.bound, axes)
                if is_known
                else 2 * levels
            )
        return progress.outcome()

    def _offer(self, progress: Progress, question: Task, outcome: Outcome) -> bool:
        """Whether the answer's order keeps the real limits."""
        schedule = retimed(self.task, best_of(question, outcome.schedules)) if outcome.schedules else None
        if is_kept := schedule is not None and keeps_limits(self.task, schedule):
            progress.offer(schedule or ())
        return is_kept

    def rounded(self, levels: int, is_upward: bool, to_beat: Number = INFINITY) -> Task:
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


def bound_of(question: Task, outcome: Outcome) -> Number | None:
    """The lower bound that an answer proves in exact numbers, which is infinite if there is no schedule."""
    if outcome.floating:
        return None
    values = (objective_of(question, schedule) for schedule in outcome.schedules)
    return min(values, default=INFINITY) if outcome.proved else outcome.bound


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
    return divide(sum(map(absolute, numbers)), max(1, len(numbers)))


def _step(size: Number, numbers: Sequence[Number], levels: int) -> Number:
    """About so large a part of the size, and a multiple of the numbers' own unit."""
    unit = common_unit(numbers)
    return simplify(unit * max(1, int(Fraction(size) / (unit * levels))))


def _multiple(value: Number, step: Number, is_upward: bool) -> Number:
    return simplify(step * (math.ceil if is_upward else math.floor)(divide(value, step)))
