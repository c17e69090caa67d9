"""Unbounded parallel batches, by a dynamic program that adds batches from the first to the last."""

from functools import lru_cache
from typing import NamedTuple

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.batching.chains import (
    Chain,
    Urgency,
    grouped,
    has_few_labels,
    in_blocks,
    kind_and_setup,
    method_on,
    positions,
)
from sched_cli.solvers.batching.full_batches import NEEDS_ONE_ORDER_OF_LENGTH, kinds_by_length
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.support.conditions.agreeable import agreeable_order
from sched_cli.solvers.support.conditions.criteria import criteria_of, is_makespan, measures_of

_STEPS_PER_LABEL = 10


class Prefixes(NamedTuple):
    """The chains whose prefixes are the states."""

    kinds: list[list[Chain]]  # a batch takes blocks from any chains of one kind
    rank: list[int]  # by job; of two jobs of one kind, that of higher rank is never shorter

    @property
    def chains(self) -> list[Chain]:
        return [chain for kind in self.kinds for chain in kind]


class ForwardBatches(Solver):
    """A state is the jobs up to some position of each chain, and a step adds the next jobs of one kind as a batch.

    A label holds when the machine is free, and the criteria so far. A job can join any earlier batch that is as long
    and starts after its release, so jobs whose lengths and release dates agree form a chain. Jobs that count only in
    the same makespans can join later batches too: those that no longer job is released after form a chain by release.

    Where times deteriorate, a state has no more labels than the costs have values, as in Tang et al.
    """

    name = "batches-forward"
    method = Method.POLYNOMIAL
    running_time = "O(n^(k+2)) steps for k chains that do not mix, for each label"
    source = "Brucker et al. (1998); Tang et al. (2017); Gao et al. (2021)"
    conditions = (
        "Unbounded parallel batches whose times are fixed or linear in the start; any criteria and goal. Release dates "
        "must agree with the lengths, unless all criteria are makespans. Polynomial with makespans, counts of late "
        "jobs, bounds on maxima and one more maximum; otherwise pseudo-polynomial."
    )
    handles = frozenset(
        {Feature.PARALLEL_BATCHES, Feature.SETUPS, Feature.DEADLINES, Feature.RELEASES, Feature.LINEAR_TIMES}
    )

    def misfit(self, task: Task) -> str | None:
        if task.batches is None:
            return "it needs parallel batches"
        return model if isinstance(model := _prefixes(task), str) else None

    def method_for(self, task: Task) -> Method:
        return method_on(_fitted(task).chains, has_few_labels(criteria_of(task)))

    def work(self, task: Task) -> float:
        model = _fitted(task)
        blocks = sum(map(len, model.chains))
        # The batches that lead to an average state, and the labels there. The caps keep the floats finite.
        batches = sum(positions(kind) / 2 ** min(len(kind), 100) for kind in model.kinds)
        labels = (1 + blocks / 2) ** min(sum(1 if measure.is_sum else 0.5 for measure in criteria_of(task)), 6)
        # Exact numbers get longer with each batch under deterioration.
        digits = 1 + blocks / 4 if Feature.LINEAR_TIMES in task.features else 1
        return float((_STEPS_PER_LABEL + blocks / 4) * positions(model.chains) * batches * labels * digits)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.batching.forward_kernel import search_forward

        return search_forward(task, *_fitted(task), budget, self.work(task))


def _fitted(task: Task) -> Prefixes:
    model = _prefixes(task)
    assert not isinstance(model, str)
    return model


@lru_cache(maxsize=2)
def _prefixes(task: Task) -> Prefixes | str:
    """The chains, or why there are none."""
    if (by_length := kinds_by_length(task, sorted(task.jobs, key=task.release.__getitem__))) is None:
        return NEEDS_ONE_ORDER_OF_LENGTH
    kinds, rank, covers = [], [0] * len(task.ids), Urgency(task).covers
    for order in by_length:
        for place, job in enumerate(order):
            rank[job] = place
        orders = []
        for alike in grouped(order, lambda job: kind_and_setup(task, job)):
            if (own := _orders(task, alike, rank)) is None:
                return "it needs release dates that agree with the lengths, or else only makespans as criteria"
            orders += own
        kinds.append([in_blocks(own, lambda host, job: rank[job] < rank[host] and covers(host, job)) for own in orders])
    return Prefixes(kinds, rank)


def _orders(task: Task, jobs: list[int], rank: list[int]) -> list[list[int]] | None:
    """For jobs of one kind and setup: one order by length and release, or one by release for each set of makespans."""
    if (order := agreeable_order(jobs, [rank, task.release])) is not None:
        return [order]
    touched = [measure for measure in measures_of(task) if not measure.costs.keys().isdisjoint(jobs)]
    teams = grouped(jobs, lambda job: tuple(job in measure.costs for measure in touched))
    if not all(map(is_makespan, touched)) or any(len({task.hard_deadline[job] for job in team}) > 1 for team in teams):
        return None
    return [sorted(team, key=task.release.__getitem__) for team in teams]
