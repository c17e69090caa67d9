"""Adding many exact numbers."""

import math
from collections.abc import Sequence
from fractions import Fraction

from sched_cli.model.numbers import LongFraction, Number, divide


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
