"""A task with fixed times in whole numbers: the smallest that state it exactly or, if those are too long, rounded ones.

With every time rounded down, no job of a given order ends later than it really does. Costs never fall, and deadlines
and the steps of costs stay where they are, so a lower bound or an infeasibility on that grid holds exactly for the
task. Only its schedules need a check, since one may miss a deadline by a hair. With every time rounded up it is the
other way round: the schedules are safe, and nothing is proved.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, cycle
from typing import NamedTuple

from sched_cli.model.calendar import Calendar, Interval
from sched_cli.model.cost import Cost, Deadline, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, common_unit, divide, is_close, is_infinite, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task


def count_totals(values: Sequence[Number]) -> int:
    """At most so many different sums can be made of some of these numbers, none of which is negative."""
    return min(1 + int(sum(values) // common_unit(values)), 1 << len(values))


def most_units(value: Number, unit: Number, strict: bool = False) -> int:
    """The most whole units that are at most the value, or below it if strict."""
    return int(Deadline(divide(value, unit), not strict).last_whole_time())


class Grid:
    """Times in ticks since the start. A schedule without needless idle time starts and ends everything on a tick."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.are_identical, self.machines = task.has_identical_machines, task.useful_machines
        # Machine 0 stands for all identical machines.
        operations = [[{0: task.duration(job)}] for job in task.jobs] if self.are_identical else list(task.operations)
        setups = [task.setup_time(job) for job in task.jobs]
        waits = [time - task.start for time in task.release]
        lengths = (length for own in operations for choices in own for length in choices.values())
        self.tick = self._tick_of([*lengths, *setups, *waits, *plant_spans(task)])
        self.operations = [
            [{machine: self.ticks(length) for machine, length in choices.items()} for choices in own]
            for own in operations
        ]
        self.setup = [self.ticks(time) for time in setups]
        self.release = [self.ticks(time) for time in waits]
        self.horizon = self.at(task.horizon)
        self.deadline = [self.last_tick(deadline) for deadline in task.deadlines]

    @cached_property
    def visits(self) -> list[list[tuple[int, int]]]:
        """By job, pairs of machine and length: its route in a shop, and otherwise its choices."""
        return [[visit for choices in own for visit in choices.items()] for own in self.operations]

    @cached_property
    def calendars(self) -> list[Calendar]:
        """By machine. Only an exact grid has them right."""

        def shifted(breaks: Iterable[Interval]) -> list[Interval]:
            return [(self.at(begin), self.at(end)) for begin, end in breaks]

        whole = {
            own: Calendar.of(
                shifted(_breaks_that_count(self.task, own)), shifted(own.recurring), self.ticks(own.period)
            )
            for own in set(self.task.calendars)
        }
        return [whole[own] for own in self.task.calendars]

    def length(self, job: int, machine: int) -> int:
        """Outside shops."""
        return self.operations[job][0][0 if self.are_identical else machine]

    def at(self, time: Number) -> int:
        """The last tick that is not after the time."""
        return most_units(time - self.task.start, self.tick)

    def time(self, ticks: int) -> Number:
        return simplify(self.task.start + ticks * self.tick)

    def last_tick(self, deadline: Deadline) -> int:
        """From -1, which no job meets, to the horizon."""
        if is_infinite(deadline.time):
            return self.horizon if deadline.time > 0 else -1
        last = most_units(deadline.time - self.task.start, self.tick, not deadline.inclusive)
        return max(-1, min(last, self.horizon))

    def _tick_of(self, spans: list[Number]) -> Number:
        return common_unit(spans)

    def ticks(self, span: Number) -> int:
        return int(span // self.tick)


def _breaks_that_count(task: Task, calendar: Calendar) -> list[Interval]:
    return [(begin, end) for begin, end in calendar.breaks if end > task.start]


def plant_spans(task: Task) -> Iterator[Number]:
    """The other lengths of time that the tick must divide."""
    yield from task.lags.values()
    if changeovers := task.changeovers:
        yield from changeovers.first
        for matrix in {id(matrix): matrix for matrix in changeovers.matrices}.values():
            yield from {time for row in matrix for time in row}
    for calendar in set(task.calendars):
        yield calendar.period
        breaks = [*_breaks_that_count(task, calendar), *calendar.recurring]
        yield from (time - task.start for interval in breaks for time in interval)
    if Feature.FALLING_COSTS in task.features:
        yield from (time - task.start for time in _dates_to_wait_for(task) if not is_infinite(time))


def _dates_to_wait_for(task: Task) -> Iterator[Number]:
    """Where idle time pays, a job may end at its deadline, at a bend in a cost, or where a maximum has its level."""
    yield from (deadline.time for deadline in task.deadlines)
    yield from (time for measure in task.measures for cost in measure.costs.values() for time in cost.breaks)
    levels = [(measure, 0) for measure in task.objectives], [(limit.measure, limit.value) for limit in task.sum_limits]
    for measure, level in chain(*levels):
        for cost in () if measure.is_sum else measure.costs.values():
            yield from (divide(level - intercept, slope) for slope, intercept in cost.lines if slope)


def is_optimal_on_grid(task: Task) -> bool:
    """Whether some best schedule starts and ends everything on a tick, even if idle time pays.

    Add one random part of a tick to all times of a schedule, and round them down. That keeps every constraint on a
    difference of two times, and on average it keeps each sum, and each maximum whose jobs have equal weights. But it
    may break a limit on a sum, unless that sum only counts things or must be 0.
    """
    if Feature.FALLING_COSTS not in task.features:
        return True
    if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY) or any(limit.strict for limit in task.limits):
        return False
    for measure, value, _ in task.limits:
        costs = measure.costs.values() if measure.is_sum else ()
        must_be_0 = value == 0 and all(cost.as_tardiness() or cost.as_earliness() for cost in costs)
        if any(line.slope for cost in costs for line in cost.lines) and not must_be_0:
            return False
    maxima = [measure.costs.values() for measure in task.objectives if not measure.is_sum]
    return all(
        all(cost.as_line() or cost.as_tardiness() or cost.as_earliness() for cost in costs)
        and len({line.slope for cost in costs for line in cost.lines} - {0}) <= 1
        for costs in maxima
    )


class Kink(NamedTuple):
    """At each tick t after this one, a cost has jump + slope * (t - tick) added."""

    tick: int
    slope: int
    jump: int


class WholeCost(NamedTuple):
    slope: int
    intercept: int
    kinks: tuple[Kink, ...]

    @property
    def parts(self) -> tuple[Kink, ...]:
        """The line at tick 0 in the form of a kink, and then the kinks."""
        return Kink(0, self.slope, self.intercept), *self.kinks

    def at(self, tick: int) -> int:
        added = sum(kink.jump + kink.slope * (tick - kink.tick) for kink in self.kinks if tick > kink.tick)
        return self.slope * tick + self.intercept + added

    def span(self, horizon: int) -> tuple[int, int]:
        """Its least and its greatest value up to the horizon."""
        values = [self.at(tick + after) for tick, _, _ in self.parts for after in (0, 1)] + [self.at(horizon)]
        return min(values), max(values)

    def largest(self, horizon: int) -> int:
        """Up to the horizon, no sum of any of its terms is larger in size."""
        return sum(abs(jump) + abs(slope) * (horizon + 1) for _, slope, jump in self.parts)


class WholeCosts:
    """The costs of some measures up to the horizon, in one unit, so that the measures can be added.

    Each list has a map by job for each measure. The cost of a job's setups is a function of their ticks.
    """

    def __init__(self, grid: Grid, measures: Sequence[Measure]) -> None:
        self._horizon, start = grid.horizon, grid.task.start
        tables = (
            [measure.costs for measure in measures],
            [{job: Cost((Line(price, -price * start),)) for job, price in m.setup_prices.items()} for m in measures],
            [{job: Cost((Line(0, price),)) for job, price in m.rejection_prices.items()} for m in measures],
        )
        parts = {cost: _parts(grid, cost) for cost in {cost for own in chain(*tables) for cost in own.values()}}
        self.unit = common_unit(number for own in parts.values() for _, *numbers in own for number in numbers)
        whole = {}
        for cost, own in parts.items():
            first, *kinks = (Kink(tick, int(slope // self.unit), int(jump // self.unit)) for tick, slope, jump in own)
            whole[cost] = WholeCost(first.slope, first.jump, tuple(kinks))
        self.by_measure, self.of_setups, self.of_rejection = (
            [{job: whole[cost] for job, cost in own.items()} for own in table] for table in tables
        )

    def largest(self) -> int:
        """No sum of any of their terms is larger in size."""
        return sum(cost.largest(self._horizon) for own in self._maps for cost in own.values())

    @property
    def slopes(self) -> set[int]:
        return {part.slope for own in self._maps for cost in own.values() for part in cost.parts}

    @property
    def _maps(self) -> list[dict[int, WholeCost]]:
        return [*self.by_measure, *self.of_setups, *self.of_rejection]


def _parts(grid: Grid, cost: Cost) -> list[tuple[int, Number, Number]]:
    """The line that holds at tick 0, and each change to it, as the fields of a Kink."""
    lines = [(slope * grid.tick, slope * grid.task.start + intercept) for slope, intercept in cost.lines]
    parts = [(0, *lines[0])]
    for time, (slope, intercept), after in zip(cost.breaks, lines, lines[1:]):
        if (tick := grid.at(time)) < 0:
            parts = [(0, *after)]
        elif tick < grid.horizon:
            parts.append((tick, after[0] - slope, (after[0] - slope) * tick + after[1] - intercept))
    return parts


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
            # Each operation, setup, changeover and lag, and one release, may have gained a tick.
            self.horizon += 2 * sum(map(len, self.operations)) + len(self.setup) + len(task.lags) + 1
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

    def ticks(self, span: Number) -> int:
        return int(-(-span // self.tick) if self.is_upward else span // self.tick)


class RoundedCosts(WholeCosts):
    """Costs whose `largest` is about `most_units` at most. Where the exact ones are that short, they are kept."""

    def __init__(self, grid: Grid, measures: Sequence[Measure], most_units: int) -> None:
        super().__init__(grid, measures)
        self.error: Number = 0  # at any tick, the measures' total is within this of its value in whole units
        if self.largest() <= most_units:
            return
        costs = {cost for own in self._maps for cost in own.values()}
        factor = _coarser_unit(costs, Fraction(self.largest(), most_units))
        rounded = {cost: _rounded(cost, factor, grid.horizon) for cost in costs}
        for measure, own in zip(cycle(measures), self._maps):
            errors = [rounded[cost][1] for cost in own.values()]
            self.error += self.unit * (sum(errors) if measure.is_sum else max(errors, default=0))
            own |= {job: rounded[cost][0] for job, cost in own.items()}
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
