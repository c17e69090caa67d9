"""Shorter whole numbers for a task whose exact ticks or costs are too long, with the direction of the error known.

With every time rounded down, no job of a given order ends later than it really does. Costs never fall, and deadlines
and the steps of costs stay where they are, so a lower bound or an infeasibility on that grid holds exactly for the
task. Only its schedules need a check, since one may miss a deadline by a hair. With every time rounded up it is the
other way round: the schedules are safe, and nothing is proved.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, divide, is_close
from sched_cli.model.task import Task
from sched_cli.solvers.support.grid import Grid, Kink, WholeCost, WholeCosts, common_unit

_MOST_NEAR_UNITS = 10**6  # in the largest of some numbers
_NEAR = Fraction(1, 10**12)  # as a share of the largest


def near_unit(values: Iterable[Number]) -> Fraction | None:
    """A large unit of which all these are almost whole multiples, as 0.8833333333333333 and 0.35 are of 1/60."""
    sizes = sorted({abs(Fraction(value)) for value in values if value})
    count = 1  # of units in the largest
    for size in sizes:
        units = size / sizes[-1] * count
        near = units.limit_denominator(_MOST_NEAR_UNITS // count)
        if abs(near - units) > _NEAR * count:
            return None
        count *= near.denominator
    return sizes[-1] / count if sizes else None


def is_within_tolerance(value: Number, bound: Number) -> bool:
    """Whether the bound proves the value to the float tolerance. A whole value must be right to its last digit."""
    return value <= bound or (is_close(value, bound) and (type(value) is not int or value - bound < 1))


class RoundedGrid(Grid):
    """The exact grid where it has at most `most_ticks` ticks; else about so many, or far fewer with a near unit."""

    def __init__(self, task: Task, most_ticks: int, *, upward: bool = False) -> None:
        self._finest, self.is_upward = divide(task.horizon - task.start, most_ticks), upward
        super().__init__(task)
        if upward and not self.is_exact:
            # Each operation, each setup and one release may have gained a tick.
            self.horizon += sum(map(len, self.operations)) + len(self.setup) + 1
            self.deadline = [self.last_tick(deadline) for deadline in task.deadlines]

    def _tick_of(self, spans: list[Number]) -> Number:
        self.is_exact = (exact := common_unit(spans)) >= self._finest
        if self.is_exact:
            return exact
        unit = near_unit(spans)
        if unit is None or unit < self._finest:
            return self._finest
        # The unit is stretched by a hair, so that rounding takes every time to its near multiple.
        ticks = [divide(span, count) for span in set(spans) if (count := round(span / unit))]
        return max(ticks) if self.is_upward else min(ticks)

    def _ticks(self, span: Number) -> int:
        return int(-(-span // self.tick) if self.is_upward else span // self.tick)


class RoundedCosts(WholeCosts):
    """Costs whose `largest` is about `most_units` at most. Where the exact ones are that short, they are kept."""

    def __init__(self, grid: Grid, measures: Sequence[Measure], most_units: int) -> None:
        super().__init__(grid, measures)
        self.error: Number = 0  # at any tick, the measures' total is within this of its value in whole units
        if self.largest() <= most_units:
            return
        costs = {cost for own in self.by_measure for cost in own.values()}
        factor = _coarser_unit(costs, Fraction(self.largest(), most_units))
        rounded = {cost: _rounded(cost, factor, grid.horizon) for cost in costs}
        for measure, own in zip(measures, self.by_measure):
            errors = [rounded[cost][1] for cost in own.values()]
            self.error += self.unit * (sum(errors) if measure.is_sum else max(errors))
        self.by_measure = [{job: rounded[cost][0] for job, cost in own.items()} for own in self.by_measure]
        self.unit *= factor


def _coarser_unit(costs: Iterable[WholeCost], finest: Fraction) -> Fraction:
    """One that suits all numbers or else the slopes, whose error grows with every tick."""
    parts = [part for cost in costs for part in cost.parts]
    slopes = [part.slope for part in parts]
    if (unit := near_unit([*slopes, *(part.jump for part in parts)])) and unit >= finest:
        return unit
    if (unit := near_unit(slopes)) and unit >= finest:
        return unit / (unit // finest)
    return finest


def _rounded(cost: WholeCost, unit: Fraction, horizon: int) -> tuple[WholeCost, Number]:
    """The cost in a larger unit, and how far it can be off in the old one."""
    first, *kinks = parts = [Kink(tick, round(slope / unit), round(jump / unit)) for tick, slope, jump in cost.parts]
    error = sum(
        abs(new.slope * unit - old.slope) * (horizon - old.tick) + abs(new.jump * unit - old.jump)
        for old, new in zip(cost.parts, parts)
    )
    return WholeCost(first.slope, first.jump, tuple(kinks)), error
