"""Graham's list scheduling: each job in turn goes where it ends first."""

from collections.abc import Iterable, Sequence
from heapq import heapify, heapreplace

from sched_cli.model.numbers import Number
from sched_cli.model.task import Task


def list_orders(task: Task, jobs: Iterable[int], before: Sequence[Sequence[int]] = ()) -> list[list[int]]:
    """Each machine's order, with these jobs after those that it has already. For fixed times without releases."""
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
