"""Jobs of equal length on uniform machines, placed from the last slot to the first."""

from collections.abc import Iterator, Mapping
from heapq import heappop, heappush

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.conditions.criteria import sole_objective, weights_of
from sched_cli.solvers.contract import Outcome, infeasible, optimal
from sched_cli.solvers.rules.parallel.slots import Slots, SlotSolver


class EqualJobs(SlotSolver):
    """The last free slot takes, of the jobs whose deadlines allow it, the cheapest there or, for a sum, the lightest.

    Any other choice can trade places with that job, which only makes the other one earlier.
    """

    name = "equal-jobs"
    method = Method.POLYNOMIAL
    running_time = "O(n^2), or O(n log n) for linear costs"
    source = "Agnetis et al. (2014), 5.3; Dessouky et al. (1990)"
    conditions = "Equal jobs on P or Q machines; a maximum or a weighted completion time, under bounds on maxima."

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        measure = sole_objective(task)
        if task.goal is Goal.FEASIBILITY or (measure and not (measure.is_sum and weights_of(measure) is None)):
            return None
        return "it needs one maximum or one sum of linear costs as the objective"

    def work(self, task: Task) -> float:
        is_sorting = all(_fixed_ranks(measure) is not None for measure in task.merged_objectives)
        return 50 * len(task.ids) * (20 if is_sorting else len(task.ids))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        slots = Slots(task)
        if reason := slots.shortage():
            return infeasible(reason)
        order = sorted(task.jobs, key=slots.reach.__getitem__)
        # Making the bounded maxima as small as the objective allows saves a sweep most of its steps.
        for measure in (*task.merged_objectives, *(limit.measure for limit in task.limits)):
            ranks = _fixed_ranks(measure)
            order = _by_cost(slots, measure, budget) if ranks is None else _by_rank(slots, ranks)
            if measure.is_sum:
                break
            value = max(measure.costs[job].at(end) for job, end in zip(order, slots.ends) if job in measure.costs)
            for job, cost in measure.costs.items():
                slots.reach[job] = min(slots.reach[job], slots.count_within(cost.deadline(value)))
        return optimal(slots.schedule(order))


def _fixed_ranks(measure: Measure) -> Mapping[int, Number] | None:
    """Which job is the better one to end last, where that is the same at all times: the one of lower rank."""
    if (weights := weights_of(measure)) is None or measure.is_sum:
        return weights
    if len(weights) < len(measure.costs) or len(set(weights.values())) > 1:
        return None
    return {job: cost.lines[0].intercept for job, cost in measure.costs.items()}


def _newly_allowed(slots: Slots) -> Iterator[tuple[Number, list[int]]]:
    """Each slot's end from the last to the first, with the jobs that can use no later one."""
    jobs: list[list[int]] = [[] for _ in slots.ends]
    for job, reach in enumerate(slots.reach):
        jobs[reach - 1].append(job)
    return zip(reversed(slots.ends), reversed(jobs))


def _by_rank(slots: Slots, ranks: Mapping[int, Number]) -> list[int]:
    allowed: list[tuple[Number, int]] = []
    backwards = []
    for _, jobs in _newly_allowed(slots):
        for job in jobs:
            heappush(allowed, (ranks.get(job, -INFINITY), -job))
        backwards.append(-heappop(allowed)[1])
    return backwards[::-1]


def _by_cost(slots: Slots, measure: Measure, budget: Budget) -> list[int]:
    """Any job will do that does not raise the maximum so far."""
    costs = measure.costs
    highest: Number = -INFINITY
    allowed: list[int] = []
    indifferent: list[int] = []
    backwards = []
    for end, jobs in _newly_allowed(slots):
        budget.check()
        for job in jobs:
            (allowed if job in costs else indifferent).append(job)
        if not indifferent and costs[allowed[-1]].at(end) > highest:
            cost_here = {job: costs[job].at(end) for job in allowed}
            allowed.sort(key=cost_here.__getitem__, reverse=True)
            highest = max(highest, cost_here[allowed[-1]])
        backwards.append((indifferent or allowed).pop())
    return backwards[::-1]
