"""What to say when no solver fits."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from sched_cli.model.binding import bind
from sched_cli.model.errors import Fault, InputError, UnsupportedError, listing
from sched_cli.model.features import constraints_of
from sched_cli.model.features.constraint import Section
from sched_cli.model.problem import ALL_JOBS, NO_JOBS, Goal, Problem, Term
from sched_cli.model.task import Task
from sched_cli.notation import canonical, parse
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Solver
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry

_MOST_NEIGHBOURS = 40


def refusal(task: Task, chosen: Solver | None, budget: Budget) -> UnsupportedError:
    """`chosen` is the solver that the user asked for."""
    if chosen is not None:
        fitting = list(dict.fromkeys(plan.name for plan in Dispatch(registry).plans(task, budget)))
        cure = f" Leave the choice open, and {fitting[0]} will run." if fitting else ""
        objection = chosen.objection(task) or "it needs an epsilon"
        return UnsupportedError(Fault(f"the solver {chosen.name} does not fit: {objection}.{cure}", ("problem",)))
    message = "no solver fits this problem; 'schedsolve explain' says why not."
    for changes, problem in islice(_neighbours(task.problem), _MOST_NEIGHBOURS):
        if _has_solver(problem, task, budget):
            message = (
                f"{listing(changes)} {'are' if changes[1:] else 'is'} not supported together with the rest of this "
                f"problem. The nearest problem that is supported is {canonical(problem)}"
            )
            break
    return UnsupportedError(Fault(message, ("problem",)))


def _has_solver(problem: Problem, task: Task, budget: Budget) -> bool:
    try:
        neighbour = bind(parse(canonical(problem)), task.instance)
    except InputError:
        return False
    return next(Dispatch(registry).plans(neighbour, budget), None) is not None


def _neighbours(problem: Problem) -> Iterator[tuple[list[str], Problem]]:
    """Simpler problems, those that give up least first, each with what it gives up."""
    queue: list[tuple[list[str], Problem]] = [([], problem)]
    seen = {problem}
    for changes, current in queue:
        for change, simpler in _simplifications(current):
            if simpler not in seen:
                seen.add(simpler)
                queue.append(([*changes, change], simpler))
                yield queue[-1]


def _simplifications(problem: Problem) -> Iterator[tuple[str, Problem]]:
    if problem.preemption:
        yield "preemption of only some jobs", problem.with_scope("pmtn", ALL_JOBS)
    for constraint in constraints_of(problem)[::-1]:
        if constraint.section is not Section.MACHINES:
            yield constraint.name, problem.with_scope(constraint.token, NO_JOBS)
    for bound in problem.bounds:
        others = tuple(other for other in problem.bounds if other is not bound)
        yield f"the bound on {bound.criterion}", replace(problem, bounds=others)
    for term in problem.terms if problem.terms[1:] else ():
        yield "more than one objective", replace(problem, goal=Goal.MINIMUM, terms=(Term(term.criterion),))
    yield "batching", replace(problem, batching=None)
    yield "group technology", replace(problem.with_scope("GT", NO_JOBS), setup_formula=None)
    if problem.time_formulas:
        terms = tuple(term for term in problem.terms if term.criterion.quantity != "cx")
        bounds = tuple(bound for bound in problem.bounds if bound.criterion.quantity != "cx")
        fixed = replace(problem, time_formulas=(), terms=terms, bounds=bounds)
        change = "compression" if problem.is_controllable else "a formula for the processing time"
        yield change, fixed if terms else replace(fixed, goal=Goal.FEASIBILITY)
