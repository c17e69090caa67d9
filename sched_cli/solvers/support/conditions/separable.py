"""Time laws in which jobs differ by one number, their size: a job takes size * factor + extra + rate * t.

Formulas are multiplied out into sums of terms, so that two spellings of one law look alike.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sched_cli.model.formula import (
    EARLIER_WORK,
    POSITION,
    START_TIME,
    Formula,
    Operation,
    evaluate,
    linear_form,
    symbols,
)
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.task import Task

CONVEX, CONCAVE = 1, -1
# The factors of a term: symbols, and powers, maxima and minima as they are written.
Product = tuple[Formula, ...]
# Each product's coefficient, which is never 0.
Terms = dict[Product, Number]

_MOST_TERMS = 64  # a larger product stays one factor, as it is written


class SeparableLaw(NamedTuple):
    size: Sequence[Number]  # by job; where the factor holds S, it is what S adds up
    factor: Terms  # in r and S
    extra: Terms  # in r
    rate: Number = 0

    @property
    def depends_on_work(self) -> bool:
        return EARLIER_WORK in symbols_of(self.factor)

    def by_position(self, terms: Terms) -> list[Number]:
        """The values of terms in r alone, from the first position to the last."""
        if not symbols_of(terms):
            return [_value_of(terms, {})] * len(self.size)
        return [_value_of(terms, {POSITION: position}) for position in range(1, len(self.size) + 1)]

    def bends(self, direction: int) -> bool:
        """Whether the factor is surely CONVEX or CONCAVE in S, at every position."""
        most_work = sum(self.size) - min(self.size)
        for product, coefficient in self.factor.items():
            in_work = [factor for factor in product if EARLIER_WORK in symbols(factor)]
            if not in_work:
                continue
            scales = self.by_position({tuple(factor for factor in product if factor not in in_work): coefficient})
            if len(in_work) > 1 or min(scales) < 0 < max(scales):
                return False
            if not _bends(in_work[0], direction if min(scales) >= 0 else -direction, most_work):
                return False
        return True

    def favours_short_jobs(self) -> bool:
        """Whether two neighbours both end no later if the smaller goes first.

        That holds if the factor is not negative, does not rise with the position and is convex in S.
        """
        if self.rate < 0:
            return False
        if not self.depends_on_work:
            return _are_falling(self.by_position(self.factor))
        if self.extra or not self.bends(CONVEX):
            return False
        # With no extra the factor cannot be negative. It must be one function of r times one of S.
        in_position = {tuple(f for f in product if EARLIER_WORK not in symbols(f)) for product in self.factor}
        return len(in_position) == 1 and _are_falling(self.by_position(dict.fromkeys(in_position, 1)))


def separable_law(task: Task) -> SeparableLaw | None:
    """The task's law, however its formula is spelt; None if it is not of this kind."""
    base, rates, formulas = task.times
    if formulas is None:
        return SeparableLaw(base, {(): 1}, {}, rates[0]) if len(set(rates)) == 1 else None
    expansions = {formula: _expand(formula) for formula in set(formulas)}
    lengths = [expansions[formula] for formula in formulas]
    used = set().union(*map(symbols_of, expansions.values()))
    if START_TIME in used:
        return None
    size = base if EARLIER_WORK in used else _differing_coefficients(lengths)
    # Two jobs of different sizes give the factor and the extra, and the rest must bear them out.
    other = next((job for job in task.jobs if size[job] != size[0]), None)
    if other is not None:
        factor = _plus({}, _plus(lengths[other], lengths[0], -1), divide(1, size[other] - size[0]))
    else:
        factor = _plus({}, lengths[0], divide(1, size[0])) if size[0] else {}
    extra = _plus(lengths[0], factor, -size[0])
    if EARLIER_WORK in symbols_of(extra) or any(_plus(extra, factor, s) != own for s, own in zip(size, lengths)):
        return None
    # In a law such as (30 - p_j) / r, the job with the smaller coefficient is the larger.
    if EARLIER_WORK not in used and _value_of(factor, {POSITION: 1}) < 0:
        size, factor = [-own for own in size], _plus({}, factor, -1)
    return SeparableLaw(size, factor, extra)


def _differing_coefficients(lengths: list[Terms]) -> list[Number]:
    """Each job's coefficient of one product in which the jobs differ; zeros if they do not."""
    for other in lengths:
        for product in _plus(other, lengths[0], -1):
            return [own.get(product, 0) for own in lengths]
    return [0] * len(lengths)


def _are_falling(values: list[Number]) -> bool:
    """Whether none is above the one before it, and none is negative."""
    return all(earlier >= later for earlier, later in zip(values, [*values[1:], 0]))


def _bends(formula: Formula, direction: int, most_work: Number) -> bool:
    """Whether a formula in S alone is surely convex or concave from 0 to `most_work`."""
    if not isinstance(formula, Operation) or linear_form(formula, EARLIER_WORK):
        return formula != POSITION
    operator, left, right = formula
    if operator in ("+", "max" if direction == CONVEX else "min"):
        return _bends(left, direction, most_work) and _bends(right, direction, most_work)
    line = linear_form(left, EARLIER_WORK)
    if operator != "^" or line is None or isinstance(right, str | Operation):
        return False
    lowest = min(line[0], line[0] + line[1] * most_work)
    return (lowest > 0 or (lowest == 0 and right > 0)) and (direction == CONCAVE) == (0 < right < 1)


def _expand(formula: Formula) -> Terms:
    if not isinstance(formula, str | Operation):
        return {(): formula} if formula else {}
    if isinstance(formula, str) or formula.operator in ("^", "max", "min"):
        return {(formula,): 1}
    left, right = _expand(formula.left), _expand(formula.right)
    if formula.operator in ("+", "-"):
        return _plus(left, right, 1 if formula.operator == "+" else -1)
    if formula.operator == "/":
        right = {(): divide(1, right[()])} if right.keys() == {()} else {(Operation("^", formula.right, -1),): 1}
    if len(left) * len(right) > _MOST_TERMS:
        return {(formula,): 1}
    terms: Terms = {}
    for factors, coefficient in left.items():
        products = {_product(factors + others): value for others, value in right.items()}
        terms = _plus(terms, products, coefficient)
    return terms


def _product(factors: Product) -> Product:
    return tuple(sorted(factors, key=repr)) if len(factors) > 1 else factors


def _plus(left: Terms, right: Terms, times: Number) -> Terms:
    """left + times * right."""
    terms = dict(left)
    for product, coefficient in right.items():
        terms[product] = simplify(terms.get(product, 0) + times * coefficient)
    return {product: coefficient for product, coefficient in terms.items() if coefficient}


def symbols_of(terms: Terms) -> set[str]:
    return {symbol for product in terms for factor in product for symbol in symbols(factor)}


def _value_of(terms: Terms, values: Mapping[str, Number]) -> Number:
    return simplify(
        sum(math.prod([evaluate(factor, values) for factor in product], start=c) for product, c in terms.items())
    )
