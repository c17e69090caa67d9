"""A combination or a lexicographic minimum, read from the front of its criteria."""

from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import Ask, Reduction
from sched_cli.solvers.support.values import best_of


class FromFront(Reduction):
    name = "the best point of a front"

    def __init__(self, task: Task) -> None:
        self.task = task
        self.questions = [task.asking(Goal.FRONT, task.merged_objectives, task.limits)]

    def run(self, ask: Ask, budget: Budget) -> Outcome:
        outcome = ask(self.questions[0], budget.for_subproblem())
        return outcome._replace(schedules=[best_of(self.task, outcome.schedules)] if outcome.schedules else [])
