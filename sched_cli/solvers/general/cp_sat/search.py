"""One run of CP-SAT within a budget.

A run has a single worker and a limit on its work in CP-SAT's deterministic time, so a seed fixes its outcome. On the
public shops that is faster than several workers, which race each other.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from sched_cli.model.errors import InternalError
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.cp_sat.encoding import Encoding
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.parameters import Parameters

_POLL_SECONDS = 0.02
_POLLS_TO_STOP = 100
_SEEDS = 2**31


class Run(NamedTuple):
    solution: cp_model.CpSolver | None  # holds the values of the best solution
    is_complete: bool  # the search came to its end: at the bound, within the gap of it, or with no solution at all
    bound: int | None  # on the objective of every solution


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, tell: Callable[[int], None]) -> None:
        super().__init__()
        self._tell = tell

    def on_solution_callback(self) -> None:
        self._tell(round(self.objective_value))


def search(
    formulation: Formulation,
    model: cp_model.CpModel,
    budget: Budget,
    effort: float,
    gap: float = 0,
    on_solution: Callable[[int], None] | None = None,
    on_bound: Callable[[int], None] | None = None,
) -> Run:
    """Solve the formulation's model, or a copy with more constraints. Ctrl-C is left to the budget."""
    if budget.expired():
        return Run(None, False, None)
    solver, bounds = cp_model.CpSolver(), list[int]()

    def note_bound(bound: float) -> None:
        if math.isfinite(bound):
            bounds.append(round(bound))
            if on_bound is not None:
                on_bound(bounds[-1])

    solver.best_bound_callback = note_bound
    limits = {"max_deterministic_time": effort, "relative_gap_limit": gap, "random_seed": budget.seed % _SEEDS}
    for name, value in (_settings(formulation) | limits).items():
        setattr(solver.parameters, name, value)
    status = _watched(solver, lambda: solver.solve(model, on_solution and _Watcher(on_solution)), budget)
    if status is None:
        return Run(None, False, max(bounds, default=None))
    if status == cp_model.MODEL_INVALID:
        raise InternalError(f"CP-SAT refuses its model: {model.validate()[:200]}")
    # Without a solution the response's bound may be an unset 0, so only those that were announced count.
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Run(None, status == cp_model.INFEASIBLE, max(bounds, default=None))
    return Run(solver, status == cp_model.OPTIMAL, round(solver.best_objective_bound))


def _settings(formulation: Formulation) -> dict[str, Any]:
    """The differential test covers these. Run its benchmark after any change."""
    settings = {"num_workers": 1, "catch_sigint_signal": False, "cp_model_presolve": formulation.can_presolve}
    if not formulation.can_presolve:
        # Branch on which of two operations goes first. Branching on long times would creep through them tick by tick.
        settings |= {"use_dynamic_precedence_in_disjunctive": True, "use_dynamic_precedence_in_cumulative": True}
    if formulation.encoding is Encoding.TOUR:
        # The cuts that rule out subtours do the work, and presolve would take longer than all of it.
        settings |= {"linearization_level": 2, "cp_model_presolve": False, "cp_model_probing_level": 0}
    elif formulation.task.features & {Feature.SHOP, Feature.RESOURCES}:
        # The linear relaxation of a shop is too weak to be worth its time.
        is_small = len(formulation.task.ids) <= Parameters.most_jobs_for_strong_propagation
        settings |= {"linearization_level": 0, "use_strong_propagation_in_disjunctive": is_small}
    return settings


def _watched(solver: cp_model.CpSolver, solve: Callable[[], Any], budget: Budget) -> Any:
    """The status, from a thread that is told to stop when the budget expires; None if it had to be left running."""
    running: Future[Any] = Future()

    def work() -> None:
        try:
            running.set_result(solve())
        except BaseException as error:
            running.set_exception(error)

    Thread(target=work, daemon=True).start()
    try:
        while not wait([running], _POLL_SECONDS).done and not budget.expired():
            pass
    finally:
        # A request to stop is lost if it comes before the search has begun.
        for _ in range(_POLLS_TO_STOP):
            solver.stop_search()
            if wait([running], _POLL_SECONDS).done:
                break
    return running.result() if running.done() else None
