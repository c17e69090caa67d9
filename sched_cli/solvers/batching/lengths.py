"""Parallel batches of jobs that are alike in length."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise

from sched_cli.model.task import Task
from sched_cli.solvers.support.conditions.linear_times import relative_growth, stays_shorter

NEEDS_ONE_ORDER_OF_LENGTH = "it needs jobs whose order of length is the same at every start"


def grouped(jobs: Iterable[int], key: Callable[[int], Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for job in jobs:
        groups.setdefault(key(job), []).append(job)
    return list(groups.values())


def kinds_by_length(task: Task, jobs: Iterable[int]) -> list[list[int]] | None:
    """The jobs of each kind from the shortest to the longest; None if that order changes with the start."""
    assert task.batches is not None
    (base, rate, _), start = task.times, task.start
    if not any(rate):
        return grouped(sorted(jobs, key=base.__getitem__), task.batches.kind.__getitem__)
    order = sorted(jobs, key=lambda job: (base[job] + rate[job] * start, rate[job]))
    kinds = grouped(order, task.batches.kind.__getitem__)
    return kinds if all(stays_shorter(task, *pair) for kind in kinds for pair in pairwise(kind)) else None


def full_batches(task: Task, kinds: Iterable[Sequence[int]]) -> list[Sequence[int]]:
    """Each kind cut into full batches from its last job back. A batch lists its jobs in that order."""
    assert task.batches is not None
    room = int(task.batches.capacity or len(task.ids))
    kinds = [kind[::-1] for kind in kinds]
    return [kind[first : first + room] for kind in kinds for first in range(0, len(kind), room)]


def in_quickest_order(task: Task, batches: Iterable[Sequence[int]]) -> list[Sequence[int]]:
    """Batches that each begin with their longest job, in the order in which they all end soonest."""
    return sorted(batches, key=lambda batch: relative_growth(task, batch[0], task.setup_time(batch[0])), reverse=True)
