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
from sched_cli.solvers.budget import Budget

_POLL_SECONDS = 0.02
_POLLS_TO_STOP = 100
_SEEDS = 2**31


class Run(NamedTuple):
    solution: cp_model.CpSolver | None  # holds the values of the best solution
    is_complete: bool  # no better solution exists, or none at all
    bound: int | None  # on the objective of every solution


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, tell: Callable[[int], None]) -> None:
        super().__init__()
        self._tell = tell

    def on_solution_callback(self) -> None:
        self._tell(round(self.objective_value))


def search(
    model: cp_model.CpModel,
    budget: Budget,
    effort: float,
    *,
    on_solution: Callable[[int], None] | None = None,
    on_bound: Callable[[int], None] | None = None,
    **parameters: Any,
) -> Run:
    """Solve a model whose objective, if it has one, is whole and fits a double. Ctrl-C is left to the budget."""
    if budget.expired():
        return Run(None, False, None)
    solver, bounds = cp_model.CpSolver(), list[int]()

    def note_bound(bound: float) -> None:
        if math.isfinite(bound):
            bounds.append(round(bound))
            if on_bound is not None:
                on_bound(bounds[-1])

    solver.best_bound_callback = note_bound
    fixed = {"num_workers": 1, "catch_sigint_signal": False, "random_seed": budget.seed % _SEEDS}
    for name, value in {**fixed, "max_deterministic_time": effort, **parameters}.items():
        setattr(solver.parameters, name, value)
    status = _watched(solver, lambda: solver.solve(model, on_solution and _Watcher(on_solution)), budget)
    if status is None:
        return Run(None, False, max(bounds, default=None))
    if status == cp_model.MODEL_INVALID:
        raise InternalError(f"CP-SAT refuses its model: {model.validate()[:200]}")
    # Without a solution the response's bound may be an unset 0, so only those that were announced count.
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Run(None, status == cp_model.INFEASIBLE, max(bounds, default=None))
    # OPTIMAL also means that a gap limit was met, so it is the bound that counts.
    bound = round(solver.best_objective_bound)
    is_complete = status == cp_model.OPTIMAL and bound >= round(solver.objective_value)
    return Run(solver, is_complete, bound)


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
