"""Finds the ways to solve a task, by one solver or by a reduction to one, and runs the best."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sched_cli.model.measure import Limit
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime, interrupt
from sched_cli.solvers.contract import HOPELESS_STEPS_PER_SECOND, Outcome, Solver
from sched_cli.solvers.reductions import reductions_of
from sched_cli.solvers.reductions.contract import Reduction
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.values import keeps_limits


class DispatchParameters:
    """How dispatch spends the time."""

    least_seconds = 10  # work counts as hopeless only if it would be with this much time left
    # An exact method that runs out of time often has no schedule; the rest of the time finds one.
    share_before_fallback = 0.9
    # Where the method may well need longer than there is, the rest must also make an even front.
    sure_steps_per_second, share_when_in_doubt = 1e9, 0.6
    share_beside_epsilon = 0.2  # an exact answer is then more than was asked for
    most_pieces_when_late = 500_000  # in all schedules of an unfinished front, which must still be checked and shown
    weight_of_breaks = 15  # they make a piece so much slower to check


class Plan(NamedTuple):
    solvers: tuple[Solver, ...]
    method: Method
    work: float
    run: Callable[[Budget], Outcome]
    reductions: tuple[str, ...] = ()
    gives_way: bool = False  # to a solver that also fits

    @property
    def name(self) -> str:
        return "+".join(solver.name for solver in self.solvers)

    @property
    def is_bounded(self) -> bool:
        """Whether its running time is polynomial, in the size or in the numbers."""
        return _is_bounded(self.method)

    @property
    def is_anytime(self) -> bool:
        return any(solver.is_anytime for solver in self.solvers)

    def is_fast(self, budget: Budget) -> bool:
        """Whether it is bounded, and its work is not hopeless in the time that is left."""
        seconds = max(DispatchParameters.least_seconds, budget.remaining())
        return self.is_bounded and not self.gives_way and self.work <= HOPELESS_STEPS_PER_SECOND * seconds

    def outcome(self, budget: Budget) -> Outcome:
        """Run it. The outcome names its solver and its method."""
        outcome = self.run(budget)
        return outcome._replace(solver=outcome.solver or self.name, method=outcome.method or self.method)


_Planner = Callable[..., Iterator[Plan]]  # `plans`, or a part of it


class Dispatch:
    """Chooses among the given solvers."""

    def __init__(self, solvers: Iterable[Solver]) -> None:
        self.solvers = solvers

    def plans(self, task: Task, budget: Budget, *, direct_only: bool = False) -> Iterator[Plan]:
        """The best class first, and hopeless work last. Solvers are asked only as far as the plans are read."""
        yield from self._fast_plans(task, budget, direct_only=direct_only)
        yield from self._slow_plans(task, budget, direct_only=direct_only)

    def solve(
        self,
        task: Task,
        budget: Budget,
        *,
        known: Iterable[Schedule] = (),
        with_fallback: bool = False,
        direct_only: bool = False,
    ) -> Outcome | None:
        """Run plans until one settles the task or the time is up; None if there is no plan.

        With a fallback, a portfolio gets its turn however late it is, since it has a first schedule at once.
        """
        findings = Findings(task, budget, known)
        tried: set[Solver] = set()
        is_late = False
        for plan in self.plans(task, budget, direct_only=direct_only):
            if (is_late and plan.is_bounded) or tried.issuperset(plan.solvers):
                continue
            is_portfolio = plan.solvers[0].is_portfolio
            if tried and not is_portfolio and budget.expired():
                continue
            tried.update(plan.solvers)
            is_shared = with_fallback and plan.is_bounded
            share = budget.share(_share_of(plan, task, budget)) if is_shared else budget
            _run_plan(plan, findings, share, thins=with_fallback and task.goal is Goal.FRONT)
            needs_schedule = with_fallback and not findings.schedules and not interrupt.is_set()
            if is_portfolio or findings.is_settled or (budget.expired() and not needs_schedule):
                break
            is_late = share.expired()
        return findings.outcome() if tried else None

    def _fast_plans(self, task: Task, budget: Budget, *, direct_only: bool) -> Iterator[Plan]:
        """The polynomial solvers in their order, and then the other bounded plans by merit."""
        others = []
        for plan in self._direct_plans((solver for solver in self.solvers if _is_bounded(solver.method)), task, budget):
            if plan.method is Method.POLYNOMIAL and plan.is_fast(budget):
                yield plan
            else:
                others.append(plan)
        if not direct_only:
            others += self._reduced_plans(task, budget, self._fast_plans)
        yield from sorted((plan for plan in others if plan.is_fast(budget)), key=_merit)

    def _slow_plans(self, task: Task, budget: Budget, *, direct_only: bool) -> Iterator[Plan]:
        """The exponential solvers in their order, and then the other plans that are not fast, by merit."""
        others = []
        for plan in self._direct_plans(self.solvers, task, budget):
            if plan.method is Method.EXPONENTIAL and not plan.gives_way:
                yield plan
            else:
                others.append(plan)
        if not direct_only:
            others += self._reduced_plans(task, budget, self.plans)
        yield from sorted((plan for plan in others if not plan.is_fast(budget)), key=_merit)

    def _direct_plans(self, solvers: Iterable[Solver], task: Task, budget: Budget) -> Iterator[Plan]:
        for solver in solvers:
            if not solver.unhandled_features(task) and solver.objection(task) is None and budget.trusts(solver.name):
                method = solver.method_for(task)
                if method is not Method.APPROXIMATION or budget.epsilon:
                    run, gives_way = partial(_run_solver, solver, task), self._gives_way(solver, task, budget)
                    yield Plan((solver,), method, solver.work(task), run, (), gives_way)

    def _gives_way(self, solver: Solver, task: Task, budget: Budget) -> bool:
        names = list(filter(budget.trusts, solver.gives_way_to(task)))
        return bool(names) and any(other.name in names and not other.objection(task) for other in self.solvers)

    def _reduced_plans(self, task: Task, budget: Budget, planner: _Planner) -> Iterator[Plan]:
        return filter(None, (self._through(reduction, budget, planner) for reduction in reductions_of(task)))

    def _through(self, reduction: Reduction, budget: Budget, planner: _Planner) -> Plan | None:
        inner, steps = budget.for_subproblem(), []
        for question in reduction.questions:
            if (step := next(planner(question, inner, direct_only=reduction.is_last), None)) is None:
                return None
            steps.append(step)
        first = reduction.first_question
        if first and not (any(self._direct_plans(self.solvers, first, inner)) or any(self.plans(first, inner))):
            return None
        solvers = tuple(dict.fromkeys(solver for step in steps for solver in step.solvers))
        method = worst_method([reduction.method(solvers), *(step.method for step in steps)])
        work = reduction.repeats * sum(max(1, step.work) for step in steps)
        run = partial(self._run_reduction, reduction, solvers, method)
        gives_way = any(step.gives_way for step in steps)
        return Plan(solvers, method, work, run, (reduction.name, *steps[0].reductions), gives_way)

    def _run_reduction(
        self, reduction: Reduction, solvers: tuple[Solver, ...], method: Method, budget: Budget
    ) -> Outcome:
        methods, planned, direct_only = {method}, Dispatch(solvers), reduction.is_last

        def ask(question: Task, budget: Budget) -> Outcome:
            # A solver that fits under a limit may not fit the first question, which has none.
            plan = next(planned.plans(question, budget, direct_only=direct_only), None)
            dispatch = planned if plan and plan.is_bounded and plan.method.rank <= method.rank else self
            outcome = dispatch.solve(question, budget, direct_only=direct_only) or Outcome()
            methods.add(outcome.method or method)
            return outcome

        outcome = reduction.run(ask, budget)
        return outcome._replace(solver=None, method=worst_method(methods))


def _share_of(plan: Plan, task: Task, budget: Budget) -> float:
    is_doubtful = plan.work > DispatchParameters.sure_steps_per_second * budget.remaining()
    if budget.epsilon and plan.method is Method.PSEUDO_POLYNOMIAL and (is_doubtful or task.goal is Goal.FRONT):
        return DispatchParameters.share_beside_epsilon
    if is_doubtful and task.goal is Goal.FRONT:
        return DispatchParameters.share_when_in_doubt
    return DispatchParameters.share_before_fallback


def worst_method(methods: Iterable[Method]) -> Method:
    return max(methods, key=lambda method: method.rank)


def _is_bounded(method: Method) -> bool:
    return method.rank <= Method.PSEUDO_POLYNOMIAL.rank


def _merit(plan: Plan) -> tuple[bool, int, float]:
    """The least is the best. A bounded plan that is among the slow ones is hopeless or gives way, so it goes last."""
    return plan.is_bounded, plan.method.rank, plan.work if plan.is_bounded else len(plan.reductions)


def _run_plan(plan: Plan, findings: Findings, budget: Budget, *, thins: bool) -> None:
    """A portfolio in which a solver was contradicted runs again without that solver."""
    while True:
        refuted = len(budget.refuted)
        wants_incumbent = findings.task.goal is Goal.MINIMUM and budget.heuristic is None
        best = findings.incumbent if wants_incumbent else None
        outcome = plan.outcome(budget.starting_from(best) if best else budget)
        findings.add(_thinned(findings.task, outcome) if thins and not outcome.proved else outcome)
        has_new_refutation = plan.solvers[0].is_portfolio and len(budget.refuted) > refuted
        if not has_new_refutation or findings.is_settled or budget.expired():
            return


def _run_solver(solver: Solver, task: Task, budget: Budget) -> Outcome:
    if task.rejection_prices and any(_fails_without_jobs(task, limit) for limit in task.limits):
        return Outcome(proved=True)
    try:
        outcome = solver.solve(task, budget)
    except OutOfTime:
        return Outcome()
    except MemoryError:
        return Outcome(reason=f"{solver.name} would outgrow the memory limit")
    # Floats give a limit the benefit of the doubt, so a schedule may miss it by a hair.
    if outcome.floating and not all(keeps_limits(task, schedule) for schedule in outcome.schedules):
        kept = [schedule for schedule in outcome.schedules if keeps_limits(task, schedule)]
        outcome = outcome._replace(schedules=kept, proved=False)
        if budget.floats_allowed:
            exact = _run_solver(solver, task, replace(budget, floats_allowed=False))
            findings = Findings(task, budget, kept)
            if not exact.proved:
                findings.add(outcome._replace(schedules=(), solver=solver.name))
            findings.add(exact._replace(solver=exact.solver or solver.name))
            return findings.outcome()
    return outcome


def _fails_without_jobs(task: Task, limit: Limit) -> bool:
    """A maximum over jobs that may all be rejected is 0 at least, which its deadlines cannot tell a solver."""
    return (
        not limit.measure.is_sum and not limit.admits(0) and task.rejection_prices.keys() >= limit.measure.costs.keys()
    )


def _thinned(task: Task, outcome: Outcome) -> Outcome:
    """Of an unfinished front, no more than can be checked and shown soon after the time limit."""
    weight = DispatchParameters.weight_of_breaks if task.calendars else 1
    stride = 1 + weight * sum(map(len, outcome.schedules)) // DispatchParameters.most_pieces_when_late
    return outcome._replace(schedules=outcome.schedules[::stride])
