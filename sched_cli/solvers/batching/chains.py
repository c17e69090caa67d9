"""Chains of jobs that some optimal schedule batches in order. A position in each makes a state of a lattice."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import accumulate
from operator import mul

from sched_cli.model.cost import FREE
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.reductions.sweep import counts_late_jobs
from sched_cli.solvers.support.conditions.criteria import criteria_of, is_makespan, is_never_above, measures_of

Block = list[int]  # jobs that always share a batch; the first is their host, and stands for them all
Chain = list[Block]  # no block is in an earlier batch than one before it

# The lattice grows with a power of n that is the number of chains, so only a few make a polynomial.
_MOST_POLYNOMIAL_CHAINS = 6
_MOST_POSITIONS = 1e30  # estimates of work multiply this, and must not overflow


def grouped(jobs: Iterable[int], key: Callable[[int], Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for job in jobs:
        groups.setdefault(key(job), []).append(job)
    return list(groups.values())


def due_dates(task: Task) -> dict[int, Number] | str:
    """Of the jobs that may be given up as late and put last; or why the sums do not allow that."""
    due: dict[int, Number] = {}
    counted = {job for job, deadline in enumerate(task.hard_deadline) if deadline is not None}
    for measure in measures_of(task):
        for job, cost in measure.costs.items():
            if not measure.is_sum or (cost.as_line() and cost.lines[0].slope):
                counted.add(job)
            elif cost.breaks:
                if (step := cost.as_step()) is None:
                    return "its sums must add up completion times or late jobs"
                if due.setdefault(job, step[0]) != step[0]:
                    return "it needs one due date for each job"
    return due if counted.isdisjoint(due) else "a job that may be late must have no deadline and count in nothing else"


def kind_and_setup(task: Task, job: int) -> tuple[int, Number]:
    """Two jobs that agree in these can join each other's batches without changing a setup."""
    assert task.batches is not None
    return task.batches.kind[job], task.setup_time(job)


class Urgency:
    """Compares jobs by their deadlines and their costs."""

    def __init__(self, task: Task) -> None:
        criteria = criteria_of(task)
        self._start, self._deadlines = task.start, task.deadlines
        self._maxima = [measure.costs for measure in criteria if not measure.is_sum]
        self._summed = {job for one in criteria if one.is_sum for job, cost in one.costs.items() if cost != FREE}

    def covers(self, host: int, job: int) -> bool:
        """Whether the job can end together with the host, whenever that ends, and worsen no criterion."""
        if job in self._summed or self._deadlines[job] < self._deadlines[host]:
            return False
        return all(
            host in costs and is_never_above(costs[job], costs[host], self._start)
            for costs in self._maxima
            if job in costs
        )


def in_blocks(order: Sequence[int], may_join: Callable[[int, int], bool]) -> Chain:
    """From the end, each job joins the block after it if `may_join(host, job)`."""
    chain: Chain = []
    for job in reversed(order):
        if chain and may_join(chain[-1][0], job):
            chain[-1].append(job)
        else:
            chain.append([job])
    return chain[::-1]


def positions(chains: Sequence[Chain]) -> float:
    """The size of the lattice."""
    return min(_MOST_POSITIONS, math.prod(len(chain) + 1.0 for chain in chains))


def strides(chains: Sequence[Chain]) -> list[int]:
    """What one block of each chain adds to the number of a position, and then how many positions there are."""
    return list(accumulate((len(chain) + 1 for chain in chains), mul, initial=1))


def has_few_labels(criteria: Iterable[Measure], other_maxima: int = 0) -> bool:
    """Whether, beside fixed deadlines, these criteria leave a state polynomially many labels.

    Counts of late jobs have few values, and so has the position at which a makespan is settled. Given those and a
    limit on one more maximum, only the earliest label of a state matters. As that limit falls no state is reached any
    earlier, so a step that breaks it is lost for good: there are no more changes than steps (Gao et al., 2021).
    """
    general = [measure for measure in criteria if not is_makespan(measure)]
    maxima = other_maxima + sum(not measure.is_sum for measure in general)
    return maxima <= 1 and all(counts_late_jobs(measure) for measure in general if measure.is_sum)


def method_on(chains: Sequence[Chain], is_polynomial: bool) -> Method:
    """The class of a program on these chains, given whether its states have polynomially many labels."""
    if len(chains) > _MOST_POLYNOMIAL_CHAINS:
        return Method.EXPONENTIAL
    return Method.POLYNOMIAL if is_polynomial else Method.PSEUDO_POLYNOMIAL
