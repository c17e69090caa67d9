"""Linear programs of any size, solved exactly. OR-Tools' GLOP only proposes a basis, which is then checked."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.linear.expressions import ONE, Constraints, Linear, Point, common_zero, linear_sum
from sched_cli.solvers.support.linear.tableau import Tableau

# Up to so many variables, the exact simplex method is done before OR-Tools has loaded.
_MOST_FOR_TABLEAU = 150
_POLL_SECONDS = 0.02


class Basis(NamedTuple):
    variables: set[int]
    loose_rows: set[int]  # those whose slack is basic


class Program(Constraints):
    """A small program goes to the exact simplex method. For a large one, floats propose a basis.

    That counts once its vertex and its dual prices prove each other optimal, and else the exact method starts from it.
    """

    def __init__(self) -> None:
        self.rows: list[tuple[Linear, bool]] = []

    def require(self, slack: Linear, *, is_equation: bool) -> None:
        self.rows.append((slack, is_equation))

    def minimise(self, objective: Linear, budget: Budget) -> Point | None:
        """An optimal vertex, or None if there is no solution. The objective has no negative coefficient."""
        if budget.path == "interpreted" or (budget.path is None and self.size <= _MOST_FOR_TABLEAU):
            return self._by_tableau(objective, budget)
        if (point := self._by_floats(objective, budget)) is not None:
            return point
        elastic, violation = self._elastic()
        if (point := elastic._by_floats(violation, budget)) is not None and violation.at(point) > 0:
            return None
        return self._by_tableau(objective, budget)

    def _by_tableau(self, objective: Linear, budget: Budget) -> Point | None:
        tableau = self._empty_tableau(objective)
        for slack, is_equation in self.rows:
            budget.check()
            tableau.require(slack, is_equation=is_equation)
        return tableau.point() if tableau.solve(budget) else None

    def _by_floats(self, objective: Linear, budget: Budget) -> Point | None:
        """None where this way finds no optimum."""
        if (basis := guess_basis(self.size, self.rows, objective, budget)) is None:
            return None
        if (point := self._proved_vertex(basis, objective, budget)) is not None:
            return point
        tableau, basic = self._empty_tableau(objective), set(basis.variables)
        for number, (slack, is_equation) in enumerate(self.rows):
            for sign in (1, -1) if is_equation else (1,):
                if sign < 0 or number in basis.loose_rows:
                    basic.add(tableau.size)
                tableau.require(slack * sign, is_equation=False)
        return tableau.point() if tableau.solve_from(basic, budget) else None

    def _proved_vertex(self, basis: Basis, objective: Linear, budget: Budget) -> Point | None:
        """The basis's vertex, if exact arithmetic shows it to be feasible and optimal."""
        tight = {number: slack for number, (slack, _) in enumerate(self.rows) if number not in basis.loose_rows}
        kept = basis.variables | {ONE}
        point = common_zero(
            (Linear({v: f for v, f in row.terms.items() if v in kept}) for row in tight.values()), budget
        )
        if any(value < 0 for value in point.values()):
            return None
        for slack, is_equation in self.rows:
            if (value := slack.at(point)) < 0 or (is_equation and value):
                return None

        # Each variable's reduced cost, and under ONE the dual objective, in terms of the rows' prices.
        reduced: defaultdict[int, dict[int, Number]] = defaultdict(dict)
        for variable, cost in objective.terms.items():
            reduced[variable][ONE] = cost
        for number, slack in tight.items():
            for variable, factor in slack.terms.items():
                reduced[variable][number] = -factor
        prices = common_zero((Linear(reduced[variable]) for variable in basis.variables), budget)
        is_proved = (
            Linear(reduced.pop(ONE, {})).at(prices) == objective.at(point)
            and all(price >= 0 or self.rows[number][1] for number, price in prices.items())
            and all(Linear(terms).at(prices) >= 0 for terms in reduced.values())
        )
        return point if is_proved else None

    def _empty_tableau(self, objective: Linear) -> Tableau:
        tableau = Tableau()
        tableau.size = self.size
        tableau.minimise(objective)
        return tableau

    def _elastic(self) -> tuple["Program", Linear]:
        """A program that the origin solves at a price, and that price: it can be 0 only if this one has a solution."""
        elastic, violations = Program(), []
        elastic.size = self.size
        for slack, is_equation in self.rows:
            at_origin = slack.terms.get(ONE, 0)
            if at_origin < 0 or (is_equation and at_origin):
                violations.append(elastic.variable())
                slack += violations[-1] * (1 if at_origin < 0 else -1)
            elastic.require(slack, is_equation=is_equation)
        return elastic, linear_sum(violations)


def guess_basis(size: int, rows: Sequence[tuple[Linear, bool]], objective: Linear, budget: Budget) -> Basis | None:
    """A basis that looks optimal, for rows that are >= 0 or, where flagged, = 0. None if GLOP finds none."""
    from concurrent.futures import ThreadPoolExecutor, wait

    from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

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
