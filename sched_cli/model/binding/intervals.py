"""Interval arithmetic: bounds on a formula and on its slope in t, over a box of values."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sched_cli.model.formula import START_TIME, Formula, Operation, is_number
from sched_cli.model.numbers import INFINITY, to_float


class Interval(NamedTuple):
    low: float
    high: float


Box = Mapping[str, Interval]

_ZERO, _ONE, _ANYTHING = Interval(0, 0), Interval(1, 1), Interval(-INFINITY, INFINITY)


def envelope(formulas: Sequence[Formula], ranges: dict[str, Interval]) -> Formula | None:
    """One formula for many that differ only in their numbers. Those become symbols, whose intervals go to `ranges`."""
    operations = [formula for formula in formulas if isinstance(formula, Operation)]
    if len(operations) == len(formulas) and len({operation.operator for operation in operations}) == 1:
        left = envelope([operation.left for operation in operations], ranges)
        right = envelope([operation.right for operation in operations], ranges)
        return None if left is None or right is None else Operation(operations[0].operator, left, right)
    numbers = [to_float(formula) for formula in formulas if is_number(formula)]
    if len(numbers) < len(formulas):
        return formulas[0] if not operations and len(set(formulas)) == 1 else None
    if min(numbers) == max(numbers):
        return formulas[0]
    ranges[name := f"#{len(ranges)}"] = Interval(min(numbers), max(numbers))
    return name


def enclose(formula: Formula, box: Box) -> tuple[Interval, Interval]:
    """Intervals that hold the value and the slope. Raises ArithmeticError if the value may be undefined."""
    if isinstance(formula, str):
        return box[formula], _ONE if formula == START_TIME else _ZERO
    if not isinstance(formula, Operation):
        return Interval(to_float(formula), to_float(formula)), _ZERO
    (u, du), (v, dv) = enclose(formula.left, box), enclose(formula.right, box)
    match formula.operator:
        case "+":
            return _add(u, v), _add(du, dv)
        case "-":
            return _add(u, _negate(v)), _add(du, _negate(dv))
        case "*":
            return _multiply(u, v), _add(_multiply(du, v), _multiply(u, dv))
        case "/":
            inverse = _power(v, Interval(-1, -1))
            quotient = _multiply(u, inverse)
            return quotient, _multiply(_add(du, _negate(_multiply(quotient, dv))), inverse)
        case "^":
            return _power(u, v), _power_slope(u, du, v, dv)
    choose = max if formula.operator == "max" else min
    value = Interval(choose(u.low, v.low), choose(u.high, v.high))
    if u.high <= v.low or v.high <= u.low:
        return value, du if value == u else dv
    return value, _hull(*du, *dv)


def _hull(*values: float) -> Interval:
    return _ANYTHING if any(map(math.isnan, values)) else Interval(min(values), max(values))


def _add(u: Interval, v: Interval) -> Interval:
    return _hull(u.low + v.low, u.high + v.high)


def _negate(u: Interval) -> Interval:
    return Interval(-u.high, -u.low)


def _multiply(u: Interval, v: Interval) -> Interval:
    return _hull(*(x * y if x and y else 0 for x in u for y in v))


def _power(base: Interval, exponent: Interval) -> Interval:
    is_whole = exponent.low == exponent.high and float(exponent.low).is_integer()
    holds_zero = base.low <= 0 <= base.high
    if (base.low < 0 and not is_whole) or (holds_zero and exponent.low < 0):
        raise ArithmeticError
    return _hull(*(_raise(x, y) for x in (*base, *[0.0] * holds_zero) for y in exponent))


def _raise(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return -INFINITY if base < 0 and exponent % 2 else INFINITY


def _power_slope(u: Interval, du: Interval, v: Interval, dv: Interval) -> Interval:
    """(u^v)' = v u^(v-1) u' + u^v log(u) v'."""
    if du == dv == _ZERO:
        return _ZERO
    if u.low == 0:  # a root is infinitely steep there
        u = Interval(math.ulp(0), max(u.high, math.ulp(0)))
    slope = _multiply(_multiply(v, _power(u, _add(v, Interval(-1, -1)))), du)
    if dv == _ZERO:
        return slope
    if u.low < 0:
        return _ANYTHING
    return _add(slope, _multiply(_multiply(_power(u, v), Interval(math.log(u.low), math.log(u.high))), dv))
