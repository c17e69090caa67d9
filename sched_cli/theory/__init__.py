"""What `explain` says of a problem: its meaning, its data, its complexity, and which solver would take it.

`complexity` compares the problem with the published results. `embedding` decides whether one problem is a special case
of another, from their `shape`, and asks `laws` and `criteria` about those parts.
"""

from sched_cli.model.explanation import Candidate, Choice, Explanation
from sched_cli.model.problem import Problem
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.notation import canonical
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.dispatch import Dispatch, Plan
from sched_cli.solvers.registry import registry
from sched_cli.theory.complexity import classify
from sched_cli.theory.needs import instance_needs, job_needs
from sched_cli.theory.words import meaning

__all__ = ["choice_for", "classify", "explain"]

_USUAL_SECONDS = 60


def explain(problem: Problem, choice: Choice) -> Explanation:
    needs = job_needs(problem), instance_needs(problem)
    return Explanation(canonical(problem), meaning(problem), *needs, classify(problem), choice)


def choice_for(task: Task, data: str) -> Choice:
    """Which solver would run, and why the others would not. `data` says where the task's numbers come from."""
    plans = list(Dispatch(registry).plans(task, Budget(ends_at=clock.now() + _USUAL_SECONDS)))
    reasons: dict[str, str] = {}
    for plan in plans[1:]:
        for solver in plan.solvers:
            if solver not in plans[0].solvers:
                reasons.setdefault(solver.name, _why_later(plan, plans[0]))
    misfits = []
    for solver in registry:
        if not any(solver in plan.solvers for plan in plans):
            if objection := solver.objection(task):
                misfits.append(Candidate(solver.name, objection))
            else:
                reasons[solver.name] = "it approximates, and runs only with --epsilon"
    also_fit = tuple(Candidate(*entry) for entry in reasons.items())
    if not plans:
        return Choice(data, also_fit=also_fit, misfits=tuple(misfits))
    first = plans[0]
    running_time = "; ".join(solver.running_time.rstrip(".") for solver in first.solvers)
    return Choice(data, first.name, first.method, running_time, first.reductions, also_fit, tuple(misfits))


def _why_later(plan: Plan, first: Plan) -> str:
    if plan.gives_way:
        return "it gives way to a solver that does better on this data"
    if plan.method.rank > first.method.rank:
        return "it proves nothing by itself" if plan.method is Method.HEURISTIC else f"it is {plan.method}"
    if plan.method.rank < first.method.rank:
        return f"it is {plan.method}, but would take far too long on this data"
    if len(plan.reductions) > len(first.reductions):
        return f"it needs a reduction ({plan.reductions[0]})"
    return "it is of the same class, and ranks lower"
