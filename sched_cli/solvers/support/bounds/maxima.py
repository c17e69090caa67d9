"""Lower bounds on a maximum: by the load of the fullest machine, and on one machine by letting jobs be interrupted."""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import accumulate
from operator import mul

from sched_cli.model.numbers import Number, common_denominator, divide
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import is_lateness, is_makespan, sole_objective
from sched_cli.solvers.support.grid import Grid

_LOAD_BOUND_FEATURES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES}

_PREEMPTIVE_BOUND_FEATURES = {Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}


_LOAD_BOUND_FEATURES |= {Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}  # dropping these makes no load larger


class Parameters:
    """How much effort the bounds get. A length is that of one job on one machine that differs from the others."""

    most_lengths = 50_000
    most_rounds = 60  # in which the machines' weights change
    most_lengths_in_all_rounds = 300_000
    precision = 2**20  # of the weights


def makespan_bound(task: Task) -> Number | None:
    """For a maximum in which all jobs have one cost."""
    if task.machines == 1 or not task.features <= _LOAD_BOUND_FEATURES or not task.has_exact_times:
        return None
    if len(task.ids) * (1 if task.has_identical_machines else task.machines) > Parameters.most_lengths:
        return None
    if (measure := sole_objective(task)) is None or not is_makespan(measure):
        return None
    grid, cost = Grid(task), next(iter(measure.costs.values()))
    return cost.at(grid.time(min(grid.release[job] for job in measure.costs) + load_bound(grid, list(measure.costs))))


def identical_bound(lengths: Iterable[int], machines: int) -> int:
    """The average load, and a count of the longest jobs (after Haouari, Gharbi and Jemmali, 2006).

    Among q m + r jobs the r machines that have the most hold at least r (q + 1), and at best the shortest ones.
    """
    totals = [0, *accumulate(sorted(lengths, reverse=True))]
    bound = -(-totals[-1] // machines)
    for count in range(1, len(totals)):
        rounds, rest = divmod(count - 1, machines)
        fullest = rest + 1
        bound = max(bound, -((totals[count - fullest * (rounds + 1)] - totals[count]) // fullest))
    return bound


def load_bound(grid: Grid, jobs: Sequence[int]) -> int:
    """A tick before which these jobs cannot all be done, on P, Q or R machines."""
    if not grid.task.features <= _LOAD_BOUND_FEATURES:
        return 0
    if grid.task.has_identical_machines:
        return identical_bound((grid.length(job, 0) for job in jobs), grid.machines)
    rows = [list(grid.operations[job][0].values()) for job in jobs]
    return max(max(map(min, rows)), _weighted_average(rows))


def _weighted_average(rows: list[list[int]]) -> int:
    """No weighted mean of the loads is above the largest, and each job adds to it at least its least weighted length.

    The first weights are the machines' speeds over all jobs. Then those of overfull machines rise.
    """
    totals = [max(1, sum(column)) for column in zip(*rows)]
    weights = [Parameters.precision * max(totals) // total for total in totals]
    bound = 0
    affordable = 1 + Parameters.most_lengths_in_all_rounds // (len(rows) * len(totals))
    for step in range(min(Parameters.most_rounds, affordable)):
        loads = [0] * len(weights)
        for row in rows:
            shares = list(map(mul, weights, row))
            machine = shares.index(min(shares))
            loads[machine] += row[machine]
        bound = max(bound, -(-sum(map(mul, weights, loads)) // sum(weights)))
        if max(loads) <= bound:
            break
        scale = (step + 4) * max(loads)
        weights = [weight + weight * (load - bound) // scale or 1 for weight, load in zip(weights, loads)]
    return bound


def preemptive_lateness(release: list[int], length: list[int], due: list[int]) -> tuple[int, int]:
    """The least maximum lateness if jobs may be interrupted (Horn, 1974), and the due date of a job that has it."""
    waiting = sorted(range(len(release)), key=release.__getitem__, reverse=True)
    at_hand: list[tuple[int, int]] = []
    time = release[waiting[-1]]
    worst = time - due[waiting[-1]], due[waiting[-1]]
    while waiting or at_hand:
        if not at_hand:
            time = max(time, release[waiting[-1]])
        while waiting and release[waiting[-1]] <= time:
            job = waiting.pop()
            heappush(at_hand, (due[job], length[job]))
        own_due, left = heappop(at_hand)
        if waiting and time + left > (arrival := release[waiting[-1]]):
            heappush(at_hand, (own_due, time + left - arrival))
            time = arrival
        else:
            time += left
            if time - own_due > worst[0]:
                worst = time - own_due, own_due
    return worst


def preemptive_bound(task: Task) -> Number | None:
    """For a maximum of lines with one slope, such as Lmax, Cmax or Fmax, or of Tmax, which ends in such lines."""
    if not task.features <= _PREEMPTIVE_BOUND_FEATURES or len(task.objectives) != 1 or not task.has_exact_times:
        return None
    (measure,), lengths = task.objectives, task.times.base
    if not is_lateness(measure):
        return None
    lines = [cost.lines[-1] for cost in measure.costs.values()]
    slope = lines[0].slope
    columns = (
        [task.release[job] for job in measure.costs],
        [lengths[job] for job in measure.costs],
        [divide(-line.intercept, slope) for line in lines],
    )
    ticks = common_denominator(time for column in columns for time in column)
    lateness, _ = preemptive_lateness(*([int(time * ticks) for time in column] for column in columns))
    return divide(slope * lateness, ticks)
