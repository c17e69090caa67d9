"""A basis from OR-Tools' floating-point simplex method. It is a guess until it has been checked exactly."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from sched_cli.model.numbers import INFINITY, to_float
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.linear.expressions import ONE, Linear

_POLL_SECONDS = 0.02


class Basis(NamedTuple):
    variables: set[int]
    loose_rows: set[int]  # those whose slack is basic


def guess_basis(size: int, rows: Sequence[tuple[Linear, bool]], objective: Linear, budget: Budget) -> Basis | None:
    """A basis that looks optimal, for rows that are >= 0 or, where flagged, = 0. None if GLOP finds none."""
    solver: Any = pywraplp.Solver.CreateSolver("GLOP")
    variables = [solver.NumVar(0, INFINITY, "") for _ in range(size)]

    def fill(target: Any, expression: Linear) -> None:
        for variable, factor in expression.terms.items():
            if variable != ONE:
                target.SetCoefficient(variables[variable], to_float(factor))

    constraints = []
    for slack, is_equation in rows:
        budget.check()
        least = -to_float(slack.terms.get(ONE, 0))
        constraints.append(solver.Constraint(least, least if is_equation else INFINITY))
        fill(constraints[-1], slack)
    fill(solver.Objective(), objective)
    if (seconds := budget.remaining()) < INFINITY:
        solver.SetTimeLimit(1 + int(1000 * seconds))
    # The main thread stays free to hear Ctrl-C.
    with ThreadPoolExecutor(1) as pool:
        status = pool.submit(solver.Solve)
        while not wait([status], _POLL_SECONDS).done:
            if budget.expired():
                solver.InterruptSolve()
    budget.check()
    if status.result() != solver.OPTIMAL:
        return None

    def basic(items: list[Any]) -> set[int]:
        return {number for number, item in enumerate(items) if item.basis_status() == solver.BASIC}

    return Basis(basic(variables), basic(constraints))
