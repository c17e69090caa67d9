"""Formulas as trees: processing times, setups, coefficients and bounds."""

import operator
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from sched_cli.model.numbers import Number, divide, power, simplify

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Operator = Literal["+", "-", "*", "/", "^", "max", "min"]

START_TIME = "t"
POSITION = "r"
EARLIER_WORK = "S"
TOTAL_WORK = "P"
COMPRESSION = "x_j"
SCHEDULE_SYMBOLS = frozenset({START_TIME, POSITION, EARLIER_WORK, TOTAL_WORK})  # no file gives their values


class Operation(NamedTuple):
    """Every operation is binary: -x is 0 - x, and max(a, b, c) is max(max(a, b), c)."""

    operator: Operator
    left: "Formula"
    right: "Formula"


# A string is a symbol: a job's value (alpha_j), a family's (b_f), a parameter (Q_B) or one of the five above.
Formula = Number | str | Operation

CONTROLLABLE = Operation("-", "p_j", COMPRESSION)

_ARITHMETIC: dict[Operator, Callable[[Number, Number], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": divide,
    "^": power,
    "max": max,
    "min": min,
}


def is_number(formula: Formula) -> "TypeIs[Number]":
    return not isinstance(formula, (str, Operation))


def is_own(symbol: str) -> bool:
    """Whether each job or family has its own value of the symbol, as for b_j and b_f."""
    return symbol.endswith(("_j", "_f"))


def sums_work(formula: Formula) -> bool:
    """Whether the formula has S or P, which add up the `p` of other jobs."""
    return not {EARLIER_WORK, TOTAL_WORK}.isdisjoint(symbols(formula))


def symbols(formula: Formula) -> list[str]:
    """The formula's symbols, each once, from left to right."""
    if isinstance(formula, Operation):
        return list(dict.fromkeys(symbols(formula.left) + symbols(formula.right)))
    return [formula] if isinstance(formula, str) else []


def evaluate(formula: Formula, values: Mapping[str, Number]) -> Number:
    """Raises ArithmeticError where the formula is undefined."""
    if isinstance(formula, Operation):
        left, right = evaluate(formula.left, values), evaluate(formula.right, values)
        return simplify(_ARITHMETIC[formula.operator](left, right))
    return values[formula] if isinstance(formula, str) else formula


def substitute(formula: Formula, values: Mapping[str, Number]) -> Formula:
    """Put in the values that are known, and work out every part that is then constant."""
    if not isinstance(formula, Operation):
        return values.get(formula, formula) if isinstance(formula, str) else formula
    name, left, right = formula.operator, substitute(formula.left, values), substitute(formula.right, values)
    if is_number(left) and is_number(right):
        return simplify(_ARITHMETIC[name](left, right))
    if name == "*" and 0 in (left, right):
        return 0
    if name == "^" and right in (0, 1):
        return left if right == 1 else 1
    return Operation(name, left, right)


def linear_form(formula: Formula, symbol: str) -> tuple[Number, Number] | None:
    """(a, b) if the formula is a + b * symbol, however it is spelt; otherwise None."""
    if not isinstance(formula, Operation):
        if isinstance(formula, str):
            return (0, 1) if formula == symbol else None
        return formula, 0
    left, right = linear_form(formula.left, symbol), linear_form(formula.right, symbol)
    if left is None or right is None:
        return None
    (a, b), (c, d), apply = left, right, _ARITHMETIC[formula.operator]
    if formula.operator in ("+", "-"):
        return simplify(apply(a, c)), simplify(apply(b, d))
    if formula.operator == "*" and not (b and d):
        return simplify(a * c), simplify(a * d + b * c)
    if formula.operator == "/" and not d:
        return divide(a, c), divide(b, c)
    return None if b or d else (apply(a, c), 0)
