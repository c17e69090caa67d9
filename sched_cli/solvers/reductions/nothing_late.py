"""A bound of 0 on a sum, as in `sum U^B=0`, is the same bound on each of its jobs: a deadline."""

from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import REGULAR_FEATURES, Ask, Reduction
from sched_cli.solvers.support.conditions.due_jobs import zero_sums_as_deadlines


class NothingLate(Reduction):
    """Costs must never fall, so that one that starts at 0 is never negative."""

    name = "a bound of 0 as deadlines"
    handles = REGULAR_FEATURES

    def __init__(self, task: Task) -> None:
        self.task = task
        self.questions = [zero_sums_as_deadlines(task)]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        return ask(self.questions[0], budget)
