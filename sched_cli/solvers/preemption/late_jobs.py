"""The weighted number of late jobs on one machine with release dates and preemption."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from sched_cli.model.cost import NO_DEADLINE, Deadline
from sched_cli.model.numbers import Number, divide, to_float
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.preemption.conditions import (
    NEEDS_PREEMPTION,
    WINDOWS,
    costly_jobs,
    is_preemptive,
    jobs_with_deadlines,
    only_objective,
    ticks_for,
)
from sched_cli.solvers.preemption.earliest_deadline import by_deadlines, verdict_on
from sched_cli.solvers.preemption.priorities import machine_times, most_urgent_first


class _Choice(NamedTuple):
    """Jobs that can all be on time."""

    time: Number
    loss: int  # their weight, negated, so that less is better in both fields
    jobs: int  # a bit for each


class PreemptiveLateJobs(Solver):
    """Jobs come in order of due date, so each only fills the gaps that the earlier ones leave.

    The state is a release date, and holds the best choices (end, weight) among the jobs so far that are released from
    then on. A step adds a job to a chain of such choices, one after another in time: the job ends after its own
    length and their work since its release. A job with a deadline weighs more than all those that may be late.
    """

    name = "preemptive-late-jobs"
    method = Method.POLYNOMIAL
    running_time = "O(n^3 W^2), for W different total weights"
    source = "Lawler (1990)"
    conditions = "One machine with preemption and release dates; sum wU, with deadlines for other jobs."
    handles = WINDOWS | {Feature.PREEMPTION, Feature.SPEEDS}

    def misfit(self, task: Task) -> str | None:
        if not is_preemptive(task):
            return NEEDS_PREEMPTION
        measure = only_objective(task)
        if not measure or not measure.is_sum or not all(cost.as_step() for cost in measure.costs.values()):
            return "it minimises the weight of the late jobs, with no bound on a sum"
        if not jobs_with_deadlines(task).isdisjoint(costly_jobs(measure)):
            return "a job that may be late cannot have a deadline too"
        return None

    def method_for(self, task: Task) -> Method:
        is_unweighted = len({weight for _, weight in _penalties(task).values()}) <= 1
        return Method.POLYNOMIAL if is_unweighted else Method.PSEUDO_POLYNOMIAL

    def work(self, task: Task) -> float:
        weights = [weight for _, weight in _penalties(task).values()]
        totals = min(to_float(divide(sum(weights), min(weights, default=1))), 2.0 ** min(len(weights), 100))
        return len(task.ids) ** 3 * (1 + totals)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if not (outcome := verdict_on(task, by_deadlines(task))).schedules:
            return outcome
        penalties = _penalties(task)
        scale = ticks_for(weight for _, weight in penalties.values())
        weights = {job: int(weight * scale) for job, (_, weight) in penalties.items()}
        due = [Deadline(penalties[job][0]) if job in penalties else task.deadlines[job] for job in task.jobs]
        bound_jobs = [job for job in task.jobs if task.deadlines[job] != NO_DEADLINE]
        weights |= dict.fromkeys(bound_jobs, sum(weights.values()) + 1)
        on_time = _heaviest_on_time(task, due, weights, budget)
        return optimal(most_urgent_first(task, lambda job, _: due[job] if on_time >> job & 1 else NO_DEADLINE))


def _penalties(task: Task) -> dict[int, tuple[Number, Number]]:
    return {job: step for job, cost in costly_jobs(task.merged_objectives[0]).items() if (step := cost.as_step())}


def _heaviest_on_time(task: Task, due: list[Deadline], weights: Mapping[int, int], budget: Budget) -> int:
    lengths = machine_times(task)
    # A job of length 0 ends at its release, whatever the others do.
    jobs = [job for job in weights if lengths[job] and due[job].admits(task.release[job] + lengths[job])]
    dates = sorted({task.release[job] for job in jobs})
    # By date, the choices that no choice of a later date makes needless.
    choices: list[list[_Choice]] = [[] for _ in dates]
    from_now_on: list[_Choice] = []
    for job in sorted(jobs, key=due.__getitem__):
        release = task.release[job]
        alone = _Choice(release + lengths[job], -weights[job], 1 << job)
        extended, from_now_on = list(choices), []
        for first in reversed(range(len(dates))):
            found = choices[first]
            if dates[first] <= release:
                found = [*found, *_chains(alone, release, due[job], first, dates, choices, budget)]
            later = set(from_now_on)
            from_now_on = _nondominated([*from_now_on, *found])
            extended[first] = [choice for choice in from_now_on if choice not in later]
        choices = extended
    return from_now_on[-1].jobs if from_now_on else 0


def _chains(
    alone: _Choice,
    release: Number,
    due: Deadline,
    first: int,
    dates: list[Number],
    choices: list[list[_Choice]],
    budget: Budget,
) -> Iterator[_Choice]:
    """The job with every chain that begins at the first date. While it grows, `time` is when the job would end."""
    if dates[first] == release:
        yield alone
    arriving: dict[int, list[_Choice]] = {}
    chains = [alone]
    for place in range(first, len(dates)):
        budget.check()
        chains, begin = _nondominated(chains + arriving.pop(place, [])), max(release, dates[place])
        for end, loss, jobs in choices[place]:
            delay, resumed = max(0, end - begin), arriving.setdefault(bisect_left(dates, end), [])
            for time, own_loss, own_jobs in chains:
                if not due.admits(time + delay):
                    break
                resumed.append(_Choice(time + delay, own_loss + loss, own_jobs | jobs))
                yield resumed[-1] if time + delay >= end else resumed[-1]._replace(time=end)
        if place == first and dates[first] < release:
            chains = []  # one that skips this date belongs to a later one


def _nondominated(choices: Iterable[_Choice]) -> list[_Choice]:
    kept: list[_Choice] = []
    for choice in sorted(choices):
        if not kept or choice.loss < kept[-1].loss:
            kept.append(choice)
    return kept
