"""List scheduling (Graham, 1966), and the list that is optimal for sum C on P and Q machines, in O(n log n)."""

from collections.abc import Iterable, Sequence
from heapq import heapify, heapreplace

from sched_cli.model.numbers import Number, divide
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.support.conditions.criteria import NEEDS_TOTAL_COMPLETION, total_completion_jobs
from sched_cli.timing.timetables import jobs_other_than, timetable


def list_orders(task: Task, jobs: Iterable[int], before: Sequence[Sequence[int]] = ()) -> list[list[int]]:
    """Each machine's order, once each of these jobs has gone where it ends first. For fixed times without releases."""
    machines = range(max(task.useful_machines, len(before)))
    orders = [list(before[machine]) if machine < len(before) else [] for machine in machines]
    loads: list[Number] = [sum(task.duration(job, machine) for job in orders[machine]) for machine in machines]
    if task.has_identical_machines:
        free = list(zip(loads, machines))
        heapify(free)
        for job in jobs:
            load, machine = free[0]
            orders[machine].append(job)
            heapreplace(free, (load + task.duration(job), machine))
        return orders
    for job in jobs:
        load, machine = min((loads[machine] + task.duration(job, machine), machine) for machine in machines)
        orders[machine].append(job)
        loads[machine] = load
    return orders


class SptList(Solver):
    """The k-th job from the end of a machine adds k / speed times its length, so longer jobs take smaller factors."""

    name = "spt-list"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Conway, Maxwell and Miller (1967); Horowitz and Sahni (1976)"
    conditions = "The total completion time of any set of jobs on P or Q machines, without bounds."
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.SPEEDS})

    def misfit(self, task: Task) -> str | None:
        return NEEDS_TOTAL_COMPLETION if total_completion_jobs(task) is None else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        jobs = total_completion_jobs(task) or []
        steps = [divide(1, speed) for speed in task.speeds[: task.useful_machines]]
        factors = [(step, machine) for machine, step in enumerate(steps)]
        heapify(factors)
        backwards: list[list[int]] = [[] for _ in steps]
        for job in sorted(jobs, key=task.times.base.__getitem__)[::-1]:
            factor, machine = factors[0]
            backwards[machine].append(job)
            heapreplace(factors, (factor + steps[machine], machine))
        orders = list_orders(task, jobs_other_than(task, jobs), [order[::-1] for order in backwards])
        return optimal(timetable(task, orders), floating=not task.has_exact_times)
