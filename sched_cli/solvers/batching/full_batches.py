"""Makespans on a parallel-batching machine, by the full-batch longest-processing-time rule."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, permutations

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.batching.chains import grouped
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.support.conditions.criteria import is_makespan, measures_of
from sched_cli.solvers.support.conditions.order_free import are_proportional, relative_growth, stays_shorter
from sched_cli.solvers.support.values import keeps_limits
from sched_cli.timing.timetables import batch_timetable

_MOST_MAKESPANS = 4
NEEDS_ONE_ORDER_OF_LENGTH = "it needs jobs whose order of length is the same at every start"


class FullBatches(Solver):
    """Fill each kind's batches with its longest jobs first: no batching has fewer batches, or a shorter k-th longest.

    Several makespans end in some order, and where the order of batches does not change their total time, nothing is
    lost by serving them one after another. Every order is tried.
    """

    name = "full-batches"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Miao (2014); Tang et al. (2017)"
    conditions = (
        "Parallel batches with any capacity, and times that are fixed or linear in the start; any goal over up to "
        f"{_MOST_MAKESPANS} makespans of agents that do not mix. Several makespans need fixed times or b_j(a+bt)."
    )
    handles = frozenset({Feature.PARALLEL_BATCHES, Feature.CAPACITY, Feature.SETUPS, Feature.LINEAR_TIMES})

    def misfit(self, task: Task) -> str | None:
        if task.batches is None:
            return "it needs parallel batches"
        measures = measures_of(task)
        if len(measures) > _MOST_MAKESPANS or not all(map(is_makespan, measures)):
            return f"it takes only makespans, and at most {_MOST_MAKESPANS}"
        if (kinds := kinds_by_length(task, task.jobs)) is None:
            return NEEDS_ONE_ORDER_OF_LENGTH
        for kind in kinds:
            if len({(task.setup[job], *(job in measure.costs for measure in measures)) for job in kind}) > 1:
                return "it needs the jobs that may share a batch to have the same agents and setup"
        base, rate, _ = task.times
        with_setup = [base[job] + task.setup_time(job) * (1 + rate[job]) for job in task.jobs]
        if len(measures) > 1 and not are_proportional(with_setup, rate):
            return "with several makespans it needs fixed times, or b_j(a+bt) without setups"
        return None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        batches = quickest_batches(task)
        schedules = []
        for served in permutations(measures_of(task)):
            budget.check()
            order = sorted(batches, key=lambda batch: [batch[0] not in measure.costs for measure in served])
            schedules.append(batch_timetable(task, [order]))
        kept = [schedule for schedule in schedules if not task.limits or keeps_limits(task, schedule)]
        return optimal(*kept, floating=type(schedules[0][-1].end) is float)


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


def quickest_batches(task: Task) -> list[Sequence[int]]:
    """Full batches that each begin with their longest job, in the order in which they all end soonest."""
    batches = full_batches(task, kinds_by_length(task, task.jobs) or ())
    return sorted(batches, key=lambda batch: relative_growth(task, batch[0], task.setup_time(batch[0])), reverse=True)
