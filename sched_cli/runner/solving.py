"""One task to one result. Nothing that a solver returns is shown before the checker has passed it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sched_cli.checker import Verdict, check
from sched_cli.model.errors import Fault, InputError, InternalError
from sched_cli.model.lower_set import LowerSet
from sched_cli.model.measure import Limit
from sched_cli.model.numbers import Number, is_infinite, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method, Point, Result, Status, ideal, pick
from sched_cli.model.schedule import Row, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.notation import canonical
from sched_cli.runner.infeasibility import Explanation
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.refusal import refusal
from sched_cli.runner.rows import rows_of
from sched_cli.solvers.budget import Budget, Listener, clock, interrupt
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.dispatch import Dispatch, worst_method
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.values import best_of, is_good_enough, nondominated, values_of

INTERRUPTED = "interrupted before the search was done"
_ROUNDED = "exact times would have too many digits for the time limit, so these are floats; --time-limit 0 keeps all"
_SECONDS_PER_BIT = 2e-8  # for each job: to time, value and check it a few times
_LATEST_FLOAT_TIME = 1e150


class _Checked(NamedTuple):
    rows: list[Row]
    verdict: Verdict


def solve_task(task: Task, options: SolveOptions, name: str, listener: Listener | None = None) -> Result:
    """Raises UnsupportedError if no solver fits, and InternalError if a solver's answer does not hold."""
    if options.pick and task.goal is not Goal.FRONT:
        raise InputError("only a front has points to pick from; use 'pareto', or write γ as P(f, g)")
    if (cause := task.problem.continuum) and not options.epsilon:
        cure = "Give --epsilon 0.01, put a bound on all criteria but one (g<=Q), or minimise a combination (f + 2 g)."
        raise InputError(Fault(f"with {cause} the front can be a continuum of points. {cure}", ("problem",)))
    began, budget = clock.now(), options.budget(listener)
    chosen = registry.named(options.solver) if options.solver else None
    if is_rounded := _has_times_too_long(task, budget.remaining()):
        task = replace(task, start=to_float(task.start), release=list(map(to_float, task.release)))
    search = _Search(task, chosen, budget)
    reason = search.explain_infeasibility(clock.now() - began)
    warnings = [*task.warnings, *[_ROUNDED] * is_rounded]
    if options.strict and search.outcome.schedules and task.goal is not Goal.FRONT and not search.break_ties():
        warnings.append("ties could not be settled, so a schedule that is better for a bounded criterion may exist")
    outcome = search.outcome
    for solver, claim in budget.refuted.items():
        warnings.append(f"{solver} claimed {claim}, but a valid schedule contradicts that, so the claim was dropped")
    if interrupt.is_set() and not outcome.proved:
        warnings.append(INTERRUPTED)
    result = Result(
        instance=name,
        problem=canonical(task.problem),
        status=Status.OPTIMAL if outcome.proved else Status.FEASIBLE,
        solver=outcome.solver,
        method=outcome.method,
        arithmetic="float" if outcome.floating or is_rounded else "exact",
        warnings=warnings,
    )
    if not outcome.schedules and outcome.proved:
        result.status, result.message = Status.INFEASIBLE, reason
    elif not outcome.schedules:
        result.status, result.message = Status.UNKNOWN, _why_unknown(outcome, chosen, budget, clock.now() - began)
        result.bound = outcome.bound if task.goal is Goal.MINIMUM else None
    elif task.goal is Goal.FRONT:
        _fill_front(result, task, outcome, budget.epsilon, options.pick)
    else:
        _fill_schedule(result, task, outcome, budget.epsilon)
    result.seconds = clock.now() - began
    return result


def _has_times_too_long(task: Task, seconds: float) -> bool:
    """Under deterioration, each job adds the digits of its rate to all later times."""
    if Feature.LINEAR_TIMES not in task.features or not task.has_exact_times or task.horizon > _LATEST_FLOAT_TIME:
        return False
    bits = sum(Fraction(rate).denominator.bit_length() for rate in task.times.rate) / task.machines
    return _SECONDS_PER_BIT * bits * len(task.ids) > max(1, seconds)


class _Search:
    """Solves a task. Later questions may turn up a schedule that refutes the answer, and then it solves it again."""

    def __init__(self, task: Task, chosen: Solver | None, budget: Budget) -> None:
        self._task, self._budget = task, budget
        self._dispatch, self._has_choice = Dispatch([chosen] if chosen else registry), chosen is None
        if (outcome := self._dispatch.solve(task, budget, with_fallback=self._has_choice)) is None:
            raise refusal(task, chosen, budget)
        self.outcome = outcome
        # A dynamic program that is stopped has nothing to show.
        is_bounded = outcome.method is not None and outcome.method.rank <= Method.PSEUDO_POLYNOMIAL.rank
        is_empty = not (outcome.schedules or outcome.proved)
        if self._has_choice and is_bounded and is_empty and budget.expired() and (guess := self._guess()).schedules:
            findings = Findings(task, budget)
            findings.add(outcome)
            findings.add(guess)
            self.outcome = findings.outcome()

    def explain_infeasibility(self, proof_seconds: float) -> str | None:
        """Why there is no schedule, if that is proved."""
        if self.outcome.schedules or not self.outcome.proved:
            return None
        explanation = Explanation(self._task, self._budget, proof_seconds)
        # An explanation without a cure leaves the proof unconfirmed.
        self._hold_against([*explanation.schedules, *(() if explanation.cure else self._guess().schedules)])
        return explanation.message(self.outcome.reason)

    def break_ties(self) -> bool:
        """Whether the schedule is now proved Pareto optimal."""
        while True:
            tied, is_proved = with_ties_broken(self._task, self.outcome, self._dispatch, self._budget)
            if self._hold_against(tied.schedules):
                self.outcome = tied
                return is_proved

    def _hold_against(self, schedules: Sequence[Schedule]) -> bool:
        """Whether the outcome's claims stand. If not, a new outcome takes its place."""
        findings = Findings(self._task, self._budget, schedules)
        findings.add(self.outcome)
        if findings.has_refuted:
            known, with_fallback = findings.schedules, self._has_choice
            again = self._dispatch.solve(self._task, self._budget, known=known, with_fallback=with_fallback)
            self.outcome = again or findings.outcome()
        return not findings.has_refuted

    def _guess(self) -> Outcome:
        """A heuristic's first schedule, which takes no time."""
        heuristics = Dispatch([solver for solver in registry if solver.method is Method.HEURISTIC])
        return heuristics.solve(self._task, replace(self._budget.for_subproblem(), ends_at=0)) or Outcome()


def _why_unknown(outcome: Outcome, chosen: Solver | None, budget: Budget, seconds: float) -> str:
    """More time is advised only where most of it was used. A search stops early to leave time for its answer."""
    if interrupt.is_set():
        return "no schedule was found before the interruption"
    if budget.expired() or (budget.remaining() <= seconds and not outcome.reason):
        return "no schedule was found, and none was ruled out; raise the time limit or loosen a bound"
    if outcome.reason:
        return outcome.reason
    if chosen:
        return f"the solver {chosen.name} gave up without a schedule or a proof; leave the choice of solver open"
    return "the search ended without a schedule, and none was ruled out; try another seed or loosen a bound"


def _fill_front(result: Result, task: Task, outcome: Outcome, epsilon: Number | None, rule: str | None) -> None:
    schedules, lower_set = outcome.schedules, None
    if epsilon or not outcome.proved:
        found = nondominated((values_of(task, task.objectives, own), own) for own in schedules)
        vectors, schedules = [vector for vector, _ in found], [schedule for _, schedule in found]
        lower_set = LowerSet.of(vectors) if outcome.proved else _lower_set(result, task, outcome, vectors)
        if epsilon and (chosen := lower_set.cover(vectors, epsilon)):
            schedules = [schedules[index] for index in chosen]
        if not lower_set.uncovered(vectors) and len(schedules) == len(vectors):
            result.status, lower_set = Status.OPTIMAL, None
        elif epsilon and chosen:
            result.status, result.method, result.epsilon = Status.APPROXIMATE, Method.APPROXIMATION, epsilon
    candidates = []
    for schedule in schedules:
        checked = _checked(task, schedule, outcome)
        assert isinstance(checked.verdict.objective, list)
        candidates.append((checked.verdict.objective, checked))
    result.front = [
        Point.model_construct(objective=vector, criteria=verdict.criteria, schedule=rows, rejected=verdict.rejected)
        for vector, (rows, verdict) in nondominated(candidates)
    ]
    if lower_set and not any(is_infinite(level.value) for corner in lower_set.corners for level in corner):
        corners = nondominated(([level.value for level in corner], None) for corner in lower_set.corners)
        result.lower_bounds = [corner for corner, _ in corners]
        result.gap = max(lower_set.distances([point.objective for point in result.front]))
        for point in result.front:
            point.proved = lower_set.proves(point.objective)
    if rule:
        _pick(result, result.front, rule)


def _lower_set(result: Result, task: Task, outcome: Outcome, vectors: list[list[Number]]) -> LowerSet:
    """The solvers' own, unless a schedule contradicts it. The general bound is always there."""
    if outcome.lower_set and all(map(outcome.lower_set.admits, vectors)):
        return outcome.lower_set
    if outcome.lower_set:
        result.warnings.append(
            f"{outcome.solver} claimed a lower bound, but a valid schedule contradicts that, so the claim was dropped"
        )
    from sched_cli.solvers.support.bounds.general import GeneralBound

    return LowerSet.of([list(map(GeneralBound(task).of, task.objectives))])


def _pick(result: Result, points: list[Point], rule: str) -> None:
    if rule == "ratio" and points[1:] and min(ideal(points)) <= 0:
        result.warnings.append("no point is picked: a ratio needs each criterion's best value above 0; pick by knee")
        return
    result.picked = pick(points, rule) + 1
    if result.status is not Status.OPTIMAL:
        result.warnings.append("the point is picked from a front that is not whole, whose best values may be lower")


def _fill_schedule(result: Result, task: Task, outcome: Outcome, epsilon: Number | None) -> None:
    result.schedule, verdict = _checked(task, best_of(task, outcome.schedules), outcome)
    result.criteria, result.objective, result.rejected = verdict.criteria, verdict.objective, verdict.rejected
    if task.goal is Goal.FEASIBILITY:
        result.status = Status.OPTIMAL
    if (value := verdict.objective) is None or isinstance(value, list):
        return
    bound = outcome.bound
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
