"""How the checker compares numbers, and how it prints them."""

from sched_cli.model.numbers import Number, exact_text, is_close, rounded_text

_PRINTED_DIGITS = 17
_BEYOND_PRINTED: int = 10 ** (_PRINTED_DIGITS - 1)


def at_most_rounded(left: Number, right: Number) -> bool:
    """left <= right, where either may have been rounded for printing. Whole numbers that fit in full were not."""
    if left <= right:
        return True
    if type(left) is int and type(right) is int:
        # One that was rounded has at least 17 digits, zeros after those, and is off by a unit in the last of them.
        size = max(abs(left), abs(right))
        ends_in_zeros = left % 10 == 0 or right % 10 == 0 or size < 10 * _BEYOND_PRINTED
        return size >= _BEYOND_PRINTED and ends_in_zeros and (left - right) * _BEYOND_PRINTED <= 10 * size
    return is_close(left, right)


def shown(value: Number) -> str:
    """Exact where that is short, so that two numbers that differ do not look alike."""
    if isinstance(value, float) or max(abs(value.numerator), value.denominator) >= _BEYOND_PRINTED:
        return rounded_text(value, _PRINTED_DIGITS)
    return exact_text(value)
