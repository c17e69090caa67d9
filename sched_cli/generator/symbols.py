"""Values for the symbols of formulas. A symbol's place in its formula says what kind of value suits it."""

import math
from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction
from random import Random
from typing import NamedTuple

from sched_cli.model.draft import Recipe, draw_multiples
from sched_cli.model.formula import (
    COMPRESSION,
    EARLIER_WORK,
    POSITION,
    START_TIME,
    TOTAL_WORK,
    Formula,
    Operation,
    is_own,
    symbols,
)
from sched_cli.model.numbers import Number, simplify

_VARIABLES = frozenset({START_TIME, POSITION, EARLIER_WORK})
# After so many attempts that each make the rates ten times smaller, values are tried blindly.
REASONED_ATTEMPTS = 6
_BLIND_SHARE = 0.7
_BLIND_VALUES = (0, 1, 1, 2, 3, 10, 1000, -1, Fraction(1, 2), Fraction(1, 10), Fraction(1, 1000))


class Role(Enum):
    TIME = auto()  # p_j, or a in a+b_j t
    FACTOR = auto()  # a in b_j(a+bt)
    FRACTION = auto()  # beta in p_j max(…, beta), or a in p_j a^r
    RATE = auto()  # b_j in b_j t
    RELATIVE_RATE = auto()  # b in b_j(a+bt)
    LEARNING = auto()  # a negative exponent
    AGEING = auto()  # a positive one


class Use(NamedTuple):
    role: Role
    subtracted: bool = False


def uses_in(formula: Formula) -> dict[str, Use]:
    """The symbols that need values. One that is a rate anywhere is a rate."""
    uses: dict[str, Use] = {}
    for symbol, use in _walk(formula, subtracted=False, scaled=False):
        if symbol not in uses or use.role in (Role.RATE, Role.RELATIVE_RATE):
            uses[symbol] = use
    return {symbol: use for symbol, use in uses.items() if symbol not in (*_VARIABLES, TOTAL_WORK, COMPRESSION)}


def _walk(formula: Formula, subtracted: bool, scaled: bool, role: Role | None = None) -> Iterator[tuple[str, Use]]:
    """`scaled` says that a job's own value multiplies this part; `role` is one that an outer part imposes."""
    if isinstance(formula, str):
        if subtracted and role is None:
            role = Role.RELATIVE_RATE if scaled else Role.RATE
        yield formula, Use(role or (Role.FACTOR if scaled else Role.TIME), subtracted)
    if not isinstance(formula, Operation):
        return
    operator, left, right = formula
    if operator == "^":
        yield from _walk(left, subtracted, scaled, Role.FRACTION if _varies(right) and not _varies(left) else role)
        # The literature writes alpha for learning and beta for ageing.
        ages = right == "beta" or START_TIME in symbols(left) or not _varies(left)
        yield from _walk(right, False, True, Role.AGEING if ages else Role.LEARNING)
    elif operator == "*":
        for part, other in (left, right), (right, left):
            is_scaled = scaled or (_is_own_part(other) and not (_is_own_part(part) and part is left))
            if _varies(other) and not _varies(part) and _is_rate(part, other):
                yield from _walk(part, subtracted, is_scaled, Role.RELATIVE_RATE if is_scaled else Role.RATE)
            else:
                yield from _walk(part, subtracted, is_scaled, role)
    else:
        for part in left, right:
            is_floor = operator in ("max", "min") and scaled and not _varies(part)
            is_subtracted = subtracted != (operator == "-" and part is right)
            yield from _walk(part, is_subtracted, scaled, Role.FRACTION if is_floor else role)


def _varies(formula: Formula) -> bool:
    return not _VARIABLES.isdisjoint(symbols(formula))


def _is_own_part(formula: Formula) -> bool:
    return any(map(is_own, symbols(formula)))


def _is_rate(factor: Formula, varying: Formula) -> bool:
    """A job's own factor is its length, unless nothing else can keep its growth with the start time in check."""
    if not _is_own_part(factor):
        return True
    names = symbols(varying)
    return "p_j" not in symbols(factor) and names == [START_TIME]


def draw_values(symbol: str, use: Use, count: int, recipe: Recipe, rng: Random, attempt: int) -> list[Number]:
    """Each failed attempt makes the values more cautious."""
    low, high = recipe.times
    if attempt >= REASONED_ATTEMPTS and symbol != "p_j" and rng.random() < _BLIND_SHARE:
        return [rng.choice(_BLIND_VALUES)] * count
    span = (max(low, 1), max(high, 1)) if attempt or not is_own(symbol) else (low, high)
    match use.role:
        case Role.TIME:
            return recipe.draw_times(rng, count, span)
        case Role.FACTOR:
            return draw_multiples(rng, count, (1, 2))
        case Role.FRACTION:
            return draw_multiples(rng, count, (5, 9), Fraction(1, 10))
        case Role.LEARNING | Role.AGEING:
            return [
                simplify(size * (1 if use.role is Role.AGEING else -1))
                for size in rng.choices(recipe.exponents, k=count)
            ]
    unit = _rate_unit(recipe, use.subtracted) * Fraction(1, 10 ** (attempt % REASONED_ATTEMPTS))
    return draw_multiples(rng, count, span if use.role is Role.RATE else (1, 1), unit)


def _rate_unit(recipe: Recipe, subtracted: bool) -> Number:
    """Small enough that times neither explode nor turn negative, however many jobs there are."""
    if recipe.rate_unit is not None and not subtracted:
        return recipe.rate_unit
    jobs = recipe.jobs if subtracted else max(1, recipe.jobs / 10)
    return Fraction(1, 10 ** math.ceil(math.log10(jobs * max(1, recipe.times[1]))))
