"""Merging chains of jobs (Agnetis et al., 2004): a pseudo-polynomial dynamic program for sum C and sum wU."""

import math
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from sched_cli.model.cost import Cost
from sched_cli.model.numbers import Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver, infeasible
from sched_cli.solvers.support.conditions.agreeable import agreeable_order
from sched_cli.solvers.support.conditions.criteria import criteria_of
from sched_cli.solvers.support.conditions.due_jobs import deadline_fault, jobs_with_deadlines
from sched_cli.solvers.support.grid import count_totals

_STEPS_PER_NODE = 200


class MergedChains(Solver):
    """Jobs that count in the same sums of completion times run shortest first, and jobs on time run by due date.

    Swapping two of the former into order, or moving one of the latter to just after one that is due earlier, hurts no
    sum. So a state is a position in each chain and the length of the jobs on time, which fix the time. A step runs the
    next job of one chain, or leaves a job to be late at the end.
    """

    name = "chains"
    method = Method.PSEUDO_POLYNOMIAL
    running_time = "O(n^c Q_2 ... Q_K) for c chains and K sums, times the total length if there are due dates"
    source = "Agnetis, Mirchandani, Pacciarelli and Pacifici (2004); Ng, Cheng and Yuan (2006)"
    conditions = (
        "A minimum or a front of sum C, sum U and sum wU, within bounds on such sums, where each job counts by its"
        " completion or by one due date; other jobs may have deadlines or bounds on max criteria; fixed times."
    )
    handles = frozenset({Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if isinstance(roles := roles_of(task), str):
            return roles
        return "it does not handle tardiness" if roles.tardy else None

    def work(self, task: Task) -> float:
        roles = roles_of(task)
        assert isinstance(roles, Roles)
        loads = 1 + count_totals([task.times.base[job] for job in roles.stepped]) // 2
        chained = sum(map(len, roles.chains))
        nodes = math.prod(len(chain) + 1 for chain in roles.chains) * (1 + (len(task.ids) - chained) * loads)
        labels = len(task.ids) ** (len(criteria_of(task, merged=False)) - 1) if task.goal is Goal.FRONT else 1
        return to_float(_STEPS_PER_NODE * nodes * labels)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.single.chains_kernel import ChainProduct

        if reason := deadline_fault(task):
            return infeasible(reason)
        roles = roles_of(task)
        assert isinstance(roles, Roles)
        return ChainProduct(task, roles.chains, roles.stepped, budget).solve()


class Roles(NamedTuple):
    """The jobs by the shape of what they cost in a task's sums. A job in none of these has at most a deadline."""

    chains: list[list[int]]  # jobs with linear costs: those of one set of sums, shortest and heaviest first
    stepped: dict[int, Number]  # the due dates of jobs that cost a fixed amount if late
    tardy: dict[int, Number]  # the due dates of jobs that cost by their tardiness


@lru_cache(maxsize=2)
def roles_of(task: Task) -> Roles | str:
    """The roles, or why the task's jobs do not all have one."""
    if task.goal not in (Goal.MINIMUM, Goal.FRONT) or not all(measure.is_sum for measure in task.objectives):
        return "it finds a minimum or a front of sums"
    if not task.has_exact_times:
        return NEEDS_EXACT_TIMES
    measures, with_deadlines = criteria_of(task, merged=False), jobs_with_deadlines(task)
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
