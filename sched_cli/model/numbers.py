"""Exact numbers: reading, dividing, comparing and printing them.

Data is always an int or a Fraction. A float appears only as the value of a non-integer power, or as infinity.
"""

import math
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from sched_cli.model.limits import MAX_DIGITS, MAX_EXPONENT, MAX_TIME_DIGITS

Number = int | Fraction | float

INFINITY = math.inf
TOLERANCE = 1e-9

_LONG = 2**2048  # a denominator from which a Fraction compares more slowly than a LongFraction
_DECIMAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d+))?", re.ASCII)


def to_number(value: object) -> Number:
    """The exact number that a person means by `value`: 0.1 is one tenth. Raises ValueError, with the cure."""
    if type(value) is int:
        return value
    if isinstance(value, Fraction):
        return simplify(value)
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise ValueError(f"expected a number, such as 4, 2.5 or 31/3, but found {_kind_of(value)}")
    if isinstance(value, Integral):
        return int(value)
    top, slash, bottom = str(value).strip().replace("−", "-").partition("/")
    if not slash:
        return _read_decimal(top)
    if (divisor := _read_decimal(bottom.strip())) == 0:
        raise ValueError(f"'{value}' divides by zero; give a finite number")
    return divide(_read_decimal(top.strip()), divisor)


def _read_decimal(text: str) -> Number:
    if len(text) > MAX_DIGITS:
        raise ValueError(f"the number is longer than the limit of {MAX_DIGITS:,} digits; round it")
    if not (match := _DECIMAL.fullmatch(text)):
        raise ValueError(f"'{text[:40]}' is not a number; write one such as 4, 2.5 or 31/3")
    if match[1] and abs(int(match[1])) > MAX_EXPONENT:
        raise ValueError(f"the exponent of {text[:40]} is too large: the limit is {MAX_EXPONENT:,}; change the unit")
    return int(text) if text.isdigit() else simplify(Fraction(text))


def _kind_of(value: object) -> str:
    if value is None:
        return "nothing"
    return "a map" if isinstance(value, dict) else "a list" if isinstance(value, list | tuple) else repr(value)[:40]


class LongFraction(Fraction):
    """A fraction with thousands of digits, as deterioration makes them.

    Fractions compare by multiplying crosswise. These ask their nearest floats first, since rounding keeps the order.
    """

    @cached_property
    def _rough(self) -> float:
        return to_float(self)

    def __lt__(self, other: object) -> bool:
        return self._holds(operator.lt, other)

    def __le__(self, other: object) -> bool:
        return self._holds(operator.le, other)

    def __gt__(self, other: object) -> bool:
        return self._holds(operator.gt, other)

    def __ge__(self, other: object) -> bool:
        return self._holds(operator.ge, other)

    def _holds(self, relation: Callable[[Any, Any], bool], other: object) -> bool:
        if not isinstance(other, Fraction):
            return relation(Fraction(self), other)
        own, theirs = self._rough, other._rough if isinstance(other, LongFraction) else to_float(other)
        return relation(own, theirs) if own != theirs or self == other else relation(Fraction(self), Fraction(other))


def simplify(value: Number) -> Number:
    """The number as the type that is fastest for it: a whole Fraction as an int, a long one as a LongFraction."""
    if type(value) is not Fraction:
        return value
    bottom = value.denominator
    return value.numerator if bottom == 1 else value if bottom < _LONG else LongFraction(value)


def made_exact(value: Number) -> Number:
    """For solvers that scale to integers: a root such as 2^0.5 is rounded, well within the tolerance."""
    return to_number(f"{value:.14g}") if type(value) is float else value


def divide(top: Number, bottom: Number) -> Number:
    if bottom == 1:
        return top
    if isinstance(top, float) or isinstance(bottom, float):
        return top / bottom
    return simplify(Fraction(top, bottom))


def power(base: Number, exponent: Number) -> Number:
    """Exact for a whole exponent, a float otherwise. Raises ArithmeticError where it is undefined."""
    if isinstance(exponent, float) or exponent.denominator != 1:
        if base < 0:
            raise ArithmeticError("a negative number has no fractional power")
        return float(float(base) ** float(exponent))
    whole = int(exponent)
    if isinstance(base, float):
        return base**whole
    if abs(whole) * math.log10(max(abs(base.numerator), base.denominator)) > MAX_TIME_DIGITS:
        raise OverflowError("the power has too many digits")
    return simplify(Fraction(base) ** whole)


def absolute(value: Number) -> Number:
    """`abs`, whose type mypy cannot follow through a union."""
    return -value if value < 0 else value


def denominator(value: Number) -> int:
    return 1 if isinstance(value, float) else value.denominator


def common_denominator(values: Iterable[Number]) -> int:
    """The least factor that makes all the exact numbers whole."""
    return math.lcm(*set(map(denominator, values)))


def is_infinite(value: Number) -> bool:
    return isinstance(value, float) and math.isinf(value)


def to_float(value: Number) -> float:
    """The nearest float; infinity where the number is too large for one."""
    try:
        return float(value)
    except OverflowError:
        return INFINITY if value > 0 else -INFINITY


def sortable(value: Number) -> tuple[float, Number]:
    """A key for the exact order, in which the nearest float settles most comparisons at a fraction of the cost."""
    return to_float(value), value


def at_most(left: Number, right: Number) -> bool:
    """left <= right: exactly, or to the tolerance where either side is a float."""
    if left <= right:
        return True
    return (type(left) is float or type(right) is float) and is_close(left, right)


def is_close(left: Number, right: Number) -> bool:
    """Equal to the relative tolerance, however large the numbers are."""
    if is_infinite(left) or is_infinite(right):
        return left == right
    if type(left) is float and type(right) is float:
        return abs(left - right) <= TOLERANCE * max(1.0, abs(left), abs(right))
    a, b = Fraction(left), Fraction(right)
    return abs(a - b) * round(1 / TOLERANCE) <= max(Fraction(1), abs(a), abs(b))


def exact_text(value: Number) -> str:
    """Text that reads back as the same number: 12, 2.5 or 31/3."""
    if isinstance(value, float):
        return repr(value)
    bottom = value.denominator
    # Decimal prints integers of any length; str stops at 4,300 digits.
    top = Decimal(value.numerator)
    if bottom == 1:
        return f"{top:f}"
    places = bottom.bit_length()
    if 10**places % bottom:
        return f"{top:f}/{Decimal(bottom):f}"
    return f"{_context(value.numerator.bit_length() + places).divide(top, bottom):f}"


def rounded_text(value: Number, digits: int = 10) -> str:
    """The number to so many significant digits, in a form that JSON allows; whole numbers that fit stay in full."""
    if is_infinite(value):
        return str(value)
    top, bottom = value.as_integer_ratio()
    # Decimal takes quadratic time to read a long integer, so it gets the first digits, and a 1 if any follow.
    shift = digits + 2 - int((top.bit_length() - bottom.bit_length()) * math.log10(2))
    head, rest = divmod(abs(top) * 10 ** max(0, shift), bottom * 10 ** max(0, -shift))
    rounded = _context(digits).normalize(Decimal(f"{'-' * (top < 0)}{head}{int(rest > 0)}e{-shift - 1}"))
    return f"{rounded:f}" if -7 < rounded.adjusted() < digits else f"{rounded:e}"


def _context(digits: int) -> Context:
    return Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)


def exact_sum(values: Sequence[Number]) -> Number:
    """Like `sum`, but fractions are added by denominator first, which for decimals is several times as fast."""
    kinds = set(map(type, values))
    if float in kinds or kinds.isdisjoint((Fraction, LongFraction)):
        return sum(values)
    numerators: dict[int, int] = {}
    for value in values:
        top, bottom = value.as_integer_ratio()
        numerators[bottom] = numerators.get(bottom, 0) + top
    # Reducing only once spares most of the time that fractions with thousands of digits take.
    total, common = 0, 1
    for bottom in sorted(numerators):
        shared = math.gcd(common, bottom)
        total, common = total * (bottom // shared) + numerators[bottom] * (common // shared), common // shared * bottom
    return divide(total, common)


def common_unit(values: Iterable[Number]) -> Number:
    """The largest number of which all these are whole multiples."""
    exact = [value if isinstance(value, int) else Fraction(value) for value in set(values)]
    top, bottom = math.gcd(*(x.numerator for x in exact)), math.lcm(*(x.denominator for x in exact))
    return divide(top or 1, bottom)
