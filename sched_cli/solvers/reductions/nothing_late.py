"""A bound of 0 on a sum, as in `sum U^B=0`, is the same bound on each of its jobs: a deadline."""

from dataclasses import replace

from sched_cli.model.cost import ZERO
from sched_cli.model.measure import Limit
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import REGULAR_FEATURES, Ask, Reduction


class NothingLate(Reduction):
    """Costs must never fall, so that one that starts at 0 is never negative."""

    name = "a bound of 0 as deadlines"
    handles = REGULAR_FEATURES

    def __init__(self, task: Task) -> None:
        self.task = task
        limits = [
            limit._replace(measure=replace(limit.measure, is_sum=False)) if allows_no_cost(limit) else limit
            for limit in task.limits
        ]
        self.questions = [task.asking(task.goal, task.objectives, limits)]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        return ask(self.questions[0], budget)


def allows_no_cost(limit: Limit) -> bool:
    """Whether it holds a sum at 0 in which no cost is ever negative."""
    measure, value, strict = limit
    if value or strict or not measure.is_sum or measure.compression_prices:
        return False
    return all(cost.lines[0] == ZERO for cost in measure.costs.values())
