"""Weighted completion time plus compression cost, by branch and bound over which jobs to compress."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, common_denominator, divide
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.preemption.conditions import LinearCosts, linear_costs, misfit_for_linear_costs, shortest_lengths
from sched_cli.solvers.preemption.timetables import in_order_of_completion
from sched_cli.solvers.support.values import is_good_enough, objective_of

_MOST_JOBS = 2000


class AllOrNothing(Solver):
    """In any order the cost is linear in a job's compression, so in some optimum each job is short or long in full.

    Smith's rule then orders the jobs, and a pair costs min(w_i p_j, w_j p_i). The search starts with all jobs short.
    Lengthening one job never makes it cheaper to lengthen another. So a job that gains nothing from being long now
    stays short, one that gains even if all the others are long is long, and the single gains add up to a bound.
    """

    name = "all-or-nothing"
    method = Method.EXPONENTIAL
    running_time = "O(2^n n^2)"
    source = "Vickson (1980); Smith (1956)"
    conditions = f"One machine; sum wC + sum cx without bounds or release dates; at most {_MOST_JOBS:,} jobs."
    handles = frozenset({Feature.COMPRESSION})
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if objection := misfit_for_linear_costs(task):
            return objection
        return f"it takes at most {_MOST_JOBS:,} jobs" if len(task.ids) > _MOST_JOBS else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        costs = linear_costs(task)
        assert costs is not None
        ticks = common_denominator([*task.times.base, *task.most_compression])
        units = common_denominator([*costs.weights, *costs.prices])
        gains, overlaps = _interactions(task, costs, ticks, units, budget)
        all_short = objective_of(task, _smith(task, costs.weights, ()))
        root = _reduced(_Node(0, (), gains), overlaps)
        best, stack = root, [root]

        def objective(gain: int) -> Number:
            return all_short - divide(gain, ticks * units)

        def bound() -> Number:
            return objective(max([best.gain, *(node.most_gain for node in stack)]))

        while stack and not budget.expired():
            if budget.epsilon and is_good_enough(objective(best.gain), bound(), budget.epsilon):
                break
            node = stack.pop()
            best = max(best, node, key=lambda node: node.gain)
            if node.most_gain > best.gain:
                stack += _branches(node, overlaps)
        return Outcome([_smith(task, costs.weights, best.long)], proved=not stack, bound=bound())


class _Node(NamedTuple):
    gain: int  # over compressing every job
    long: tuple[int, ...]
    gains: dict[int, int]  # what each undecided job would add

    @property
    def most_gain(self) -> int:
        """No node below it gains more."""
        return self.gain + sum(self.gains.values())

    def lengthening(self, job: int, overlaps: list[list[int]]) -> "_Node":
        gains = {other: gain - overlaps[job][other] for other, gain in self.gains.items() if other != job}
        return _Node(self.gain + self.gains[job], (*self.long, job), gains)


def _branches(node: _Node, overlaps: list[list[int]]) -> Iterator[_Node]:
    job = max(node.gains, key=node.gains.__getitem__)
    yield _reduced(node._replace(gains={other: gain for other, gain in node.gains.items() if other != job}), overlaps)
    yield _reduced(node.lengthening(job, overlaps), overlaps)


def _reduced(node: _Node, overlaps: list[list[int]]) -> _Node:
    """The node with every job decided that needs no branching."""
    while True:
        gains = {job: gain for job, gain in node.gains.items() if gain > 0}
        node = node._replace(gains=gains)
        if not (sure := [job for job, gain in gains.items() if gain >= sum(map(overlaps[job].__getitem__, gains))]):
            return node
        for job in sure:
            node = node.lengthening(job, overlaps)


def _interactions(
    task: Task, costs: LinearCosts, ticks: int, units: int, budget: Budget
) -> tuple[dict[int, int], list[list[int]]]:
    """What each job gains if it alone is long, and how much less two gain together."""
    w, c = ([int(rate * units) for rate in column] for column in costs)
    short, long = ([int(time * ticks) for time in column] for column in (shortest_lengths(task), task.times.base))
    gains, overlaps = {}, []
    for i in task.jobs:
        budget.check()
        # What making job i long adds to its pair with each short job, and with each long one.
        if_short = [min(w[j] * long[i], w[i] * short[j]) - min(w[j] * short[i], w[i] * short[j]) for j in task.jobs]
        if_long = [min(w[j] * long[i], w[i] * long[j]) - min(w[j] * short[i], w[i] * long[j]) for j in task.jobs]
        if_short[i] = if_long[i] = w[i] * (long[i] - short[i])
        gains[i] = c[i] * (long[i] - short[i]) - sum(if_short)
        overlaps.append([both - one for both, one in zip(if_long, if_short)])
    return gains, overlaps


def _smith(task: Task, weights: Sequence[Number], long: Sequence[int]) -> Schedule:
    cuts = list(task.most_compression)
    for job in long:
        cuts[job] = 0
    ratios = [divide(p - cut, w) if w else INFINITY for p, cut, w in zip(task.times.base, cuts, weights)]
    return in_order_of_completion(task, sorted(task.jobs, key=ratios.__getitem__), cuts)
