"""Linear expressions with exact coefficients, constraints on them, and the solution of equations."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush

from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.solvers.budget import Budget

ONE = -1  # stands for the constant among an expression's variables

Point = Mapping[int, Number]  # by variable; those left out are 0


class Linear:
    """A constant plus multiples of variables. It is never changed once made."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[int, Number]) -> None:
        self.terms = terms

    def __add__(self, other: "Linear | Number") -> "Linear":
        return linear_sum((self, other))

    __radd__ = __add__

    def __sub__(self, other: "Linear | Number") -> "Linear":
        return linear_sum((self, other * -1))

    def __rsub__(self, other: Number) -> "Linear":
        return linear_sum((self * -1, other))

    def __mul__(self, factor: Number) -> "Linear":
        if factor == 1:
            return self
        return Linear({variable: simplify(own * factor) for variable, own in self.terms.items()} if factor else {})

    __rmul__ = __mul__

    def at(self, point: Point) -> Number:
        value = self.terms.get(ONE, 0)
        for variable, factor in self.terms.items():
            if own := point.get(variable):
                value += factor * own
        return simplify(value)


def linear_sum(parts: Iterable[Linear | Number]) -> Linear:
    terms: dict[int, Number] = {}
    for part in parts:
        for variable, factor in part.terms.items() if isinstance(part, Linear) else ((ONE, part),):
            if factor := terms.pop(variable, 0) + factor:
                terms[variable] = factor
    return Linear(terms)


def constant(value: Number) -> Linear:
    return linear_sum((value,))


class Constraints(ABC):
    """Nonnegative variables, and what is required of them."""

    size = 0  # how many variables there are

    def variable(self) -> Linear:
        self.size += 1
        return Linear({self.size - 1: 1})

    def at_most(self, left: Linear | Number, right: Linear | Number) -> None:
        self.require(linear_sum((right, left * -1)), is_equation=False)

    def equal(self, left: Linear | Number, right: Linear | Number) -> None:
        self.require(linear_sum((right, left * -1)), is_equation=True)

    @abstractmethod
    def require(self, slack: Linear, *, is_equation: bool) -> None:
        """slack >= 0, or slack = 0."""


def common_zero(equations: Iterable[Linear], budget: Budget) -> Point:
    """A point at which all the expressions are 0, if there is one: Gaussian elimination, the sparsest row first."""
    rows = {number: dict(equation.terms) for number, equation in enumerate(equations)}
    rows_with: defaultdict[int, set[int]] = defaultdict(set)
    for number, row in rows.items():
        for variable in row:
            rows_with[variable].add(number)
    queue = [(len(row), number) for number, row in rows.items()]
    heapify(queue)
    eliminated: list[tuple[int, Linear]] = []
    while queue:
        length, number = heappop(queue)
        if number not in rows or len(rows[number]) != length:
            continue
        budget.check()
        row = rows.pop(number)
        for variable in row:
            rows_with[variable].discard(number)
        if (pivot := min(row.keys() - {ONE}, key=lambda variable: len(rows_with[variable]), default=None)) is None:
            continue
        factor = divide(-1, row.pop(pivot))
        solved = Linear(row) * factor
        eliminated.append((pivot, solved))
        for other in rows_with.pop(pivot):
            target = rows[other]
            weight = target.pop(pivot)
            for variable, factor in solved.terms.items():
                if factor := simplify(target.pop(variable, 0) + weight * factor):
                    target[variable] = factor
                    rows_with[variable].add(other)
                else:
                    rows_with[variable].discard(other)
            heappush(queue, (len(target), other))
    point: dict[int, Number] = {}
    for variable, solved in reversed(eliminated):
        point[variable] = solved.at(point)
    return point
