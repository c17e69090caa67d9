"""An axis for exact numbers of any size. Charts see only positions from 0 to 1, so no float ever overflows."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, Self

from sched_cli.model.numbers import Number, denominator, to_float
from sched_cli.render.text import magnitude, short_number

# Where half of the values fall in this much of a linear axis, a logarithmic one shows more.
_CROWDED = 0.04


class Tick(NamedTuple):
    position: float
    label: str
    context: str = ""  # for a second line: the day, month or year that begins to hold here


class Scale:
    def __init__(self, low: Number, high: Number, logarithmic: bool = False) -> None:
        if low == high:
            high = Fraction(low) + 1
        self.low, self.high, self.logarithmic = low, high, logarithmic
        convert = magnitude if logarithmic else to_float
        self._origin = convert(low)
        self._length = convert(high) - self._origin
        self._floats_suffice = abs(self._origin) * 1e-9 < self._length < math.inf

    @classmethod
    def covering(cls, values: Sequence[Number], low: Number | None = None) -> Self:
        """From `low`, or the least value, to the greatest; logarithmic if the values grow exponentially."""
        ordered = sorted(values)
        linear = cls(ordered[0] if low is None else low, ordered[-1])
        middle = ordered[len(ordered) // 2]
        if len(ordered) < 5 or linear.low < 0 or middle <= linear.low or linear.position(middle) > _CROWDED:
            return linear
        # A logarithmic axis has no 0, so it begins a little before the first value that it can show.
        least = linear.low or Fraction(next(value for value in ordered if value > 0)) / 2
        if Fraction(linear.high) < 100 * Fraction(least):
            return linear
        return cls(least, linear.high, logarithmic=True)

    @property
    def is_everyday(self) -> bool:
        """Whether a charting library can take the values as they are, and find its own ticks."""
        return self._floats_suffice and not self.logarithmic and 1e-9 < self._length < 1e15

    def position(self, value: Number) -> float:
        if self.logarithmic:
            return (magnitude(value) - self._origin) / self._length if value > self.low else 0.0
        if self._floats_suffice:
            return (float(value) - self._origin) / self._length
        low = Fraction(self.low)
        return float((Fraction(value) - low) / (Fraction(self.high) - low))

    def ticks(self, most: int) -> list[Tick]:
        """Round values, at most about so many."""
        if self.logarithmic:
            exponents = _round_values(Fraction(self._origin), Fraction(self._origin + self._length), most, whole=True)
            return [Tick((int(k) - self._origin) / self._length, _power_of_ten(int(k))) for k in exponents]
        low, high = Fraction(self.low), Fraction(self.high)
        values = list(_round_values(low, high, most, whole=denominator(low) == denominator(high) == 1))
        digits = min(15, 3 + math.ceil(magnitude(max(abs(low), abs(high)) / (high - low))))
        return [Tick(self.position(value), short_number(value, digits)) for value in values]


def _round_values(low: Fraction, high: Fraction, most: int, whole: bool) -> Iterator[Fraction]:
    """The multiples of 1, 2 or 5 times a power of ten."""
    least_step = max((high - low) / max(most, 3), Fraction(whole))
    unit = Fraction(10) ** math.floor(magnitude(least_step))
    step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= least_step)
    return (step * multiple for multiple in range(math.ceil(low / step), math.floor(high / step) + 1))


def _power_of_ten(exponent: int) -> str:
    return short_number(Fraction(10) ** exponent) if abs(exponent) < 4 else f"1e{exponent}"
