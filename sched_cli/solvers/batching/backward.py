"""Unbounded serial or parallel batches, by a dynamic program that adds jobs from the last to the first."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sched_cli.model.cost import Deadline
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.batching.chains import (
    Chain,
    Urgency,
    due_dates,
    grouped,
    has_few_labels,
    in_blocks,
    kind_and_setup,
    method_on,
    positions,
)
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.support.conditions.agreeable import Priority, agreeable_order, urgency
from sched_cli.solvers.support.conditions.criteria import criteria_of, is_lateness

_MOST_CHAINS = 32  # with more, no memory holds the lattice
_STEPS_PER_LABEL = 30
_STEPS_TO_LAY_OUT_A_JOB = 200  # in the arrays that only this lattice needs; it outweighs the kernel on small tasks


class Suffixes(NamedTuple):
    chains: list[Chain]
    due: dict[int, Number]  # of the jobs that may be given up as late


class BackwardBatches(Solver):
    """A state is the jobs from some position of each chain on, run from time 0, and whether their first batch is open.

    A step puts a job in front, or gives it up as late, or closes the batch with its setup. That delays all that
    follows alike, which adds a known amount to a lateness or a total completion time, so a label needs no clock: it
    holds the criteria, the worst lateness against the deadlines, and the length of the open batch.

    In parallel batches a job can join any earlier batch that is as long, so each kind is a chain by length. In serial
    batches a job can join the later batch of a more urgent one, and a shorter and heavier job can take another's place.
    A job that counts in no sum loses nothing in a later batch where it raises no maximum, so such a batch stays open.
    """

    name = "batches-backward"
    method = Method.POLYNOMIAL
    running_time = "O(k n^k) steps for k chains, for each label"
    source = "Agnetis et al. (2014), chapter 4; He, Li and Wu (2021)"
    conditions = (
        "Unbounded serial or parallel batches with fixed times; any goal over Cmax, Lmax, Tmax, sum wC and sum wU, "
        "with bounds on any maximum. In serial batches the lengths, weights and due dates that matter must agree, and "
        "a job that may be late counts in nothing else. Pseudo-polynomial with two sums or with weighted late jobs."
    )
    handles = frozenset(
        {Feature.SERIAL_BATCHES, Feature.PARALLEL_BATCHES, Feature.ITEM_AVAILABILITY, Feature.SETUPS, Feature.DEADLINES}
    )

    def misfit(self, task: Task) -> str | None:
        if task.batches is None:
            return "it needs batching"
        return model if isinstance(model := _suffixes(task), str) else None

    def method_for(self, task: Task) -> Method:
        (chains, due), criteria = _fitted(task), criteria_of(task)
        has_deadlines = bool(due) or _has_deadlines(task)
        if has_few_labels(criteria, other_maxima=has_deadlines):
            return method_on(chains, True)
        if Feature.PARALLEL_BATCHES in task.features:
            return method_on(chains, len(criteria) == 1 and not has_deadlines)
        # A serial batch ends after a head of each chain and some setups, so a maximum has few values.
        return method_on(chains, not due and sum(measure.is_sum for measure in criteria) <= 1)

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        """Two costs cross only a few times, so all limits together give few orders, and a maximum few values."""
        sums = [measure for measure in criteria_of(front) if measure.is_sum]
        is_linear = all(cost.as_line() for measure in sums for cost in measure.costs.values())
        return Feature.SERIAL_BATCHES in front.features and len(sums) <= 1 and is_linear

    def work(self, task: Task) -> float:
        """Without late jobs, a step takes about a third as long as one of the forward lattice."""
        return _STEPS_TO_LAY_OUT_A_JOB * len(task.ids) + _kernel_steps(task) / (1 if _fitted(task).due else 3)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.batching.backward_search import search_backward

        return search_backward(task, *_fitted(task), budget, _kernel_steps(task))


def _kernel_steps(task: Task) -> float:
    chains, due = _fitted(task)
    blocks = sum(map(len, chains))
    sums = sum(measure.is_sum for measure in criteria_of(task))
    maxima = len(criteria_of(task)) - sums + (bool(due) or _has_deadlines(task))
    labels = (1 + blocks / 2) ** min(sums + maxima / 2, 9)
    return float(_STEPS_PER_LABEL * positions(chains) * len(chains) * labels)


def _has_deadlines(task: Task) -> bool:
    return Feature.DEADLINES in task.features or any(not limit.measure.is_sum for limit in task.limits)


def _fitted(task: Task) -> Suffixes:
    model = _suffixes(task)
    assert not isinstance(model, str)
    return model


@lru_cache(maxsize=2)
def _suffixes(task: Task) -> Suffixes | str:
    """The chains, or why there are none."""
    criteria = criteria_of(task)
    if not all(measure.is_sum or is_lateness(measure) for measure in criteria):
        return "it minimises a maximum only if that is Cmax, Lmax or Tmax"
    if isinstance(due := due_dates(task), str):
        return due
    covers, lengths = Urgency(task).covers, task.times.base
    if Feature.PARALLEL_BATCHES in task.features:
        kinds = grouped(task.jobs, lambda job: kind_and_setup(task, job))
        return Suffixes([in_blocks(sorted(jobs, key=lengths.__getitem__), covers) for jobs in kinds], due)
    chains: list[Chain] = []
    for order in _serial_orders(task, criteria, due):
        if order is None:
            return "in serial batches it needs an order of each agent's jobs that suits all their criteria"
        if len(chains) == _MOST_CHAINS:
            return "there are too many kinds of job"
        chains.append(in_blocks(order, lambda host, job: covers(host, job) and covers(job, host)))
    return Suffixes(chains, due)


def _serial_orders(task: Task, criteria: list[Measure], due: dict[int, Number]) -> Iterator[list[int] | None]:
    """An order for each set of jobs that are alike in kind, setup and the criteria that they count in."""
    priorities = [[_priority(measure, job) for job in task.jobs] for measure in criteria]
    sums = [priority for measure, priority in zip(criteria, priorities) if measure.is_sum]

    def role(job: int) -> tuple[object, ...]:
        return *kind_and_setup(task, job), *(priority[job] == INFINITY for priority in priorities)

    for jobs in grouped(task.jobs, role):
        own: list[Priority] = [priority for priority in priorities if len({priority[job] for job in jobs}) > 1]
        if any(priority[jobs[0]] < INFINITY for priority in sums):
            own.append(task.times.base)
        if not own:
            yield sorted(jobs, key=lambda job: Deadline(due[job]) if job in due else task.deadlines[job])
        elif (by_deadline := _deadline_priorities(task, jobs)) is None:
            yield None
        else:
            yield agreeable_order(jobs, own + by_deadline)


def _priority(measure: Measure, job: int) -> Number:
    """Lower for a heavier job in a sum and for an earlier due date in a maximum; infinite if a delay costs nothing."""
    slope, intercept = measure.costs[job].lines[-1] if job in measure.costs else (0, 0)
    return INFINITY if not slope else -slope if measure.is_sum else -intercept


def _deadline_priorities(task: Task, jobs: list[int]) -> list[Priority] | None:
    """Priorities that put these jobs' deadlines in order, whatever the values of the limits."""
    priorities: list[Priority] = [[INFINITY if time is None else time for time in task.hard_deadline]]
    for measure, *_ in task.limits:
        if not measure.is_sum and not measure.costs.keys().isdisjoint(jobs):
            if (own := urgency(task, measure)) is None:
                return None
            priorities += own
    return priorities
