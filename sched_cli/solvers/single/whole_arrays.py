"""Arrays of whole numbers, for the dynamic programs that numpy runs."""

from dataclasses import replace

import numpy as np

from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.grid import WholeCost
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.mode import LARGEST_WHOLE
from sched_cli.solvers.support.kernels.tables import Tables


def whole_type(largest: int) -> type:
    """The fastest type of array that holds every integer up to this size."""
    return np.int32 if largest < 2**31 else np.int64 if largest <= LARGEST_WHOLE else object


def whole_tables(task: Task, budget: Budget) -> Tables:
    """A task with fixed times, scaled to Python's integers."""
    return Tables(task, replace(budget, path="interpreted"), 0)


def union(one: Array, other: Array) -> Array:
    """Of two sorted arrays, in linear time: a stable sort merges their runs."""
    both = np.concatenate([one, other])
    both.sort(kind="stable")
    return np.append(both[:1], both[1:][both[1:] != both[:-1]])


def cost_by_tick(cost: WholeCost, horizon: int) -> Array:
    """The cost of ending at each tick from 0 to the horizon. It must fit 64 bits."""
    ticks = np.arange(horizon + 1, dtype=np.int64)
    values: Array = cost.slope * ticks + cost.intercept
    for tick, slope, jump in cost.kinks:
        values[tick + 1 :] += jump + slope * (ticks[tick + 1 :] - tick)
    return values
