"""Sorts jobs by the shape of what they cost in a task's sums."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from sched_cli.model.cost import Cost
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES
from sched_cli.solvers.single.outcomes import missed_deadline
from sched_cli.solvers.support.conditions.agreeable import agreeable_order
from sched_cli.solvers.support.conditions.due_jobs import by_date, jobs_with_deadlines


class Roles(NamedTuple):
    """A job in none of these has at most a deadline."""

    chains: list[list[int]]  # jobs with linear costs: those of one set of sums, shortest and heaviest first
    stepped: dict[int, Number]  # the due dates of jobs that cost a fixed amount if late
    tardy: dict[int, Number]  # the due dates of jobs that cost by their tardiness


def sums_of(task: Task) -> list[Measure]:
    """The objectives, with a combination's terms apart, and the other sums that have limits."""
    return list(dict.fromkeys([*task.objectives, *(limit.measure for limit in task.sum_limits)]))


@lru_cache(maxsize=2)
def roles_of(task: Task) -> Roles | str:
    """The roles, or why the task's jobs do not all have one."""
    if task.goal not in (Goal.MINIMUM, Goal.FRONT) or not all(measure.is_sum for measure in task.objectives):
        return "it finds a minimum or a front of sums"
    if not task.has_exact_times:
        return NEEDS_EXACT_TIMES
    measures, with_deadlines = sums_of(task), jobs_with_deadlines(task)
    roles = Roles([], {}, {})
    linear: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for job in task.jobs:
        costs = {k: cost for k, own in enumerate(measures) if (cost := own.costs.get(job)) and _varies(cost)}
        if not costs:
            continue
        if job in with_deadlines:
            return "a job that counts in a sum cannot have a deadline too"
        if len(breaks := {cost.breaks for cost in costs.values()}) > 1:
            return "it needs each job to have one kind of cost and one due date"
        if breaks == {()}:
            linear[tuple(costs)].append(job)
        elif all(cost.as_step() for cost in costs.values()):
            roles.stepped[job] = breaks.pop()[0]
        elif all(cost.as_tardiness() for cost in costs.values()):
            roles.tardy[job] = breaks.pop()[0]
        else:
            return "it needs sums of completion times, late jobs or tardiness"
    for owners, jobs in linear.items():
        lightness = [{job: -measures[k].costs[job].lines[0].slope for job in jobs} for k in owners]
        if (order := agreeable_order(jobs, [*lightness, task.times.base])) is None:
            return "it needs an agent's shorter jobs to be at least as heavy"
        roles.chains.append(order)
    return roles


def _varies(cost: Cost) -> bool:
    return bool(cost.breaks or cost.lines[0].slope)


def deadline_fault(task: Task) -> str | None:
    """Why the deadlines cannot be met even if nothing else runs; for times that are linear in the start."""
    (order, deadlines), end = by_date(task, {}), task.start
    for earlier, job in enumerate(order):
        end = max(end, task.release[job])
        end += task.duration(job, time=end)
        if not deadlines[job].admits(end):
            return missed_deadline(task, job, earlier, end)
    return None
