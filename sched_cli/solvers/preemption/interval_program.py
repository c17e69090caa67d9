"""Preemptive jobs in windows, by one linear program over the intervals between the windows' ends."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from sched_cli.model.cost import Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, divide
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.preemption.conditions import (
    ANY_MACHINES,
    FLEXIBLE,
    NEEDS_PREEMPTION,
    WINDOWS,
    costly_jobs,
    is_preemptive,
    misfit_for_question,
)
from sched_cli.solvers.preemption.interval_timetables import without_overlap, wrap_around
from sched_cli.solvers.preemption.parametric_search import Fit, least_level, time_line
from sched_cli.solvers.preemption.timetables import Stretch, Workshop, in_order_of_completion
from sched_cli.solvers.support.conditions.criteria import criteria_of, measures_of
from sched_cli.solvers.support.linear import Program
from sched_cli.solvers.support.linear.expressions import Constraints, Linear, Point, constant, linear_sum

_BYTES_PER_SHARE = 3000


class IntervalProgram(Solver):
    """A variable says how long a job runs on a machine in an interval of its window. Compression is one more."""

    name = "preemptive-lp"
    method = Method.POLYNOMIAL
    running_time = "linear programs with O(n^2 m) variables: O(log n) of them for a maximum alone"
    source = "Lawler and Labetoulle (1978)"
    conditions = "Preemption on P, Q, R or O, or compression, with release dates and deadlines; one maximum and sum cx."
    handles = ANY_MACHINES | WINDOWS | FLEXIBLE

    def misfit(self, task: Task) -> str | None:
        if task.machines == 1 and Feature.COMPRESSION not in task.features:
            return "it is for several machines or controllable times"
        if not is_preemptive(task) and task.features & {Feature.SEVERAL_MACHINES, Feature.RELEASES}:
            return NEEDS_PREEMPTION
        if Feature.SHOP in task.features and not task.is_open_shop:
            return "it takes no shop but an open one"
        if objection := misfit_for_question(task):
            return objection
        if sum(not measure.is_sum for measure in task.objectives) > 1:
            return "it minimises at most one maximum"
        if any(measure.is_sum and costly_jobs(measure) for measure in criteria_of(task)):
            return "the only sum that it takes is the cost of compression"
        return None

    def work(self, task: Task) -> float:
        if task.machines == 1 and Feature.RELEASES not in task.features:
            return 1000 * len(task.ids) ** 2
        costs = {cost for measure in measures_of(task) for cost in measure.costs.values()}
        intervals = len(costs) + len(set(task.release)) + len(set(task.hard_deadline))
        pools = task.machines if task.listed_operations else len(set(task.speeds))
        return 100_000 * len(task.ids) * intervals * pools

    def solve(self, task: Task, budget: Budget) -> Outcome:
        return least_level(task, partial(_fit, Workshop(task), budget), budget)


class Interval:
    """Adds to a program the shares of a span of time: how long each unit of work spends in each pool of machines.

    They can be scheduled if no job has more than the span, and no pool more than its machines hold.
    """

    def __init__(
        self,
        program: Constraints,
        shop: Workshop,
        span: tuple[Linear, Linear],
        units: Iterable[int],
        pools: Sequence[Sequence[int]],
    ) -> None:
        self.shop, self.span, self.pools = shop, span, pools
        self.shares = {
            (unit, pool): program.variable() for unit in units for pool in shop.units[unit].rates if pools[pool]
        }
        by_pool: defaultdict[int, list[Linear]] = defaultdict(list)
        by_job: defaultdict[int, list[tuple[int, Linear]]] = defaultdict(list)
        for (unit, pool), share in self.shares.items():
            by_pool[pool].append(share)
            by_job[shop.units[unit].job].append((pool, share))
        length = span[1] - span[0]
        for pool, shares in by_pool.items():
            program.at_most(linear_sum(shares), length * len(pools[pool]))
        for own in by_job.values():
            if len(own) > 1 or len(pools[own[0][0]]) > 1:
                program.at_most(linear_sum(share for _, share in own), length)

    def work_done(self) -> Iterator[tuple[int, Linear]]:
        return ((unit, share * self.shop.units[unit].rates[pool]) for (unit, pool), share in self.shares.items())

    def stretches(self, point: Point, last_on: Mapping[int, int]) -> list[Stretch]:
        """`last_on` gives each machine's latest unit, which had best go on there."""
        start, end = (time.at(point) for time in self.span)
        by_pool: defaultdict[int, dict[int, Number]] = defaultdict(dict)
        for (unit, pool), share in self.shares.items():
            if time := share.at(point):
                by_pool[pool][unit] = time
        laid: list[Stretch] = []
        for pool, times in by_pool.items():
            laid += wrap_around(times, self.pools[pool], start, end, last_on)
        if len(by_pool) <= 1:
            return laid
        # A job's stretches in different pools may overlap, so only their lengths are kept.
        units = {(self.shop.units[unit].job, machine): unit for unit, machine, *_ in laid}
        lengths = {(self.shop.units[unit].job, machine): until - since for unit, machine, since, until in laid}
        return [Stretch(units[pair], pair[1], *span) for pair, *span in without_overlap(lengths, start, end)]


def realised(intervals: Iterable[Interval], point: Point) -> Iterator[Stretch]:
    """The stretches of one interval after another."""
    last_on: dict[int, int] = {}
    for interval in intervals:
        stretches = interval.stretches(point, last_on)
        last_on |= {stretch.machine: stretch.unit for stretch in stretches}
        yield from stretches


def compression_variables(program: Constraints, task: Task) -> list[Linear]:
    cuts = [program.variable() if most else constant(0) for most in task.most_compression]
    for cut, most in zip(cuts, task.most_compression):
        if most:
            program.at_most(cut, most)
    return cuts


def compression_cost(measure: Measure, cuts: Sequence[Linear]) -> Linear:
    return linear_sum(cuts[job] * price for job, price in measure.compression_prices.items())


def _fit(shop: Workshop, budget: Budget, deadlines: Sequence[Line], low: Number, high: Number) -> Fit | None:
    task, program = shop.task, Program()
    level = program.variable() + low
    program.at_most(level, high)
    cuts = compression_variables(program, task)
    for measure, value, _ in task.sum_limits:
        program.at_most(compression_cost(measure, cuts), value)

    events, windows = time_line(task, deadlines, divide(low + high, 2))
    if any(window.stop < window.start for window in windows):
        return None
    times = [level * slope + intercept for slope, intercept in events]
    # On one machine the order of the deadlines is all that counts.
    order = sorted(task.jobs, key=lambda job: windows[job].stop)
    is_in_a_row = task.machines == 1 and Feature.RELEASES not in task.features
    if is_in_a_row:
        _require_in_a_row(program, task, [(job, cuts[job], times[windows[job].stop]) for job in order])
    intervals = [] if is_in_a_row else _require_shares(program, shop, cuts, times, windows, budget)

    cost = linear_sum(compression_cost(measure, cuts) for measure in task.objectives)
    if (point := program.minimise(level + cost, budget)) is None:
        return None

    def build() -> Schedule:
        compression = [cut.at(point) for cut in cuts]
        if task.machines == 1:
            return in_order_of_completion(task, order, compression)
        return shop.schedule(shop.with_instants(list(realised(intervals, point))), compression)

    return Fit(level.at(point), cost.at(point), build)


def _require_in_a_row(program: Program, task: Task, row: list[tuple[int, Linear, Linear]]) -> None:
    """Each job, with its compression, follows the one before it and meets its deadline."""
    free = constant(task.start)
    for job, cut, deadline in row:
        end = deadline - program.variable()
        program.at_most(free + (task.times.base[job] - cut) * divide(1, task.speeds[0]), end)
        free = end


def _require_shares(
    program: Program, shop: Workshop, cuts: list[Linear], times: list[Linear], windows: list[range], budget: Budget
) -> list[Interval]:
    """Each unit's shares of the intervals in its window, and its compression, make up its work."""
    budget.reserve(_BYTES_PER_SHARE * sum(len(windows[unit.job]) * len(unit.rates) for unit in shop.units))
    work = {number: [cuts[unit.job]] for number, unit in enumerate(shop.units) if not unit.instant}
    intervals = []
    for place, span in enumerate(pairwise(times)):
        budget.check()
        present = [number for number in work if place in windows[shop.units[number].job]]
        intervals.append(Interval(program, shop, span, present, shop.pools))
        for number, done in intervals[-1].work_done():
            work[number].append(done)
    for number, parts in work.items():
        program.equal(linear_sum(parts), shop.units[number].work)
    return intervals
