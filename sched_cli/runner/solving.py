"""One task to one result. Nothing that a solver returns is shown before the checker has passed it."""

from typing import NamedTuple

from sched_cli.checker import Verdict, check
from sched_cli.model import front
from sched_cli.model.errors import InputError, InternalError
from sched_cli.model.numbers import Number, at_most, rounded_text
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method, Point, Result, Status
from sched_cli.model.schedule import Row, Schedule
from sched_cli.model.task import Task
from sched_cli.notation import canonical
from sched_cli.runner.infeasibility import why_infeasible
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.refusal import refusal
from sched_cli.runner.rows import rows_of
from sched_cli.runner.ties import with_ties_broken
from sched_cli.solvers.budget import Budget, Listener, clock, interrupt
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.values import best_of, is_good_enough, nondominated

INTERRUPTED = "interrupted before the search was done"


class _Checked(NamedTuple):
    rows: list[Row]
    verdict: Verdict


def solve_task(task: Task, options: SolveOptions, name: str, listener: Listener | None = None) -> Result:
    """Raises UnsupportedError if no solver fits, and InternalError if a solver's answer does not hold."""
    if options.pick and task.goal is not Goal.FRONT:
        raise InputError("only a front has points to pick from; use 'pareto', or write γ as P(f, g)")
    began, budget = clock.now(), options.budget(listener)
    chosen = registry.named(options.solver) if options.solver else None
    dispatch = Dispatch([chosen] if chosen else registry)
    if (outcome := dispatch.solve(task, budget, with_fallback=chosen is None)) is None:
        raise refusal(task, chosen, budget)
    if chosen is None and not (outcome.schedules or outcome.proved) and budget.expired():
        outcome = _first_guess(task, outcome, budget)
    warnings = list(task.warnings)
    if options.strict and outcome.schedules and task.goal is not Goal.FRONT:
        outcome, is_strict = with_ties_broken(task, outcome, dispatch, budget)
        if not is_strict:
            warnings.append("ties could not be settled, so a schedule that is better for a bounded criterion may exist")
    if interrupt.is_set() and not outcome.proved:
        warnings.append(INTERRUPTED)
    result = Result(
        instance=name,
        problem=canonical(task.problem),
        status=Status.OPTIMAL if outcome.proved else Status.FEASIBLE,
        solver=outcome.solver,
        method=outcome.method,
        arithmetic="float" if outcome.floating else "exact",
        warnings=warnings,
    )
    if not outcome.schedules:
        _fill_failure(result, task, outcome, budget, clock.now() - began)
    elif task.goal is Goal.FRONT:
        _fill_front(result, task, outcome, options.pick)
    else:
        _fill_schedule(result, task, outcome, budget.epsilon)
    result.seconds = clock.now() - began
    return result


def _first_guess(task: Task, stopped: Outcome, budget: Budget) -> Outcome:
    """A dynamic program that is stopped has nothing to show, but a heuristic's first schedule takes no time."""
    if stopped.method is None or stopped.method.rank > Method.PSEUDO_POLYNOMIAL.rank:
        return stopped
    guess = Dispatch([solver for solver in registry if solver.method is Method.HEURISTIC]).solve(task, budget)
    return guess._replace(bound=stopped.bound) if guess and guess.schedules else stopped


def _fill_failure(result: Result, task: Task, outcome: Outcome, budget: Budget, seconds: float) -> None:
    if outcome.proved:
        result.status, result.message = Status.INFEASIBLE, why_infeasible(task, outcome.reason, budget, seconds)
        return
    result.status = Status.UNKNOWN
    result.bound = outcome.bound if task.goal is Goal.MINIMUM else None
    if interrupt.is_set():
        result.message = "no schedule was found before the interruption"
    elif budget.expired() or not outcome.reason:
        result.message = "no schedule was found, and none was ruled out; raise the time limit or loosen a bound"
    else:
        result.message = outcome.reason


def _fill_front(result: Result, task: Task, outcome: Outcome, rule: str | None) -> None:
    candidates = []
    for schedule in outcome.schedules:
        checked = _checked(task, schedule, outcome)
        assert isinstance(checked.verdict.objective, list)
        candidates.append((checked.verdict.objective, checked))
    result.front = [
        Point.model_construct(objective=vector, criteria=verdict.criteria, schedule=rows)
        for vector, (rows, verdict) in nondominated(candidates)
    ]
    if rule:
        result.picked = front.pick(result.front, rule) + 1


def _fill_schedule(result: Result, task: Task, outcome: Outcome, epsilon: Number | None) -> None:
    result.schedule, verdict = _checked(task, best_of(task, outcome.schedules), outcome)
    result.criteria, result.objective = verdict.criteria, verdict.objective
    if task.goal is Goal.FEASIBILITY:
        result.status = Status.OPTIMAL
    if (value := verdict.objective) is None or isinstance(value, list):
        return
    bound = outcome.bound
    if bound is not None and not at_most(bound, value):
        claim = f"a lower bound of {rounded_text(bound)} beside a schedule of {rounded_text(value)}"
        raise InternalError(f"the solver {outcome.solver} gave {claim}")
    if outcome.proved or is_good_enough(value, bound, None):
        result.status, bound = Status.OPTIMAL, value
    elif is_good_enough(value, bound, epsilon):
        result.status = Status.APPROXIMATE
    result.bound = bound
    # What is proved within epsilon is an approximation however it was found, unless a polynomial method was exact.
    is_polynomial = result.status is Status.OPTIMAL and result.method is Method.POLYNOMIAL
    if epsilon and result.status is not Status.FEASIBLE and not is_polynomial:
        result.method, result.epsilon = Method.APPROXIMATION, epsilon


def _checked(task: Task, schedule: Schedule, outcome: Outcome) -> _Checked:
    rows = rows_of(task, schedule)
    verdict = check(task, rows)
    if verdict.violations:
        raise InternalError(f"the checker rejects a schedule of the solver {outcome.solver}: {verdict.violations[0]}")
    return _Checked(rows, verdict)
