"""Earliness and tardiness on one machine around one due date.

Some best schedule has no gaps and is V-shaped: the early jobs stand by falling ratio of length to weight, and the
tardy ones by rising ratio. Either a job ends at the due date, or the first begins at once and one job may straddle it
(Hoogeveen and van de Velde, 1991; Biskup and Feldmann, 2001).
"""

from sched_cli.model.numbers import simplify
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.support.conditions.common_due_date import Weights, weights_around_due_date, without_gaps

_NEEDS_ONE_DATE = "it needs a sum of earliness and tardiness around one due date, and no bound"
_MOST_JOBS = 26


class UnrestrictiveDueDate(Solver):
    """A job's length counts once for each early job before it, or once for itself and each tardy job after it.

    So the longest jobs take the places that count least, working inwards from both ends.
    """

    name = "unrestrictive-due-date"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Kanet (1981); Panwalkar, Smith and Seidmann (1982)"
    conditions = "alpha sum E + beta sum T around one due date that is late enough for all the early jobs."
    handles = frozenset({Feature.FALLING_COSTS})

    def misfit(self, task: Task) -> str | None:
        if (weights := weights_around_due_date(task)) is None:
            return _NEEDS_ONE_DATE
        if len(set(weights.early)) > 1 or len(set(weights.tardy)) > 1:
            return "it needs the same weights for all jobs"
        return None if self._schedule(task, weights)[0].start >= task.start else "it needs a later due date"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        weights = weights_around_due_date(task)
        assert weights is not None
        return optimal(self._schedule(task, weights))

    def _schedule(self, task: Task, weights: Weights) -> Schedule:
        early: list[int] = []
        tardy: list[int] = []
        for job in sorted(task.jobs, key=task.times.base.__getitem__, reverse=True):
            (early if len(early) * weights.early[0] < (len(tardy) + 1) * weights.tardy[0] else tardy).append(job)
        return without_gaps(
            task, early + tardy[::-1], simplify(weights.due - sum(task.times.base[job] for job in early))
        )


class VShapes(Solver):
    """It tries every set of early jobs, with every job that could then straddle the due date."""

    name = "v-shapes"
    method = Method.EXPONENTIAL
    running_time = "O(2^n n^2)"
    source = "Hoogeveen and van de Velde (1991)"
    conditions = f"sum vE + sum wT around one due date, for at most {_MOST_JOBS} jobs."
    handles = frozenset({Feature.FALLING_COSTS})

    def misfit(self, task: Task) -> str | None:
        if len(task.ids) > _MOST_JOBS:
            return f"it takes at most {_MOST_JOBS} jobs"
        return None if weights_around_due_date(task) and task.has_exact_times else _NEEDS_ONE_DATE

    def work(self, task: Task) -> float:
        return float(4 * len(task.ids) * 2 ** len(task.ids))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.single.common_due_date_kernel import Shapes

        shapes = Shapes(task, budget, self.work(task))
        shapes.try_all()
        return Outcome([shapes.solution(0)], not budget.expired(), floating=shapes.mode.floating)
