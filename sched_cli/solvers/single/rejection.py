"""Rejection on one machine, for a makespan or a weighted completion time beside the price of the rejected jobs."""

from collections.abc import Mapping

from sched_cli.model.cost import FREE, ZERO, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, common_denominator, common_unit, divide, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver, optimal
from sched_cli.solvers.support.conditions.criteria import is_makespan
from sched_cli.solvers.support.grid import count_totals
from sched_cli.timing.timetables import sequence_schedule


class Rejection(Solver):
    """The accepted jobs run in Smith's order. After each job in that order, a state is their total length so far.

    Without a weighted completion time each job is judged alone: it is accepted if its time costs less than its price.
    """

    name = "rejection"
    method = Method.POLYNOMIAL
    running_time = "O(n) for a makespan, and O(n P) with a weighted completion time"
    source = "Engels, Karger, Kolliopoulos, Sengupta, Uma and Wein (2003)"
    conditions = "RC plus the makespan of all jobs, a weighted completion time or both, without bounds; fixed times."
    handles = frozenset({Feature.REJECTION})

    def misfit(self, task: Task) -> str | None:
        if Feature.REJECTION not in task.features or task.goal is not Goal.MINIMUM or task.limits:
            return "it minimises a criterion plus the price of rejection, without bounds"
        total, *maxima = task.merged_objectives
        if not total.is_sum or any(cost.breaks for own in task.merged_objectives for cost in own.costs.values()):
            return "it needs RC, beside costs that are linear in the completion time"
        if not all(is_makespan(own) and len(own.costs) == len(task.ids) for own in maxima):
            return "of the maxima it takes only the makespan of all jobs"
        return None if task.has_exact_times else NEEDS_EXACT_TIMES

    def method_for(self, task: Task) -> Method:
        return Method.PSEUDO_POLYNOMIAL if any(line.slope for line in _lines(task)) else Method.POLYNOMIAL

    def work(self, task: Task) -> float:
        is_polynomial = self.method_for(task) is Method.POLYNOMIAL
        return 0 if is_polynomial else to_float(5 * len(task.ids) * count_totals(task.times.base))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        total, *maxima = task.merged_objectives
        lines, lengths = _lines(task), task.times.base
        prices = {job: total.rejection_prices.get(job, 0) for job in task.rejection_prices}
        slope = sum(own.costs[0].lines[0].slope for own in maxima)
        # The makespan adds so much for each job that is accepted, and a constant unless none is.
        gains = {job: price - slope * lengths[job] for job, price in prices.items()}
        if any(line.slope for line in lines):
            accepted = _accepted(task, lines, gains, budget)
        else:
            accepted = [job for job in task.jobs if job not in gains or lines[job].intercept < gains[job]]
        orders = [accepted, []] if len(prices) == len(task.ids) else [accepted]
        return optimal(*(sequence_schedule(task, order) for order in orders))


def _lines(task: Task) -> list[Line]:
    total: Measure = task.merged_objectives[0]
    return [total.costs.get(job, FREE).as_line() or ZERO for job in task.jobs]


def _accepted(task: Task, lines: list[Line], prices: Mapping[int, Number], budget: Budget) -> list[int]:
    import numpy as np

    from sched_cli.solvers.single.whole_arrays import whole_type
    from sched_cli.solvers.support.kernels import Array

    lengths, tick = task.times.base, common_unit(task.times.base)
    order = sorted(task.jobs, key=lambda job: divide(lengths[job], lines[job].slope) if lines[job].slope else INFINITY)
    ticks = [int(length // tick) for length in lengths]
    # By job: the cost for each tick and at tick 0, less the price that accepting it saves.
    costs = [(line.slope * tick, line.at(task.start) - prices.get(job, 0)) for job, line in enumerate(lines)]
    unit, size = common_denominator(number for pair in costs for number in pair), sum(ticks) + 1
    never = 2 * int(unit * sum(rise * size + max(fixed, -fixed) for rise, fixed in costs)) + 1
    budget.reserve(size * (len(order) + 200))
    least: Array = np.full(size, 2 * never, whole_type(4 * never))
    clock: Array = np.arange(size).astype(whole_type(4 * never))
    least[0], choices = 0, []
    for job in order:
        budget.check()
        (rise, fixed), length = costs[job], ticks[job]
        accepting = np.full_like(least, 2 * never)
        accepting[length:] = least[: size - length] + int(rise * unit) * clock[length:] + int(fixed * unit)
        choices.append(accepting < least if job in prices else np.ones(size, bool))
        least = np.where(choices[-1], accepting, least)
    time, accepted = int(least.argmin()), []
    for job, is_accepted in zip(order[::-1], choices[::-1]):
        if is_accepted[time]:
            accepted.append(job)
            time -= ticks[job]
    return accepted[::-1]
