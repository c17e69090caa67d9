"""Numbers as text: in full for scripts, and short for people."""

from fractions import Fraction

from sched_cli.model.numbers import Number, exact_text, rounded_text

SCRIPT_DIGITS = 17
_STR_LIMIT = 10**600  # Python may refuse to print an int of more than 640 digits


def script_number(value: Number) -> str:
    """A whole number in full, and any other to 17 significant digits."""
    if type(value) is int and abs(value) < _STR_LIMIT:
        return str(value)
    if not isinstance(value, float) and value.denominator == 1:
        return exact_text(value)
    return rounded_text(value, SCRIPT_DIGITS)


def fraction_text(value: Fraction) -> str:
    return f"{script_number(value.numerator)}/{script_number(value.denominator)}"
