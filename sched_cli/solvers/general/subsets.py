"""The conditions of the subset search, and an estimate of its work."""

import math
from collections import Counter

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import PLANT_SEQUENCE_FEATURES, Outcome, Solver
from sched_cli.solvers.reductions.nothing_late import NothingLate
from sched_cli.solvers.single.dominance import Dominance
from sched_cli.solvers.support.bounds import FIXED_JOBS
from sched_cli.solvers.support.bounds.lagrangian import minimises_sum
from sched_cli.solvers.support.conditions.order_free import WITHOUT_WAITING

_STEPS_PER_MOVE = 10
_MOST_JOBS = 62  # a set is a bit mask
_MOST_JOBS_WITHOUT_DOMINANCE = 26
_MOST_JOBS_IN_ORDERED_BATCHES = 13  # a move holds a batch's order in one integer
_FEWEST_JOBS_TO_COUNT_SUBSETS = 15


class SubsetSearch(Solver):
    """A state is the set of jobs that are done, and a step adds a job or a batch at the end of a machine.

    A label holds the criteria so far, when the machine is free, and whatever else the future depends on. An earlier
    machine and lower criteria never hurt, since costs do not fall and a later start never ends earlier. That covers
    every rule on swapping neighbours. Only those sets are reached that keep the pairs of jobs whose order is known,
    and whose labels can still meet the limits and beat the best schedule.
    """

    name = "subsets"
    method = Method.EXPONENTIAL
    running_time = "O(2^n n) steps, or O(3^n) with batching, for each label"
    source = "Held and Karp (1962); Schrage and Baker (1978); Agnetis, de Pascale and Pacciarelli (2009); Posner (1985)"
    conditions = (
        "Any goal on 1, P, Q or R, without preemption, compression, resources or earliness; "
        f"at most {_MOST_JOBS_WITHOUT_DOMINANCE} jobs, or {_MOST_JOBS} on one machine without batches."
    )
    handles = PLANT_SEQUENCE_FEATURES

    def misfit(self, task: Task) -> str | None:
        is_wide = task.batches or task.machines > 1 or max(task.group or [0]) >= _MOST_JOBS_WITHOUT_DOMINANCE
        most = _MOST_JOBS_WITHOUT_DOMINANCE if is_wide else _MOST_JOBS
        if task.order_in_batch_matters:
            most = _MOST_JOBS_IN_ORDERED_BATCHES
        return f"it takes at most {most} jobs" if len(task.ids) > most else None

    def work(self, task: Task) -> float:
        (task,) = NothingLate(task).questions
        jobs, criteria = len(task.ids), len(task.merged_objectives) + len(task.sum_limits)
        if task.batches:  # each batch, after each set of the other jobs
            ordered, (_, _, kinds, sizes, capacity) = task.order_in_batch_matters, task.batches
            largest = jobs if capacity is None or not min(sizes) else int(capacity // min(sizes))
            steps = sum(
                (math.perm if ordered else math.comb)(count, size) * 2.0 ** (jobs - size) * size
                for count in Counter(kinds).values()
                for size in range(1, min(count, largest) + 1)
            )
        elif task.group and task.machines == 1:  # whole groups, and a part of one more
            members = Counter(task.group).values()
            steps = 2.0 ** (len(members) - 1) * sum(count * 2.0**count for count in members)
        else:
            steps = jobs / 2 * (2**jobs if jobs < _FEWEST_JOBS_TO_COUNT_SUBSETS else Dominance(task).most_subsets())
        # A set keeps a front over the criteria, and over the time unless the set fixes it.
        has_free_time = not task.features <= {Feature.DEADLINES, Feature.PRECEDENCE}
        labels = float(jobs / 2) ** min(jobs, max(0, criteria + has_free_time - 1))
        if task.changeovers:  # and one such front for each kind of job that may be a machine's last
            labels *= min(jobs / 2, len(set(task.changeovers.kind))) ** (task.useful_machines if task.precedence else 1)
        return _STEPS_PER_MOVE * steps * max(1, labels) * min(task.machines, jobs)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.general.subsets_search import search_subsets

        return search_subsets(NothingLate(task).questions[0], budget, self.work(task))

    def anytime_form(self) -> Solver:
        return _WellPruned()


class _WellPruned(SubsetSearch):
    """Where bounds prune so well that the search is worth a try far beyond the sizes that it is sure to finish."""

    handles = WITHOUT_WAITING
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if task.goal is not Goal.MINIMUM:
            return "it seeks a minimum"
        if task.features <= FIXED_JOBS and not minimises_sum(task):
            return "with fixed times it needs a sum to minimise"
        return super().misfit(task)
