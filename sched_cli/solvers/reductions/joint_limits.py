"""A bound on a combination that holds a maximum, by the front of its terms and of the objectives."""

from sched_cli.model.measure import Combination, terms_of
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import REGULAR_FEATURES, Ask, Reduction
from sched_cli.solvers.support.values import best_of, keeps_limits


class WithinJointLimits(Reduction):
    """A schedule that dominates one within the bound is within it too, so the front holds a best one."""

    name = "the points of a front that keep a bound"
    handles = REGULAR_FEATURES | {Feature.JOINT_LIMITS}
    needs_discrete_values = True

    def __init__(self, task: Task) -> None:
        self.task = task
        joint = [limit for limit in task.limits if isinstance(limit.measure, Combination)]
        axes = list(dict.fromkeys([*task.merged_objectives, *terms_of(limit.measure for limit in joint)]))
        others = [limit for limit in task.limits if limit not in joint]
        self.questions = [task.asking(Goal.FRONT if axes[1:] else Goal.MINIMUM, axes, others)]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        outcome = ask(self.questions[0], budget.for_subproblem())
        kept = [schedule for schedule in outcome.schedules if keeps_limits(self.task, schedule)]
        if kept and self.task.goal is not Goal.FRONT:
            kept = [best_of(self.task, kept)]
        return Outcome(kept, outcome.proved, floating=outcome.floating)
