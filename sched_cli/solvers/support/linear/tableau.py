"""The simplex method in whole numbers, so that an optimum or an infeasibility is proved."""

from collections.abc import Collection
from copy import copy
from fractions import Fraction
from itertools import count
from math import gcd
from typing import NamedTuple

from sched_cli.model.numbers import Number, common_denominator, divide
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.linear.expressions import ONE, Constraints, Linear, Point

_OBJECTIVE = -2
# Bland's rule is slow but cannot cycle, so it takes over after so many pivots for each row.
_PIVOTS_BEFORE_BLAND = 5


class _Row(NamedTuple):
    """A sum of multiples of nonbasic variables and of ONE, over a positive divisor. It is never changed once made."""

    terms: dict[int, int]
    divisor: int

    def negated(self) -> "_Row":
        return _Row({variable: -factor for variable, factor in self.terms.items()}, self.divisor)

    def replacing(self, variable: int, by: "_Row") -> "_Row":
        common = gcd(self.terms[variable], by.divisor)
        weight, scale = self.terms[variable] // common, by.divisor // common
        terms = self.terms.copy() if scale == 1 else {key: factor * scale for key, factor in self.terms.items()}
        del terms[variable]
        for key, factor in by.terms.items():
            if factor := terms.pop(key, 0) + weight * factor:
                terms[key] = factor
        divisor = self.divisor * scale
        if divisor > 1 and (common := gcd(divisor, *terms.values())) > 1:
            return _Row({key: factor // common for key, factor in terms.items()}, divisor // common)
        return _Row(terms, divisor)


class Tableau(Constraints):
    """Each basic variable in terms of the others. Constraints can be added to a solved tableau, or to a copy of it.

    The objective has no negative coefficient, so it is bounded, the slacks are a dual feasible basis, and the dual
    simplex method needs no first phase.
    """

    def __init__(self) -> None:
        self._rows: dict[int, _Row] = {_OBJECTIVE: _Row({}, 1)}
        self._is_refuted = False

    def copy(self) -> "Tableau":
        twin = copy(self)
        twin._rows = self._rows.copy()
        return twin

    def minimise(self, objective: Linear) -> None:
        """Call this before stating any equation."""
        self._rows[_OBJECTIVE] = self._in_nonbasic_terms(objective)

    def require(self, slack: Linear, *, is_equation: bool) -> None:
        (name,), row = self.variable().terms, self._in_nonbasic_terms(slack)
        if not is_equation:
            self._rows[name] = row
            return
        # An equation's slack is pivoted out at once, in the direction that keeps the basis dual feasible.
        for signed in (row, row.negated()):
            if signed.terms.get(ONE, 0) <= 0 and (entering := self._cheapest_rise(signed)) is not None:
                self._rows[name] = signed
                self._pivot(name, entering, is_fixed=True)
                return
        self._is_refuted |= ONE in row.terms

    def solve(self, budget: Budget) -> bool:
        """Reach an optimum; False if there is no solution."""
        rows = self._rows
        for pivots in count():
            short = [name for name, row in rows.items() if row.terms.get(ONE, 0) < 0 and name != _OBJECTIVE]
            if self._is_refuted or not short:
                break
            budget.check()
            is_stalling = pivots > _PIVOTS_BEFORE_BLAND * len(rows)
            leaving = min(short) if is_stalling else min(short, key=lambda name: len(rows[name].terms))
            if (entering := self._cheapest_rise(rows[leaving])) is None:
                self._is_refuted = True
            else:
                self._pivot(leaving, entering)
        return not self._is_refuted

    def solve_from(self, basis: Collection[int], budget: Budget) -> bool:
        """`solve`, starting as near as possible to a basis that may be neither feasible nor dual feasible."""
        rows, objective = self._rows, self._rows[_OBJECTIVE]
        for leaving in [name for name in rows if name not in basis and name != _OBJECTIVE]:
            budget.check()
            if (entering := next((name for name in rows[leaving].terms if name in basis), None)) is not None:
                self._pivot(leaving, entering)
        # Costs made nonnegative let the dual method reach a feasible basis. The primal method goes on from there.
        rows[_OBJECTIVE] = _Row({name: abs(cost) for name, cost in rows[_OBJECTIVE].terms.items()}, 1)
        if not self.solve(budget):
            return False
        self.minimise(Linear(dict(objective.terms)) * divide(1, objective.divisor))
        while falling := [name for name, cost in rows[_OBJECTIVE].terms.items() if cost < 0 and name != ONE]:
            budget.check()
            entering = min(falling)
            _, leaving = min(
                (Fraction(row.terms.get(ONE, 0), -row.terms[entering]), name)
                for name, row in rows.items()
                if row.terms.get(entering, 0) < 0 and name != _OBJECTIVE
            )
            self._pivot(leaving, entering)
        return True

    @property
    def minimum(self) -> Number:
        terms, divisor = self._rows[_OBJECTIVE]
        return divide(terms.get(ONE, 0), divisor)

    def point(self) -> Point:
        return {name: divide(terms[ONE], divisor) for name, (terms, divisor) in self._rows.items() if ONE in terms}

    def _in_nonbasic_terms(self, expression: Linear) -> _Row:
        divisor = common_denominator(expression.terms.values())
        row = _Row({variable: int(factor * divisor) for variable, factor in expression.terms.items()}, divisor)
        for variable in expression.terms:
            if variable in self._rows:
                row = row.replacing(variable, self._rows[variable])
        return row

    def _cheapest_rise(self, row: _Row) -> int | None:
        """The variable that raises the row at the least cost; of several, the first."""
        costs = self._rows[_OBJECTIVE].terms
        best, best_cost, best_rise = None, 1, 0
        for variable, rise in row.terms.items():
            if rise > 0 and variable != ONE:
                cost = costs.get(variable, 0)
                if best is None or (cost * best_rise, variable) < (best_cost * rise, best):
                    best, best_cost, best_rise = variable, cost, rise
        return best

    def _pivot(self, leaving: int, entering: int, *, is_fixed: bool = False) -> None:
        """A variable that is fixed at 0 leaves for good."""
        rows = self._rows
        terms, divisor = rows.pop(leaving)
        sign = 1 if terms[entering] > 0 else -1
        solved = _Row({key: -sign * factor for key, factor in terms.items() if key != entering}, abs(terms[entering]))
        if not is_fixed:
            solved.terms[leaving] = sign * divisor
        for name, row in rows.items():
            if entering in row.terms:
                rows[name] = row.replacing(entering, solved)
        rows[entering] = solved
