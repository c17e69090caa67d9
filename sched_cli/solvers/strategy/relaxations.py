"""What easier questions tell of a hard one: a lower bound, schedules to start from, or that it is infeasible."""

from collections.abc import Sequence

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.strategy.general_bound import GeneralBound
from sched_cli.solvers.strategy.methods import fast_solvers
from sched_cli.solvers.values import best_of, objective_of

_SHARE = 0.25  # of the time that is left
_MOST_WORK = 5e7


def relax(task: Task, budget: Budget) -> Outcome:
    """Its schedules may break the task's limits. It is proved only if the task is infeasible."""
    budget = budget.share(_SHARE)
    relaxation = _Relaxation(task, budget.for_subproblem())
    if relaxation.is_infeasible():
        return Outcome(proved=True, floating=relaxation.floating)
    terms = [relaxation.least(measure) for measure in task.merged_objectives]
    if INFINITY in terms:
        return Outcome(proved=True, floating=relaxation.floating)
    if task.goal is not Goal.MINIMUM:
        return Outcome(relaxation.schedules)
    bound = simplify(sum(terms))
    for lower_bound in registry.lower_bounds():
        if not budget.expired() and (other := lower_bound(task, budget)) is not None:
            bound = max(bound, other)
    return Outcome(relaxation.schedules, bound=bound, floating=relaxation.floating)


class _Relaxation:
    """It drops all criteria but one, and the limits on maxima too if no polynomial solver fits otherwise."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget = task, budget
        self.general, self.dispatch = GeneralBound(task), Dispatch(fast_solvers())
        self.maxima = [limit for limit in task.limits if not limit.measure.is_sum]
        self.schedules: list[Schedule] = []
        self.floating = False

    def is_infeasible(self) -> bool:
        task = self.task
        if not all(deadline.admits(end) for deadline, end in zip(task.deadlines, self.general.earliest)):
            return True
        if any(deadline.time < INFINITY for deadline in task.deadlines):
            outcome = self._ask(Goal.FEASIBILITY, [], self.maxima)
            if outcome.proved and not outcome.schedules:
                return True
        return not all(limit.admits(self.least(limit.measure)) for limit in task.limits)

    def least(self, measure: Measure) -> Number:
        """A lower bound on the measure, which is infinite if no schedule meets the deadlines."""
        others = [limit for limit in self.maxima if limit.measure is not measure]
        for limits in [others, []] if others else [[]]:
            if (outcome := self._ask(Goal.MINIMUM, [measure], limits)).proved:
                question = self.task.asking(Goal.MINIMUM, [measure], limits)
                return objective_of(question, best_of(question, outcome.schedules)) if outcome.schedules else INFINITY
        return self.general.of(measure)

    def _ask(self, goal: Goal, objectives: Sequence[Measure], limits: Sequence[Limit]) -> Outcome:
        if self.budget.expired():
            return Outcome()
        question = self.task.asking(goal, objectives, limits)
        plan = next(self.dispatch.plans(question, self.budget, direct_only=goal is Goal.MINIMUM), None)
        if plan is None or plan.method is not Method.POLYNOMIAL or plan.work > _MOST_WORK:
            return Outcome()
        outcome = plan.run(self.budget)
        self.schedules += outcome.schedules[:1]
        self.floating |= outcome.floating
        return outcome
