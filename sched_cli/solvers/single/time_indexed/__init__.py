"""Successive sublimation (Tanaka, Fujikuma and Araki, 2009) for any sum with short fixed times: O(n^2 P) a bound."""

import math

from sched_cli.model.numbers import common_unit
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.reductions.nothing_late import NothingLate

_MOST_CELLS = 20_000_000  # jobs times steps of the horizon
_MOST_JOBS = 1_000  # a step of the ascent takes n^2
_PASSES_PER_JOB = 30
_DOUBLINGS_FOR_PRECEDENCE, _MOST_DOUBLINGS = 4, 10  # of the work; each limited sum makes one


class TimeIndexed(Solver):
    """A schedule is a path through nodes (job, completion time) that visits every job once and keeps the limits.

    Prices on the jobs and on the limited sums replace those two demands, and a shortest path then gives a bound. Nodes
    and arcs that lie on no path cheaper than the best schedule are dropped, as are neighbours that would do better
    swapped. The demands return step by step, as states of the nodes, until labels over subsets can finish the proof.
    """

    name = "time-indexed"
    method = Method.EXPONENTIAL
    running_time = "O(n^2 P) for each bound; exponential in the worst case"
    source = "Tanaka, Fujikuma and Araki (2009)"
    conditions = "One machine with fixed times, release dates, deadlines and precedence; a sum, under any bounds."
    handles = frozenset({Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE})
    is_anytime = walks_the_clock = True

    def misfit(self, task: Task) -> str | None:
        objectives = task.merged_objectives
        if task.goal is not Goal.MINIMUM or len(objectives) > 1 or not objectives[0].is_sum:
            return "it minimises a sum"
        if len(task.ids) > _MOST_JOBS:
            return f"it takes at most {_MOST_JOBS:,} jobs"
        waiting = {after for _, after in task.precedence} | {j for j in task.jobs if task.release[j] > task.start}
        if not all(task.times.base[job] for job in waiting):
            return "it takes no job of length 0 with a release date or a predecessor"
        return "its horizon has too many steps" if _cells(task) > _MOST_CELLS else None

    def work(self, task: Task) -> float:
        doublings = len(task.sum_limits) + _DOUBLINGS_FOR_PRECEDENCE * bool(task.precedence)
        return _PASSES_PER_JOB * len(task.ids) * _cells(task) * 2.0 ** min(_MOST_DOUBLINGS, doublings)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.single.time_indexed.search import Search

        return Search(NothingLate(task).questions[0], budget, self.work(task)).run()


def _cells(task: Task) -> float:
    if not task.has_exact_times:
        return math.inf
    tick = common_unit({*task.times.base, *(release - task.start for release in task.release)})
    steps = (max(task.release) - task.start + sum(task.times.base)) // tick
    return float(min(len(task.ids) * steps, 2 * _MOST_CELLS))
