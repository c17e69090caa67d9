"""Formulas multiplied out into sums of terms, so that two spellings of one time law look alike."""

import math
from collections.abc import Mapping

from sched_cli.model.formula import Formula, Operation, evaluate, symbols
from sched_cli.model.numbers import Number, divide, simplify

# The factors of a term: symbols, and powers, maxima and minima as they are written.
Product = tuple[Formula, ...]
# Each product's coefficient, which is never 0.
Terms = dict[Product, Number]

_MOST_TERMS = 64  # a larger product stays one factor, as it is written


def expand(formula: Formula) -> Terms:
    if not isinstance(formula, str | Operation):
        return {(): formula} if formula else {}
    if isinstance(formula, str) or formula.operator in ("^", "max", "min"):
        return {(formula,): 1}
    left, right = expand(formula.left), expand(formula.right)
    if formula.operator in ("+", "-"):
        return plus(left, right, 1 if formula.operator == "+" else -1)
    if formula.operator == "/":
        right = {(): divide(1, right[()])} if right.keys() == {()} else {(Operation("^", formula.right, -1),): 1}
    if len(left) * len(right) > _MOST_TERMS:
        return {(formula,): 1}
    terms: Terms = {}
    for factors, coefficient in left.items():
        products = {_product(factors + others): value for others, value in right.items()}
        terms = plus(terms, products, coefficient)
    return terms


def _product(factors: Product) -> Product:
    return tuple(sorted(factors, key=repr)) if len(factors) > 1 else factors


def plus(left: Terms, right: Terms, times: Number) -> Terms:
    """left + times * right."""
    terms = dict(left)
    for product, coefficient in right.items():
        terms[product] = simplify(terms.get(product, 0) + times * coefficient)
    return {product: coefficient for product, coefficient in terms.items() if coefficient}


def symbols_of(terms: Terms) -> set[str]:
    return {symbol for product in terms for factor in product for symbol in symbols(factor)}


def value_of(terms: Terms, values: Mapping[str, Number]) -> Number:
    return simplify(
        sum(math.prod([evaluate(factor, values) for factor in product], start=c) for product, c in terms.items())
    )
