"""When jobs of equal length should start, if the order of their priorities is known.

Let y(t) count the starts up to time t. Each goes to the most urgent job that is released. The k most urgent jobs then
leave u_k(t) of them to others: the greatest y(s) - released_k(s) for s up to t, or 0. The cost is linear in y and u,
and every constraint bounds a difference of two of them (Dürr and Hurand, 2011). From the earliest starts, it is
therefore enough to lower by 1, again and again, the smallest set that gains most (Kolmogorov and Shioura, 2009). That
set is a minimum cut.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.closures import best_closure
from sched_cli.solvers.support.kernels import Array


class Priority(NamedTuple):
    """Jobs that cost `weight` for each tick by which they start after `latest`."""

    latest: int
    weight: int
    releases: list[int]


class _Cells(NamedTuple):
    """The times at which one u_k bears on the cost or can reach a new height."""

    times: Array  # indices in the grid
    released: Array
    prices: Array


def best_starts(
    priorities: Sequence[Priority], earliest: list[int], length: int, machines: int, budget: Budget
) -> list[int]:
    """The most urgent priority comes first, and its slope is at no time below that of the next."""
    releases = np.unique([time for priority in priorities for time in priority.releases])
    grid = np.unique(releases[:, None] + length * np.arange(-(-len(earliest) // machines)))
    rows = list(_cells(priorities, grid, budget))
    prices, before = -_rises(priorities[0], grid), np.searchsorted(grid, grid - length, side="right") - 1
    started = np.searchsorted(earliest, grid, side="right")
    while len(lowered := _best_to_lower(started, prices, before, machines, rows)):
        budget.check()
        started[lowered] -= 1
    return list(np.repeat(grid, np.diff(started, prepend=0)).tolist())


def _rises(priority: Priority, grid: Array) -> Array:
    """What a job's cost gains from each time of the grid to the next."""
    rises: Array = priority.weight * np.diff(np.maximum(grid, priority.latest), append=max(grid[-1], priority.latest))
    return rises


def _cells(priorities: Sequence[Priority], grid: Array, budget: Budget) -> Iterator[_Cells]:
    releases: list[int] = []
    for priority, following in pairwise(priorities):
        budget.check()
        releases = sorted(releases + priority.releases)
        prices, released = (
            _rises(priority, grid) - _rises(following, grid),
            np.searchsorted(releases, grid, side="right"),
        )
        matters = np.logical_or.accumulate(prices[::-1] > 0)[::-1]
        times = np.flatnonzero(matters & ((prices > 0) | (np.diff(released, append=0) > 0)))
        yield _Cells(times, released[times], prices[times])


def _best_to_lower(started: Array, prices: Array, before: Array, machines: int, rows: Sequence[_Cells]) -> Array:
    """The times whose y is in that set. Nodes are the y and then the u; an arc means that one drags the other down."""
    count, gains = len(started), [prices]
    is_fixed = [(started == 0) | (np.arange(count) == count - 1)]
    level = np.flatnonzero(np.diff(started) == 0)
    full = np.flatnonzero((before >= 0) & (started - started[before] == machines))
    tails, heads = [level + 1, before[full]], [level, full]
    for times, released, own_prices in rows:
        surplus = started[times] - released
        left = np.maximum.accumulate(np.maximum(surplus, 0))
        level, reached = np.flatnonzero(np.diff(left) == 0), np.flatnonzero(surplus == left)
        tails, heads = [*tails, count + level + 1, count + reached], [*heads, count + level, times[reached]]
        gains.append(own_prices)
        is_fixed.append(left == 0)
        count += len(times)
    closure = best_closure(*map(np.concatenate, (gains, tails, heads, is_fixed)))
    lowered: Array = closure[closure < len(started)]
    return lowered
