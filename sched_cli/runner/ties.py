"""Makes the answer under bounds Pareto optimal."""

from sched_cli.model.measure import Limit
from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Dispatch, worst_method
from sched_cli.solvers.support.values import best_of, values_of


def with_ties_broken(task: Task, outcome: Outcome, dispatch: Dispatch, budget: Budget) -> tuple[Outcome, bool]:
    """The outcome with a schedule that nothing dominates, and whether that is proved.

    It holds each objective at its value and minimises the bounded criteria, one after another.
    """
    bounded = list(dict.fromkeys(limit.measure for limit in task.limits))
    if not bounded:
        return outcome, True
    best = best_of(task, outcome.schedules)
    held = map(Limit, task.objectives, values_of(task, task.objectives, best))
    question = task.asking(Goal.LEXICOGRAPHIC if bounded[1:] else Goal.MINIMUM, bounded, [*task.limits, *held])
    tied = dispatch.solve(question, budget.for_subproblem(), known=[best])
    if tied is None:
        return outcome, False
    assert outcome.method and tied.method
    strict = outcome._replace(
        schedules=[best_of(question, [*tied.schedules, best])],
        floating=outcome.floating or tied.floating,
        method=worst_method([outcome.method, tied.method]),
    )
    return strict, tied.proved
