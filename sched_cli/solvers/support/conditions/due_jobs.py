"""Jobs that matter only by whether they meet a date.

Those that do meet it can run in the order of their dates, and the others after every job that counts: moving a job
to just after one that is due earlier delays no other job.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sched_cli.model.cost import NO_DEADLINE, ZERO, Deadline
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, rounded_text, to_float
from sched_cli.model.task import Feature, Task


class DueJobs(NamedTuple):
    optional: dict[int, Number]  # the due date of each job that may be late
    weights: list[list[Number]]  # by measure and job: what being late costs


def due_jobs(task: Task, measures: Sequence[Measure]) -> DueJobs | str:
    """The jobs that these sums charge for being late, or why the sums are not of that kind."""
    optional: dict[int, Number] = {}
    weights: list[list[Number]] = []
    for measure in measures:
        if not measure.is_sum:
            return "it needs sum U or sum wU"
        weights.append([0] * len(task.ids))
        for job, cost in measure.costs.items():
            if (step := cost.as_step()) is None:
                return "it needs sum U or sum wU, with one due date for each job"
            due, weights[-1][job] = step
            if step[1] and optional.setdefault(job, due) != due:
                return "it needs one due date for each job"
    if not optional.keys().isdisjoint(jobs_with_deadlines(task)):
        return "a job that may be late cannot have a deadline too"
    return DueJobs(optional, weights)


def jobs_with_deadlines(task: Task) -> set[int]:
    """Those with a deadline of their own, and those that count in a limited maximum, whatever its limit."""
    jobs = {job for job, time in enumerate(task.hard_deadline) if time is not None}
    return jobs.union(*(limit.measure.costs for limit in task.limits if not limit.measure.is_sum))


def allows_no_cost(limit: Limit) -> bool:
    """Whether it holds a sum at 0 in which no cost is ever negative."""
    measure, value, strict = limit
    if value or strict or not measure.is_sum or any(measure.prices):
        return False
    return all(cost.lines[0] == ZERO for cost in measure.costs.values())


def zero_sums_as_deadlines(task: Task) -> Task:
    """The same task, in which each sum that is held at 0 is a maximum, and so gives its jobs deadlines."""
    limits = [
        limit._replace(measure=replace(limit.measure, is_sum=False)) if allows_no_cost(limit) else limit
        for limit in task.limits
    ]
    return task.asking(task.goal, task.objectives, limits)


def by_date(task: Task, due_dates: Mapping[int, Number]) -> tuple[list[int], list[Deadline]]:
    """The jobs that have one of these due dates or a deadline, by date and then by release; and every job's date."""
    dates = list(task.deadlines)
    for job, due in due_dates.items():
        dates[job] = Deadline(due)
    order = [job for job in task.jobs if dates[job] != NO_DEADLINE]
    if Feature.RELEASES in task.features:
        order.sort(key=task.release.__getitem__)
    return by_deadline(order, dates), dates


def by_deadline(jobs: Iterable[int], deadlines: Sequence[Deadline]) -> list[int]:
    """The jobs from the tightest deadline to the loosest."""
    # Stable sorts by numbers beat one by pairs, and a rough sort by floats spares most comparisons of fractions.
    times, are_inclusive = zip(*deadlines)
    order = sorted(jobs, key=are_inclusive.__getitem__)
    if Fraction in map(type, times):
        order.sort(key=lambda job: to_float(times[job]))
    return sorted(order, key=times.__getitem__)


def missed_deadline(task: Task, job: int, earlier: int, end: Number) -> str:
    """In words, that the job misses its deadline: after so many more urgent jobs, it cannot end before this time."""
    deadline = task.deadlines[job]
    origins = [
        f" to keep {measure.name} within its bound"
        for measure, value, strict in task.limits
        if not measure.is_sum and job in measure.costs and measure.costs[job].deadline(value, strict) == deadline
    ]
    origin = origins[0] if origins and deadline.time != task.hard_deadline[job] else ""
    if deadline.time == -INFINITY:
        return f"job {task.ids[job]} costs too much{origin}, whenever it ends"
    need = f"job {task.ids[job]} must end {'by' if deadline.inclusive else 'before'} {rounded_text(deadline.time)}"
    others = f" after the {f'{earlier:,} jobs' if earlier > 1 else 'job'} that cannot wait for it," if earlier else ""
    return f"{need}{origin}, but{others} it ends at {rounded_text(end)} at the earliest"


def deadline_fault(task: Task) -> str | None:
    """Why the deadlines cannot be met even if nothing else runs; for times that are linear in the start."""
    (order, deadlines), end = by_date(task, {}), task.start
    for earlier, job in enumerate(order):
        end = max(end, task.release[job])
        end += task.duration(job, time=end)
        if not deadlines[job].admits(end):
            return missed_deadline(task, job, earlier, end)
    return None
