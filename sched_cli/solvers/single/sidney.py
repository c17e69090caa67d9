"""sum wC on one machine under any precedence, by Sidney's (1975) decomposition."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sched_cli.model.numbers import Number, common_unit, divide, simplify
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver
from sched_cli.solvers.single.rules import optimal_order
from sched_cli.solvers.support.conditions.criteria import sole_objective, weights_of

_LARGEST_GAIN = 2**60
_MOST_JOBS_IN_BLOCK = 120  # each takes a few levels of recursion
_STEPS_PER_JOB, _BYTES_PER_JOB = 500_000, 100

_Jobs = frozenset[int]


class Sidney(Solver):
    """Of the sets that could go first, one with the greatest weight for its length does. What is left splits again.

    A block that does not split tries each job as its first, after which it mostly does.
    """

    name = "sidney"
    method = Method.EXPONENTIAL
    running_time = "O(n) minimum cuts, and exponential only in the largest block"
    source = "Sidney (1975); Picard and Queyranne (1982)"
    conditions = "A weighted completion time under any precedence, without bounds."
    handles = frozenset({Feature.PRECEDENCE})
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        measure, lengths = sole_objective(task), task.times.base
        if task.limits or not (measure and measure.is_sum) or (weights := weights_of(measure)) is None:
            return "it needs one sum of linear costs as the objective, and no bound"
        if not task.has_exact_times:
            return NEEDS_EXACT_TIMES
        largest = divide(sum(lengths), common_unit(lengths)) * divide(
            sum(weights.values()), common_unit(weights.values())
        )
        return None if largest < _LARGEST_GAIN else "its numbers have too many digits"

    def work(self, task: Task) -> float:
        return _STEPS_PER_JOB * len(task.ids)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        search = _Search(task, budget)
        blocks = list(search.blocks(frozenset(task.jobs)))
        with suppress(OutOfTime, MemoryError):
            for block in sorted(blocks, key=len):
                search.best(block)
        whole = _in_a_row([search.known.get(block) or search.relaxed(block) for block in blocks])
        if len(whole.jobs) == len(task.ids):
            return optimal_order(task, whole.jobs)
        at_start = task.merged_objectives[0].value([task.start] * len(task.ids))
        return Outcome(bound=simplify(at_start + whole.cost * search.unit))


class _Run(NamedTuple):
    """Jobs in a row, from time 0."""

    cost: int
    weight: int
    length: int
    jobs: list[int]


def _in_a_row(runs: list[_Run]) -> _Run:
    cost = length = 0
    for run in runs:
        cost, length = cost + run.cost + length * run.weight, length + run.length
    return _Run(cost, sum(run.weight for run in runs), length, [job for run in runs for job in run.jobs])


class _Search:
    """It counts in whole numbers, of which a cost's 1 is `unit`."""

    def __init__(self, task: Task, budget: Budget) -> None:
        weights, lengths = weights_of(task.merged_objectives[0]) or {}, task.times.base
        price, tick = common_unit(weights.values()), common_unit(lengths)
        pairs = [(int(weights.get(job, 0) // price), int(lengths[job] // tick)) for job in task.jobs]
        self._alone = [_Run(weight * length, weight, length, [job]) for job, (weight, length) in enumerate(pairs)]
        self._before, self._budget = task.predecessors, budget
        self.known = {frozenset(run.jobs): run for run in self._alone}
        self.unit: Number = price * tick

    def blocks(self, jobs: _Jobs) -> Iterator[_Jobs]:
        """In their order. No set that could begin a block has a greater ratio than the whole block."""
        waiting = [jobs]
        while waiting:
            self._budget.check()
            if (jobs := waiting.pop()) in self.known or not (first := self._first_part(jobs)):
                yield jobs
            else:
                waiting += jobs - first, first

    def best(self, block: _Jobs) -> _Run:
        if block not in self.known:
            if len(block) > _MOST_JOBS_IN_BLOCK:
                raise MemoryError
            self._budget.reserve(_BYTES_PER_JOB * len(block) * len(self.known))
            rests = ((job, self.blocks(block - {job})) for job in self._free(block))
            self.known[block] = min(_in_a_row([self._alone[job], *map(self.best, rest)]) for job, rest in rests)
        return self.known[block]

    def relaxed(self, block: _Jobs) -> _Run:
        """Without its jobs. By any time, at most that share of the block's weight has been worked off."""
        runs = [self._alone[job] for job in block]
        _, weight, length, _ = _in_a_row(runs)
        return _Run((weight * length + sum(run.cost for run in runs) + 1) // 2, weight, length, [])

    def _free(self, jobs: _Jobs) -> list[int]:
        return [job for job in sorted(jobs) if jobs.isdisjoint(self._before.get(job, ()))]

    def _first_part(self, jobs: _Jobs) -> _Jobs:
        """A part of them that some best order begins with, or none."""
        import numpy as np

        from sched_cli.solvers.support.closures import best_closure

        places = {job: place for place, job in enumerate(jobs)}
        _, weight, length, listed = _in_a_row(runs := [self._alone[job] for job in places])
        gains = [run.weight * length - run.length * weight for run in runs]
        if not any(gains):  # then every order costs the same
            return frozenset(self._free(jobs)[:1])
        arcs = [(places[job], places[other]) for job in jobs for other in self._before.get(job, ()) if other in jobs]
        tails, heads = np.array(arcs, dtype=np.int64).reshape(-1, 2).T
        return frozenset(listed[place] for place in best_closure(np.array(gains), tails, heads))
