"""What easier questions tell of a hard one: a lower bound, schedules to start from, or that it is infeasible."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.general.portfolio.methods import fast_solvers, joined_names, run
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.bounds.lagrangian import lagrangian_bound
from sched_cli.solvers.support.bounds.loads import makespan_bound
from sched_cli.solvers.support.bounds.preemptive import preemptive_bound
from sched_cli.solvers.support.values import values_of

_SHARE = 0.25  # of the time that is left
_MOST_WORK = 5e7  # steps, for one easier question


class _Bound(NamedTuple):
    value: Number
    source: str  # the solver of an easier question, or the name of a quick bound


def relax(task: Task, budget: Budget) -> Outcome:
    """Its schedules may break the task's limits, and its solver is the source of its bound.

    It is proved only if the task is infeasible.
    """
    budget = budget.share(_SHARE)
    relaxation = _Relaxation(task, budget.for_subproblem())
    if source := relaxation.refutation():
        return Outcome(proved=True, floating=relaxation.floating, solver=source)
    terms = [relaxation.least(measure) for measure in task.merged_objectives]
    if source := next((term.source for term in terms if term.value == INFINITY), None):
        return Outcome(proved=True, floating=relaxation.floating, solver=source)
    if task.goal is not Goal.MINIMUM:
        return Outcome(relaxation.schedules)
    best = _Bound(simplify(sum(term.value for term in terms)), joined_names(term.source for term in terms))
    for source, lower_bound in (
        ("preemptive-bound", preemptive_bound),
        ("lagrangian-bound", partial(lagrangian_bound, budget=budget)),
        ("load-bound", makespan_bound),
    ):
        if not budget.expired() and (value := lower_bound(task)) is not None and value > best.value:
            best = _Bound(value, source)
    return Outcome(relaxation.schedules, bound=best.value, floating=relaxation.floating, solver=best.source)


class _Relaxation:
    """It drops all criteria but one, and the limits on maxima too if no polynomial solver fits otherwise."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget = task, budget
        self.general, self.dispatch = GeneralBound(task), Dispatch(fast_solvers())
        self.maxima = [limit for limit in task.limits if not limit.measure.is_sum]
        self.schedules: list[Schedule] = []
        self.floating = False

    def refutation(self) -> str | None:
        """The source of a proof that no schedule keeps the limits, if there is one."""
        task = self.task
        if not all(deadline.admits(end) for deadline, end in zip(task.deadlines, self.general.earliest)):
            return GeneralBound.name
        if any(deadline.time < INFINITY for deadline in task.deadlines):
            outcome = self._ask(Goal.FEASIBILITY, [], self.maxima)
            if outcome.proved and not outcome.schedules:
                return outcome.solver
        for limit in task.limits:
            if not limit.admits((bound := self.least(limit.measure)).value):
                return bound.source
        return None

    def least(self, measure: Measure) -> _Bound:
        """A lower bound on the measure, which is infinite if no schedule meets the deadlines."""
        others = [limit for limit in self.maxima if limit.measure is not measure]
        for limits in [others, []] if others else [[]]:
            if (outcome := self._ask(Goal.MINIMUM, [measure], limits)).proved:
                values = (values_of(self.task, [measure], schedule)[0] for schedule in outcome.schedules)
                return _Bound(min(values, default=INFINITY), str(outcome.solver))
        return _Bound(self.general.of(measure), GeneralBound.name)

    def _ask(self, goal: Goal, objectives: Sequence[Measure], limits: Sequence[Limit]) -> Outcome:
        if self.budget.expired():
            return Outcome()
        question = self.task.asking(goal, objectives, limits)
        plan = next(self.dispatch.plans(question, self.budget, direct_only=goal is Goal.MINIMUM), None)
        if plan is None or plan.method is not Method.POLYNOMIAL or plan.work > _MOST_WORK:
            return Outcome()
        outcome = run(plan, self.budget)
        self.schedules += outcome.schedules[:1]
        self.floating |= outcome.floating
        return outcome
