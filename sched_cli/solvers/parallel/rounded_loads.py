"""Sahni's (1976) approximation scheme for the makespan on m machines, in O(n (n / epsilon)^(m-1))."""

import math
from dataclasses import replace
from fractions import Fraction

from sched_cli.model.measure import makespan
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task, Times
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.parallel.machine_loads import MachineLoads, first_answer, is_settled, work_on_loads
from sched_cli.solvers.support.bounds.maxima import load_bound
from sched_cli.solvers.support.conditions.criteria import NEEDS_MAKESPAN, makespan_jobs
from sched_cli.solvers.support.grid import Grid
from sched_cli.solvers.support.values import best_of, objective_of
from sched_cli.timing.timetables import timetable

_USUAL_EPSILON = 0.01  # for the estimate of the work, which does not see the budget


class RoundedLoads(MachineLoads):
    """Round all lengths down to multiples of epsilon / n times a lower bound, and solve that exactly.

    Its optimum is a lower bound too, and undoing the rounding adds at most epsilon times the first one.
    """

    name = "rounded-loads"
    method = Method.APPROXIMATION
    running_time = "O(n (n / epsilon)^(m-1)) on m machines"
    source = "Sahni (1976); Horowitz and Sahni (1976)"
    conditions = "The makespan of all jobs on a few P, Q or R machines, without bounds, to within epsilon."

    def misfit(self, task: Task) -> str | None:
        if len(makespan_jobs(task) or ()) < len(task.ids):
            return NEEDS_MAKESPAN
        line = task.objectives[0].costs[0].as_line()
        if line is None or line.slope * task.start + line.intercept < 0:
            return "it needs a cost that is linear and not negative"
        return super().misfit(task)

    def work(self, task: Task) -> float:
        return min(super().work(task), work_on_loads(task, math.log(task.machines * len(task.ids) / _USUAL_EPSILON)))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        known = first_answer(task, budget, sorted(task.jobs, key=task.times.base.__getitem__, reverse=True))
        if is_settled(task, known, budget):
            return known
        grid = Grid(task)
        least = load_bound(grid, task.jobs)
        step = max(1, math.floor(Fraction(budget.epsilon or 0) * least / len(task.ids)))
        rounded = _rounded(grid, step)
        found = MachineLoads().solve(rounded, budget.for_subproblem())
        if not found.proved:
            return known
        best = best_of(rounded, found.schedules)
        orders = [[piece.job for piece in best if piece.machine == machine] for machine in range(task.machines)]
        ticks = max(least, int(objective_of(rounded, best)) * step)
        bound = task.objectives[0].costs[0].at(grid.time(ticks))
        return Outcome([*known.schedules, timetable(task, orders)], step == 1, bound)


def _rounded(grid: Grid, step: int) -> Task:
    """The makespan from time 0, with each length as the whole steps that it holds. Speeds become unrelated machines."""
    task = grid.task
    operations = [{machine: length // step for machine, length in own.items()} for (own,) in grid.operations]
    nothing = [0] * len(task.ids)
    kind = [] if task.has_identical_machines else [Feature.UNRELATED_MACHINES]
    return replace(
        task,
        features=frozenset({Feature.SEVERAL_MACHINES, *kind}),
        speeds=[1] * task.machines,
        start=0,
        release=nothing,
        horizon=sum(max(own.values()) for own in operations),
        times=Times([min(own.values()) for own in operations], nothing),
        listed_operations=None if task.has_identical_machines else [[own] for own in operations],
        objectives=(makespan(task.jobs),),
    )
