"""A task in arrays for kernels, scaled to integers where it can be."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

from sched_cli.model import formula as symbols
from sched_cli.model.cost import Cost, Deadline, Line
from sched_cli.model.formula import Formula, Operation
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import (
    INFINITY,
    TOLERANCE,
    Number,
    absolute,
    common_denominator,
    divide,
    is_infinite,
    simplify,
    to_float,
)
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.kernels import Array, Value, inlined
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import least_value
from sched_cli.timing.rule import Timing
from sched_cli.timing.tables import FACTORS, INDICES, TIMES, converted, dense, each, exact_timing, numbers_in

# More than the rounding error of a search in floats, and less than the tolerance of its answer.
_ROUNDING = 1e-12
_LARGEST_WHOLE_FLOAT = 2**52
_MOST_SPANS_FROM_0, _LEAST_SPREAD = 10**5, 1e-3


class Costs(NamedTuple):
    """The criteria: the objectives, and then the other sums that have limits."""

    objectives: int
    is_sum: Array
    empty: Array  # the value before any job: 0 for a sum, and a lower bound for a maximum
    ceiling: Array  # the most that a criterion may be; only ever ask whether a value is above it
    first: Array  # by criterion and job: the cost's first segment; a job that does not count costs `empty`
    until: Array  # by segment: the last time at which it holds
    slope: Array
    intercept: Array


# The layers of `Tables.prices`, which are by criterion and job.
PER_SETUP_TIME, OF_REJECTION = range(2)


@inlined
def segment_at(costs: Costs, criterion: int, job: int, time: Value) -> int:
    segment: int = costs.first[criterion, job]
    while time > costs.until[segment]:
        segment += 1
    return segment


@inlined
def cost_at(costs: Costs, criterion: int, job: int, time: Value) -> Value:
    segment = segment_at(costs, criterion, job, time)
    return costs.slope[segment] * time + costs.intercept[segment]


@inlined
def charged(costs: Costs, criterion: int, value: Value, job: int, time: Value) -> Value:
    """The criterion's value once this job has completed at this time."""
    cost = cost_at(costs, criterion, job, time)
    return value + cost if costs.is_sum[criterion] else max(value, cost)


class Tables:
    """A task without compression, for a kernel with about so many steps of work.

    A unit of time is `ticks` in the arrays, and a unit of criterion k is `units[k]`. The terms of a combination share
    their unit, so that they can be added. Identical machines beyond the number of jobs are left out. A heuristic may
    ask for the arrays `in_floats` whatever the data, so that it is compiled only once.
    """

    def __init__(self, task: Task, budget: Budget, work: float, *, in_floats: bool = False) -> None:
        self.task = task
        limited = [limit.measure for limit in task.sum_limits if limit.measure not in task.merged_objectives]
        self.measures: list[Measure] = [*task.merged_objectives, *dict.fromkeys(limited)]
        self.machines = task.useful_machines
        self._exact = exact = dense(exact_timing(task), self.machines)
        times, rates = numbers_in(exact, TIMES).union(task.lags.values()), numbers_in(exact, ("rate", "setup_rate"))
        self._is_inexact = not task.has_exact_times or any(
            map(_is_inexact, (*(task.times.formulas or ()), *task.setup))
        )
        self.is_whole = not (self._is_inexact or exact.has_programs) and all(type(rate) is int for rate in rates)
        self._scale(times)
        if self._is_inexact or in_floats:
            self.mode = Mode.for_floats(budget, work)
        else:
            self.mode = Mode.choose(budget, work, self._largest(), whole=self.is_whole)
            if self.mode.floating and not self._suits_floats():
                self.mode = Mode(budget, compiled=False, floating=False)
        if self.mode.floating and self.is_whole and self._largest() > _LARGEST_WHOLE_FLOAT:
            self.is_whole = False
            self._scale(times)
        self.timing = self._timing()
        self.costs = self._costs()

    def value(self, criterion: int, scaled: Value) -> Number:
        """A kernel's value of a criterion, in the task's units."""
        return divide(scaled.item() if hasattr(scaled, "item") else scaled, self.units[criterion])

    @cached_property
    def prices(self) -> Array:
        """What a tick of a job's setups adds to each criterion, and what its rejection does."""
        prices = self.mode.number_zeros(2, len(self.measures), len(self.task.ids))
        for criterion, (measure, unit) in enumerate(zip(self.measures, self.units)):
            for layer, own in enumerate(self._prices(measure)):
                for job, price in own.items():
                    prices[layer, criterion, job] = self.mode.number(simplify(price * unit))
        return prices

    def lag(self, before: int, after: int) -> Value:
        return self.mode.number(simplify(self.task.lags.get((before, after), 0) * self.ticks))

    def _prices(self, measure: Measure) -> tuple[Mapping[int, Number], Mapping[int, Number]]:
        return {job: divide(price, self.ticks) for job, price in measure.setup_prices.items()}, measure.rejection_prices

    def most(self, value: Number, strict: bool = False, doubt: Number = 0) -> Value:
        """What a kernel compares with for "at most this scaled value", or "below it".

        Floats get the benefit of the doubt, which grows with the size of the numbers that led to the value.
        """
        if is_infinite(value):
            return value
        if self.is_whole:
            return Deadline(value, not strict).last_whole_time()
        if not self.mode.floating:
            return _JustBelow(value) if strict else value
        rough = to_float(value)
        if is_infinite(rough):
            return rough
        tolerance = TOLERANCE * max(1, abs(rough))
        if self._is_inexact:
            return rough - 2 * tolerance if strict else rough + tolerance / 2
        if strict:
            return math.nextafter(rough - _ROUNDING * abs(rough), -INFINITY)
        return rough + min(tolerance, _ROUNDING * (abs(rough) + to_float(doubt)))

    def _scale(self, times: set[Number]) -> None:
        self.ticks = common_denominator(times) if self.is_whole else 1
        self._job_costs = [
            measure.costs if self.ticks == 1 else {j: cost.in_ticks(self.ticks) for j, cost in measure.costs.items()}
            for measure in self.measures
        ]
        self.units = [1] * len(self.measures)
        for criterion, (measure, own) in enumerate(zip(self.measures, self._job_costs)) if self.is_whole else ():
            numbers = (number for cost in own.values() for line in cost.lines for number in line)
            self.units[criterion] = common_denominator(chain(numbers, *(x.values() for x in self._prices(measure))))
        if self.task.goal is Goal.MINIMUM:
            terms = len(self.task.merged_objectives)
            self.units[:terms] = [math.lcm(*self.units[:terms])] * terms

    def _largest(self) -> Number:
        """No time and no sum of the criteria is larger."""
        if is_infinite(self.task.horizon):
            return INFINITY
        latest = math.ceil(self.task.horizon) * self.ticks + 1
        # A length's constant part can be far below 0 where its rate makes up for that.
        largest: Number = latest - min(0, *map(min, self._exact.base)) * self.ticks
        for measure, own, unit in zip(self.measures, self._job_costs, self.units):
            lines = [line for cost in own.values() for line in cost.lines]
            per_tick, fixed = (sum(prices.values()) for prices in self._prices(measure))
            per_tick += sum(absolute(line.slope) for line in lines)
            largest += unit * (latest * per_tick + fixed + sum(absolute(line.intercept) for line in lines))
        return largest

    def _suits_floats(self) -> bool:
        """Not where the jobs vanish beside a distant start, or a criterion's whole range beside the tolerance.

        Nor where a job can miss a step in a cost, or a break, by a hair that floats would not see.
        """
        task, latest = self.task, max(self.task.release)
        has_steps = any(cost.has_step() for measure in task.objectives for cost in measure.costs.values())
        if task.calendars or (has_steps and not task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}):
            return False
        ends = [task.horizon] * len(task.ids)
        spreads = (measure.value(ends) - measure.value(task.release) for measure in self.measures)
        is_distant = latest > _MOST_SPANS_FROM_0 * (task.horizon - latest)
        return not is_distant and not any(0 < spread < _LEAST_SPREAD for spread in spreads)

    def _timing(self) -> Timing:
        mode, timing = self.mode, self._exact
        if self.ticks != 1:
            timing = converted(timing, TIMES, partial(each, lambda time: simplify(time * self.ticks)))
        numbers = converted(
            timing, (*TIMES, *FACTORS), lambda own: (mode.numbers if isinstance(own, Sequence) else mode.number)(own)
        )
        deadlines = mode.numbers([self._latest(deadline) for deadline in self.task.deadlines])
        return converted(numbers, INDICES, mode.indices)._replace(deadline=deadlines)

    def _latest(self, deadline: Deadline) -> Value:
        time, inclusive = deadline
        return time if is_infinite(time) else self.most(time * self.ticks, not inclusive)

    def _costs(self) -> Costs:
        task, mode = self.task, self.mode
        first: list[list[int]] = []
        segments: list[tuple[Number, Number, Number]] = []
        empties: list[Number] = []
        for measure, own, unit in zip(self.measures, self._job_costs, self.units):
            empty = 0 if measure.is_sum or measure.can_fall else least_value(task, measure, task.release)
            if self.is_whole:
                empty = divide(math.floor(empty * unit), unit)
            places: dict[Cost, int] = {}
            costs = [own.get(job) or Cost((Line(0, empty),)) for job in task.jobs]
            for cost in dict.fromkeys(costs):
                places[cost] = len(segments)
                for until, (slope, intercept) in zip((*cost.breaks, INFINITY), cost.lines):
                    segments.append((self.most(until), simplify(slope * unit), simplify(intercept * unit)))
            first.append([places[cost] for cost in costs])
            empties.append(simplify(empty * unit))
        return Costs(
            objectives=len(task.merged_objectives),
            is_sum=mode.indices([measure.is_sum for measure in self.measures]),
            empty=mode.numbers(empties),
            ceiling=mode.numbers([self._ceiling(measure, unit) for measure, unit in zip(self.measures, self.units)]),
            first=mode.indices(first).reshape(len(first), len(task.ids)),
            until=mode.numbers([until for until, _, _ in segments]),
            slope=mode.numbers([slope for _, slope, _ in segments]),
            intercept=mode.numbers([intercept for _, _, intercept in segments]),
        )

    def _ceiling(self, measure: Measure, unit: int) -> Value:
        limits = [(limit.value, not limit.strict) for limit in self.task.limits if limit.measure is measure]
        if not limits:
            return INFINITY
        value, inclusive = min(limits)
        doubt = sum(absolute(line.intercept) for cost in measure.costs.values() for line in cost.lines if line.slope)
        return self.most(value * unit, not inclusive, doubt)


class _JustBelow:
    """A strict limit among fractions: `x > _JustBelow(y)` means x >= y."""

    def __init__(self, value: Number) -> None:
        self.value = value

    def __lt__(self, other: "Number | _JustBelow") -> bool:
        return self.value < other.value if isinstance(other, _JustBelow) else self.value <= other

    def __gt__(self, other: "Number | _JustBelow") -> bool:
        return self.value > (other.value if isinstance(other, _JustBelow) else other)

    def __le__(self, other: "Number | _JustBelow") -> bool:
        return not self > other

    def __ge__(self, other: "Number | _JustBelow") -> bool:
        return not self < other


def _is_inexact(formula: Formula) -> bool:
    if not isinstance(formula, Operation):
        return isinstance(formula, float)
    is_root = formula.operator == "^" and not isinstance(formula.right, int) and formula.right != symbols.POSITION
    return is_root or _is_inexact(formula.left) or _is_inexact(formula.right)
