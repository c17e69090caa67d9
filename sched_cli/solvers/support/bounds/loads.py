"""Lower bounds on the load of the fullest of P, Q or R machines. They hold whatever else restricts the schedule."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import mul

from sched_cli.model.numbers import Number
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import is_makespan, sole_objective
from sched_cli.solvers.support.grid import Grid

_MACHINES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES}
_RELAXED = {Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}
_MOST_LENGTHS = 50_000  # of jobs, on machines that differ
_PRECISION = 2**20  # of the machines' weights
_MOST_ROUNDS, _MOST_LENGTHS_IN_ALL_ROUNDS = 60, 300_000


def makespan_bound(task: Task) -> Number | None:
    """For a maximum in which all jobs have one cost."""
    if task.machines == 1 or not task.features <= _MACHINES | _RELAXED or not task.has_exact_times:
        return None
    if len(task.ids) * (1 if task.has_identical_machines else task.machines) > _MOST_LENGTHS:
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
    if grid.are_identical:
        return identical_bound((grid.length(job, 0) for job in jobs), grid.machines)
    rows = [[length for _, length in grid.visits[job]] for job in jobs]
    return max(max(map(min, rows)), _weighted_average(rows))


def _weighted_average(rows: list[list[int]]) -> int:
    """No weighted mean of the loads is above the largest, and each job adds to it at least its least weighted length.

    The first weights are the machines' speeds over all jobs. Then those of overfull machines rise.
    """
    totals = [max(1, sum(column)) for column in zip(*rows)]
    weights = [_PRECISION * max(totals) // total for total in totals]
    bound = 0
    for step in range(min(_MOST_ROUNDS, 1 + _MOST_LENGTHS_IN_ALL_ROUNDS // (len(rows) * len(totals)))):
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
