"""Lawler's (1973) backward rule for a maximum cost with precedence and deadlines, in O(n^2 log n)."""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush
from typing import Any, NamedTuple

from sched_cli.model.cost import Cost, Deadline
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, sortable
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.single.rules import OrderFreeRule
from sched_cli.solvers.support.conditions.agreeable import agreeable_order, urgency
from sched_cli.solvers.support.conditions.criteria import measures_of
from sched_cli.solvers.support.conditions.due_jobs import by_deadline, missed_deadline
from sched_cli.solvers.support.conditions.order_free import (
    JOBS_BETWEEN_CHECKS,
    NEEDS_ORDER_FREE_LAW,
    ORDER_FREE_LAWS,
    Load,
    order_free_load,
)


class Lawler(OrderFreeRule):
    """Of the jobs that may go last, the one that costs least there does: moving it to the end delays no other."""

    name = "lawler"
    running_time = "O(n^2 log n), or O(n log n) for Cmax, Lmax, Tmax and feasibility"
    source = "Lawler (1973); Hoogeveen (1996) for fronts"
    conditions = f"A max criterion or none, with precedence, deadlines and bounds on max criteria; {ORDER_FREE_LAWS}."
    handles = OrderFreeRule.handles | {Feature.PRECEDENCE}

    def misfit(self, task: Task) -> str | None:
        if any(measure.is_sum for measure in measures_of(task)):
            return "it needs max criteria only"
        if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY) or len(task.objectives) > 1:
            return "it minimises one criterion"
        return None if order_free_load(task) else NEEDS_ORDER_FREE_LAW

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        """Each run gives a nondominated point, and a fixed number of max criteria have polynomially many."""
        return not any(measure.is_sum for measure in front.objectives)

    def order(self, task: Task, load: Load, budget: Budget) -> list[int] | str:
        deadlines, measure = task.deadlines, next(iter(task.objectives), None)
        preference = _cheapest_last(task, measure) if measure else Preference([0] * len(task.ids))
        filled = fill_backward(task, load, deadlines, preference, budget)
        # Strict limits come from a sweep, which would otherwise lower them through many dominated points.
        for limit in task.limits:
            if measure and limit.strict and isinstance(filled, Filled):
                deadlines, measure = _deadlines_that_keep(deadlines, measure, filled), limit.measure
                filled = fill_backward(task, load, deadlines, _cheapest_last(task, measure), budget)
        return filled if isinstance(filled, str) else filled.order


class Preference(NamedTuple):
    """Which job goes last: one of the lowest rank, and among those one that keeps the greatest of the costs least."""

    rank: Sequence[int]  # by job
    costs: Mapping[int, Cost] | None = None


class Filled(NamedTuple):
    order: list[int]
    ends: list[Number]  # by job


def fill_backward(
    task: Task, load: Load, deadlines: Sequence[Deadline], preference: Preference, budget: Budget
) -> Filled | str:
    """From the last position back, place the preferred job of those that may end there; a string says why none may.

    A job may end there if it meets its deadline and all its successors are placed. The load starts empty, and ends so.
    """
    for job in task.jobs:
        load.add(job)
    predecessors: defaultdict[int, list[int]] = defaultdict(list)
    obstacles = [1] * len(task.ids)  # the deadline, and each successor
    for before, after in task.precedence:
        predecessors[after].append(before)
        obstacles[before] += 1
    rank, costs = preference
    candidates = _RankedCandidates(rank) if costs is None else _CostedCandidates(rank, costs, budget)
    due_earlier = by_deadline(task.jobs, deadlines)  # jobs that cannot end as late as the current position
    order: list[int] = []
    ends = [task.start] * len(task.ids)
    cleared: list[int] = []  # a job for each obstacle that has just gone
    for placed in task.jobs:
        end = load.end
        while due_earlier and deadlines[due_earlier[-1]].admits(end):
            cleared.append(due_earlier.pop())
        while cleared:
            job = cleared.pop()
            obstacles[job] -= 1
            if not obstacles[job]:
                candidates.add(job)
        if not candidates.heap:
            culprit = next(job for job in reversed(due_earlier) if obstacles[job] == 1)
            return missed_deadline(task, culprit, len(ends) - placed - 1, end)
        job = candidates.take(end)
        order.append(job)
        ends[job] = end
        load.remove(job)
        cleared += predecessors.get(job, ())
        if not len(order) % JOBS_BETWEEN_CHECKS:
            budget.check()
    return Filled(order[::-1], ends)


class _RankedCandidates:
    """The jobs that may go last."""

    def __init__(self, rank: Sequence[int]) -> None:
        self.rank, self.jobs = rank, len(rank)
        self.heap: list[int] = []  # (rank, -job) packed into one integer, which is faster than a pair

    def add(self, job: int) -> None:
        heappush(self.heap, (self.rank[job] + 1) * self.jobs - 1 - job)

    def take(self, end: Number) -> int:
        return self.jobs - 1 - heappop(self.heap) % self.jobs


class _CostedCandidates:
    """The jobs that may go last, where costs decide among those of one rank.

    Any job will do that costs no more than one already placed. So each rank keeps the order of the last time that its
    costs were compared, and compares them again only when its first job is too costly.
    """

    def __init__(self, rank: Sequence[int], costs: Mapping[int, Cost], budget: Budget) -> None:
        self.rank, self.costs, self.budget = rank, costs, budget
        self.heap: list[int] = []  # of the ranks that have a queue
        self.queues: dict[int, deque[int]] = {}
        self.greatest: Number = -INFINITY  # of the costs of the jobs that are placed

    def add(self, job: int) -> None:
        if (rank := self.rank[job]) not in self.queues:
            self.queues[rank] = deque()
            heappush(self.heap, rank)
        if job in self.costs:
            self.queues[rank].append(job)
        else:
            self.queues[rank].appendleft(job)

    def take(self, end: Number) -> int:
        costs, queue = self.costs, self.queues[self.heap[0]]
        if queue[0] in costs and costs[queue[0]].at(end) > self.greatest:
            self.budget.check()
            queue = self.queues[self.heap[0]] = deque(sorted(queue, key=_cost_at(costs, end)))
            self.greatest = max(self.greatest, costs[queue[0]].at(end))
        if len(queue) == 1:
            del self.queues[heappop(self.heap)]
        return queue.popleft()


def _cost_at(costs: Mapping[int, Cost], end: Number) -> Callable[[int], Any]:
    """A key for jobs. Under deterioration an end has thousands of digits, and exact comparisons are slow."""
    return (lambda job: costs[job].at(end)) if type(end) is int else lambda job: sortable(costs[job].at(end))


def _cheapest_last(task: Task, measure: Measure) -> Preference:
    """Where the costs never cross, their order is known beforehand."""
    rank, priorities = [0] * len(task.ids), urgency(task, measure)
    if priorities is None or (order := agreeable_order(task.jobs, priorities)) is None:
        return Preference(rank, measure.costs)
    for place, job in enumerate(reversed(order)):
        rank[job] = place
    return Preference(rank)


def _deadlines_that_keep(deadlines: Sequence[Deadline], measure: Measure, filled: Filled) -> list[Deadline]:
    """The deadlines that also keep the measure at the value that it has."""
    value, tighter = measure.value(filled.ends), list(deadlines)
    for job, cost in measure.costs.items():
        tighter[job] = min(tighter[job], cost.deadline(value))
    return tighter
