"""Linear expressions with exact coefficients, and constraints on them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping

from sched_cli.model.numbers import Number, simplify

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
