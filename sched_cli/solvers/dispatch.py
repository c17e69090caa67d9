"""Finds the ways to solve a task, by one solver or by a reduction to one, and runs the best."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime, interrupt
from sched_cli.solvers.contract import HOPELESS_STEPS_PER_SECOND, Outcome, Solver
from sched_cli.solvers.reductions import reductions_of
from sched_cli.solvers.reductions.contract import Reduction
from sched_cli.solvers.support.values import best_of, is_good_enough, keeps_limits, objective_of

_LEAST_SECONDS = 10
# An exact method that runs out of time often has no schedule; the rest of the time finds one.
_SHARE_BEFORE_FALLBACK = 0.9
_MOST_PIECES_WHEN_LATE = 500_000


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

    def is_fast(self, budget: Budget) -> bool:
        """Whether it is bounded, and its work is not hopeless in the time that is left."""
        return (
            self.is_bounded
            and not self.gives_way
            and self.work <= HOPELESS_STEPS_PER_SECOND * max(_LEAST_SECONDS, budget.remaining())
        )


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
        self, task: Task, budget: Budget, *, with_fallback: bool = False, direct_only: bool = False
    ) -> Outcome | None:
        """Run plans until one settles the task or the time is up; None if there is no plan.

        With a fallback, a portfolio gets its turn however late it is, since it has a first schedule at once.
        """
        found: Outcome | None = None
        tried: set[Solver] = set()
        is_late = False
        for plan in self.plans(task, budget, direct_only=direct_only):
            if (is_late and plan.is_bounded) or tried.issuperset(plan.solvers):
                continue
            is_portfolio = plan.solvers[0].is_portfolio
            if found is not None and not is_portfolio and budget.expired():
                continue
            tried.update(plan.solvers)
            share = budget.share(_SHARE_BEFORE_FALLBACK) if with_fallback and plan.is_bounded else budget
            outcome = plan.run(share)
            outcome = outcome._replace(solver=outcome.solver or plan.name, method=outcome.method or plan.method)
            if with_fallback and task.goal is Goal.FRONT and not outcome.proved:
                outcome = _thinned(outcome)
            found = outcome if found is None else _joined(found, outcome)
            needs_schedule = with_fallback and not found.schedules and not interrupt.is_set()
            if is_portfolio or _is_settled(task, found, budget) or (budget.expired() and not needs_schedule):
                break
            is_late = share.expired()
        return found

    def _fast_plans(self, task: Task, budget: Budget, *, direct_only: bool) -> Iterator[Plan]:
        """The first polynomial solver that fits needs no comparison."""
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
        """Nor does the first exponential one."""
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
            if not solver.unhandled_features(task) and solver.misfit(task) is None:
                method = solver.method_for(task)
                if method is not Method.APPROXIMATION or budget.epsilon:
                    names = solver.gives_way_to(task)
                    gives_way = bool(names) and any(s.name in names and not s.objection(task) for s in self.solvers)
                    yield Plan((solver,), method, solver.work(task), partial(_run_solver, solver, task), (), gives_way)

    def _reduced_plans(self, task: Task, budget: Budget, planner: _Planner) -> Iterator[Plan]:
        return filter(None, (self._through(reduction, budget, planner) for reduction in reductions_of(task)))

    def _through(self, reduction: Reduction, budget: Budget, planner: _Planner) -> Plan | None:
        inner, steps = budget.for_subproblem(), []
        for question in reduction.questions:
            if (step := next(planner(question, inner, direct_only=reduction.is_last), None)) is None:
                return None
            steps.append(step)
        solvers = tuple(dict.fromkeys(solver for step in steps for solver in step.solvers))
        method = worst_method([reduction.method(solvers), *(step.method for step in steps)])
        work = reduction.repeats * sum(max(1, step.work) for step in steps)
        run = partial(self._run_reduction, reduction, solvers, method)
        return Plan(
            solvers, method, work, run, (reduction.name, *steps[0].reductions), any(step.gives_way for step in steps)
        )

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


def worst_method(methods: Iterable[Method]) -> Method:
    return max(methods, key=lambda method: method.rank)


def _is_bounded(method: Method) -> bool:
    return method.rank <= Method.PSEUDO_POLYNOMIAL.rank


def _merit(plan: Plan) -> tuple[bool, int, float]:
    """Among slow plans, a bounded one is a hopeless one."""
    return plan.is_bounded, plan.method.rank, plan.work if plan.is_bounded else len(plan.reductions)


def _run_solver(solver: Solver, task: Task, budget: Budget) -> Outcome:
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
            return exact if exact.proved else _joined(outcome, exact)
    return outcome


def _thinned(outcome: Outcome) -> Outcome:
    """Of an unfinished front, no more than can be checked and shown soon after the time limit."""
    stride = 1 + sum(map(len, outcome.schedules)) // _MOST_PIECES_WHEN_LATE
    return outcome._replace(schedules=outcome.schedules[::stride])


def _joined(earlier: Outcome, later: Outcome) -> Outcome:
    named = later if later.schedules or later.proved else earlier
    return named._replace(
        schedules=[*earlier.schedules, *later.schedules],
        bound=max((bound for bound in (earlier.bound, later.bound) if bound is not None), default=None),
        floating=earlier.floating or later.floating,
    )


def _is_settled(task: Task, outcome: Outcome, budget: Budget) -> bool:
    if outcome.proved or not outcome.schedules:
        return outcome.proved
    if task.goal is not Goal.MINIMUM:
        return task.goal is Goal.FEASIBILITY
    return is_good_enough(objective_of(task, best_of(task, outcome.schedules)), outcome.bound, budget.epsilon)
