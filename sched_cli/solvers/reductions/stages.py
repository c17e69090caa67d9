"""A lexicographic minimum, one criterion at a time."""

from sched_cli.model.measure import Limit
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import REGULAR_FEATURES, Ask, Reduction, stand_in
from sched_cli.solvers.support.values import best_of, values_of


class Stages(Reduction):
    """Each criterion's minimum becomes a limit for those after it."""

    name = "one criterion after another"
    handles = REGULAR_FEATURES | {Feature.FALLING_COSTS}

    def __init__(self, task: Task) -> None:
        self.task = task
        self.questions = [
            task.asking(Goal.MINIMUM, [measure], [*task.limits, *(stand_in(m, False) for m in task.objectives[:stage])])
            for stage, measure in enumerate(task.objectives)
        ]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        task, limits = self.task, list(self.task.limits)
        found: list[Schedule] = []
        proved, floating = True, False
        for measure in task.objectives:
            question = task.asking(Goal.MINIMUM, [measure], limits)
            outcome = ask(question, budget.for_subproblem())
            if not found and not outcome.schedules:
                return Outcome(proved=outcome.proved, floating=outcome.floating, reason=outcome.reason)
            proved &= outcome.proved and bool(outcome.schedules)
            floating |= outcome.floating
            found = [best_of(question, [*found, *outcome.schedules])]
            limits.append(Limit(measure, values_of(task, [measure], found[0])[0]))
        return Outcome(found, proved, floating=floating)
