"""Whether limits can be met, by minimising one of them within the others."""

from sched_cli.model.measure import Limit, makespan
from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import Ask, Reduction
from sched_cli.solvers.support.values import objective_of


class Promotion(Reduction):
    """Without a limit to promote it minimises the makespan, within all of them."""

    name = "a bound as the objective"
    is_last = True

    def __init__(self, task: Task, limit: Limit | None) -> None:
        self.limit = limit
        others = [other for other in task.limits if other is not limit]
        self.questions = [task.asking(Goal.MINIMUM, [limit.measure if limit else makespan(task.jobs)], others)]

    def run(self, ask: Ask, budget: Budget) -> Outcome:
        (question,), limit = self.questions, self.limit
        outcome = ask(question, budget.for_subproblem())
        kept = [found for found in outcome.schedules if not limit or limit.admits(objective_of(question, found))]
        is_refuted = limit is not None and outcome.bound is not None and not limit.admits(outcome.bound)
        return outcome._replace(schedules=kept[:1], proved=bool(kept) or outcome.proved or is_refuted, bound=None)
