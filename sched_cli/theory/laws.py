"""Whether one time law is another with values put in, however the two are spelt."""

import math
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from itertools import product

from sched_cli.model.formula import (
    COMPRESSION,
    SCHEDULE_SYMBOLS,
    Formula,
    Operation,
    evaluate,
    is_number,
    is_own,
    sums_work,
    symbols,
)
from sched_cli.model.numbers import Number, absolute, divide

Substitution = dict[str, Formula]
# A sum of products. A product is a set of (factor, power); a factor is a symbol or an operation that does not expand.
_Product = frozenset[tuple[Hashable, int]]
_Polynomial = dict[_Product, Number]

_CONSTANT: _Product = frozenset()
_VARIABLES = SCHEDULE_SYMBOLS | {COMPRESSION}
# Past these, no substitution is looked for.
_MOST_TRIALS = 5_000
_MOST_OPERATIONS = 16


def substitutions(pairs: Iterable[tuple[Formula, Formula]]) -> list[Substitution]:
    """The values of the general laws' parameters under which each (special, general) pair can be one law."""
    pairs = list(dict.fromkeys(pairs))
    # S and P add up the jobs' p, which must then keep its meaning.
    keeps_p = any(sums_work(special) for special, _ in pairs)
    joined: list[Substitution] = [{}]
    for special, general in pairs:
        joined = [
            earlier | own
            for earlier in joined
            for own in _substitutions(special, general, keeps_p)
            if all(earlier.get(name, value) == value for name, value in own.items())
        ]
    return joined


@lru_cache(maxsize=4096)
def is_same_law(one: Formula, other: Formula) -> bool:
    """Whether they differ at most in spelling and in the names of their symbols."""
    if one == other:
        return True
    counts = [sorted(map(is_own, _names(law))) for law in (one, other)]
    return counts[0] == counts[1] and all(substitutions([pair]) for pair in ((one, other), (other, one)))


@lru_cache(maxsize=4096)
def _substitutions(special: Formula, general: Formula, keeps_p: bool) -> list[Substitution]:
    parameters = [name for name in _names(general) if not is_own(name)]
    if special == general:
        return [{name: name for name in parameters}]
    if not _VARIABLES.intersection(symbols(special)) <= set(symbols(general)):
        return []
    if COMPRESSION in symbols(general):
        return [{}] * bool(_substitutions(special, "p_j", keeps_p))
    if max(len(_operations(special)), len(_operations(general))) > _MOST_OPERATIONS:
        return []
    try:
        wanted = _expanded(special, {})
    except ArithmeticError:
        return []
    choices = _choices(special, wanted, general, keeps_p)
    if math.prod(map(len, choices.values())) > _MOST_TRIALS:
        return []
    found = {}
    for values in product(*choices.values()):
        trial = dict(zip(choices, values))
        try:
            if _expanded(general, trial) == wanted:
                found[tuple(trial[name] for name in parameters)] = {name: trial[name] for name in parameters}
        except ArithmeticError:
            continue
    return list(found.values())


def _choices(special: Formula, expanded: _Polynomial, general: Formula, keeps_p: bool) -> dict[str, list[Formula]]:
    """The values worth trying for each symbol of the general law: the special law's symbols and its numbers."""
    numbers = [side for part in _operations(special) for side in (part.left, part.right) if is_number(side)]
    constants = dict.fromkeys([0, 1, *numbers, *map(absolute, expanded.values())])
    shared: list[Formula] = [*(name for name in _names(special) if not is_own(name)), *constants]
    nonnegative = [value for value in shared if not is_number(value) or value >= 0]
    multiples = [
        Operation("*", name, factor) for name in filter(is_own, _names(special)) for factor in nonnegative if factor
    ]
    exponents = {name for part in _operations(general) if part.operator == "^" for name in symbols(part.right)}

    def for_symbol(name: str) -> list[Formula]:
        if is_own(name):
            return ["p_j"] if keeps_p and name == "p_j" else [*multiples, *nonnegative]
        return shared if name in exponents else nonnegative

    return {name: for_symbol(name) for name in _names(general)}


def _names(formula: Formula) -> list[str]:
    return [name for name in symbols(formula) if name not in _VARIABLES]


def _operations(formula: Formula) -> list[Operation]:
    if not isinstance(formula, Operation):
        return []
    return [*_operations(formula.left), formula, *_operations(formula.right)]


def _expanded(formula: Formula, values: Mapping[str, Formula]) -> _Polynomial:
    """A normal form: formulas with the same one are the same function."""
    if isinstance(formula, str):
        return _expanded(values[formula], {}) if formula in values else {frozenset({(formula, 1)}): 1}
    if not isinstance(formula, Operation):
        return {_CONSTANT: formula} if formula else {}
    operator, left, right = formula.operator, _expanded(formula.left, values), _expanded(formula.right, values)
    if operator in ("+", "-"):
        return _collected(
            [*left.items(), *((term, size if operator == "+" else -size) for term, size in right.items())]
        )
    if operator == "*":
        return _collected((_times(a, b), x * y) for (a, x), (b, y) in product(left.items(), right.items()))
    if right.keys() <= {_CONSTANT}:
        constant = right.get(_CONSTANT, 0)
        if left.keys() <= {_CONSTANT}:
            return _expanded(evaluate(Operation(operator, left.get(_CONSTANT, 0), constant), {}), {})
        if operator == "/":
            return {term: divide(size, constant) for term, size in left.items()}
        if operator == "^" and constant in (0, 1):
            return left if constant else {_CONSTANT: 1}
    sides = frozenset(left.items()), frozenset(right.items())
    return {frozenset({((operator, frozenset(sides) if operator in ("max", "min") else sides), 1)}): 1}


def _collected(terms: Iterable[tuple[_Product, Number]]) -> _Polynomial:
    total: _Polynomial = {}
    for term, size in terms:
        total[term] = total.get(term, 0) + size
    return {term: size for term, size in total.items() if size}


def _times(one: _Product, other: _Product) -> _Product:
    powers = dict(one)
    for factor, power in other:
        powers[factor] = powers.get(factor, 0) + power
    return frozenset(powers.items())
