"""A rough order of the jobs and rough prices for the limits, from which the ascent starts."""

import numpy as np

from sched_cli.solvers.exact.time_indexed.grid import Grid
from sched_cli.solvers.kernels.compiling import Array

_OCTAVES = 8  # a limit's price is sought within this range around the ratio of the criteria's sizes
_HALVINGS = 8


def first_guess(grid: Grid) -> tuple[list[int], Array]:
    """Raise each limit's price in turn, until a greedy order just keeps that limit."""
    factors = np.zeros(len(grid.costs))
    factors[0] = 1
    for criterion in range(1, len(factors)):
        if _keeps_limit(grid, factors, criterion):
            continue
        usual = (1 + grid.largest[0]) / (1 + grid.largest[criterion])
        low, high = -float(_OCTAVES), float(_OCTAVES)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            factors[criterion] = usual * 2**middle
            low, high = (low, middle) if _keeps_limit(grid, factors, criterion) else (middle, high)
    return _greedy_order(grid, factors), factors[1:]


def _keeps_limit(grid: Grid, factors: Array, criterion: int) -> bool:
    order = _greedy_order(grid, factors)
    return bool(grid.costs[criterion, order, np.cumsum(grid.length[order])].sum() <= grid.ceilings[criterion])


def _greedy_order(grid: Grid, factors: Array) -> list[int]:
    """From the back: of the jobs that may end there, the one that gains least for its length by ending sooner."""
    left, time, order = np.arange(grid.idle)[::-1], int(grid.length[:-1].sum()), []
    while len(left):
        gain = factors @ (grid.costs[:, left, time] - grid.costs[:, left, time - grid.length[left].max()])
        job = left[np.lexsort((gain / grid.length[left], np.maximum(time - grid.deadline[left], 0)))[0]]
        order.append(int(job))
        left, time = left[left != job], time - grid.length[job]
    return order[::-1]
