"""Adding many exact numbers."""

from collections.abc import Sequence
from fractions import Fraction

from sched_cli.model.numbers import Number, simplify


def exact_sum(values: Sequence[Number]) -> Number:
    """Like `sum`, but fractions are added by denominator first, which for decimals is several times as fast."""
    kinds = set(map(type, values))
    if Fraction not in kinds or float in kinds:
        return sum(values)
    numerators: dict[int, int] = {}
    for value in values:
        top, bottom = value.as_integer_ratio()
        numerators[bottom] = numerators.get(bottom, 0) + top
    return simplify(sum(Fraction(top, bottom) for bottom, top in numerators.items()))
