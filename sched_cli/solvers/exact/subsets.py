"""Labels over subsets of jobs: the method that fits every model without preemption."""

import math
from collections import Counter

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver

_MOST_JOBS = 26
_MOST_JOBS_IN_ORDERED_BATCHES = 13  # a move holds a batch's order in one integer


class SubsetSearch(Solver):
    """A state is the set of jobs that are done, and a step adds a job or a batch at the end of a machine.

    A label holds the criteria so far, when the machine is free, and whatever else the future depends on. An earlier
    machine and lower criteria never hurt, since costs do not fall and a later start never ends earlier.
    """

    name = "subsets"
    method = Method.EXPONENTIAL
    running_time = "O(2^n n) steps, or O(3^n) with batching, for each label"
    source = "Held and Karp (1962)"
    conditions = f"Any criteria and goal on 1, P, Q or R, without preemption or compression; at most {_MOST_JOBS} jobs."
    handles = frozenset(Feature) - {Feature.SHOP, Feature.PREEMPTION, Feature.COMPRESSION}

    def misfit(self, task: Task) -> str | None:
        most = _MOST_JOBS_IN_ORDERED_BATCHES if order_in_batch_matters(task) else _MOST_JOBS
        return f"it takes at most {most} jobs" if len(task.ids) > most else None

    def work(self, task: Task) -> float:
        jobs, criteria = len(task.ids), len(task.merged_objectives) + len(task.sum_limits)
        steps = jobs * 2.0 ** (jobs - 1)
        if task.batches:
            ordered, (_, _, kinds, sizes, capacity) = order_in_batch_matters(task), task.batches
            largest = jobs if capacity is None or not min(sizes) else int(capacity // min(sizes))
            steps = sum(
                (math.perm if ordered else math.comb)(count, size) * 2.0 ** (jobs - size) * size
                for count in Counter(kinds).values()
                for size in range(1, min(count, largest) + 1)
            )
        has_free_time = not task.features <= {Feature.DEADLINES, Feature.PRECEDENCE}
        labels = float(jobs / 2) ** max(0, criteria + has_free_time - 1)
        return 10 * steps * max(1, labels) * min(task.machines, jobs)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.exact.subset_search import search_subsets

        return search_subsets(task, budget, self.work(task), order_in_batch_matters(task))


def order_in_batch_matters(task: Task) -> bool:
    features = task.features
    return Feature.SERIAL_BATCHES in features and bool(
        features & {Feature.ITEM_AVAILABILITY, Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}
    )
