"""Text for people and scripts: numbers in full or short, and words that are safe in any terminal and encoding."""

import math
import unicodedata
from fractions import Fraction

from sched_cli.model.numbers import Number, exact_text, rounded_text, to_float

# Controls, invisible formatting (which can reverse a line), halves of surrogate pairs, and line and paragraph breaks.
_HARMFUL = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
# Persian, the Indic scripts and emoji are spelt with the two joiners.
_JOINERS = "\u200c\u200d"
_NOT_CHARACTERS = "\ufffe\uffff"

# Everything is written in Unicode, and an output without it gets these in its place.
ASCII_STAND_INS = str.maketrans(
    dict(zip("█▒░▚▓▄▀▞╱·│▏─└┘┬┤●○◆×«≈⋮−–’‘", "#=%o*+@&/.||-++++*o@x<~:--''"))
    | dict(zip("┄»▲▁▂▃▅▆▇", "->^_.:=%%"))
    | {"…": "...", "≤": "<=", "≥": ">=", "→": "->", "²": "^2", "³": "^3"}
    | {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon"}
)


def spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    """An error handler for `codecs`: a stand-in or an escape for each character that the encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end].translate(ASCII_STAND_INS)
    return missing.encode("ascii", "backslashreplace").decode(), error.end


def plain(text: str) -> str:
    """The text on one line, with every character that could act on a terminal or a file spelt out, as in \\x1b."""
    if text.isprintable():
        return text
    return "".join(ascii(character)[1:-1] if _is_harmful(character) else character for character in text)


def _is_harmful(character: str) -> bool:
    return character in _NOT_CHARACTERS or (unicodedata.category(character) in _HARMFUL and character not in _JOINERS)


SCRIPT_DIGITS = 17
SHORT_DIGITS = 6
_STR_LIMIT = 10**600  # Python may refuse to print an int of more than 640 digits
_IN_FULL = 10**13  # people read numbers below this without an exponent


def script_number(value: Number) -> str:
    """A whole number in full, and any other to 17 significant digits."""
    if type(value) is int and abs(value) < _STR_LIMIT:
        return str(value)
    if not isinstance(value, float) and value.denominator == 1:
        return exact_text(value)
    # The shortest text of a float is exact for a decimal of up to 15 digits, and many times quicker to find.
    if type(value) is Fraction and 10**4 % value.denominator == 0 and abs(value.numerator) < 10**11:
        return repr(value.numerator / value.denominator)
    return rounded_text(value, SCRIPT_DIGITS)


def short_number(value: Number, digits: int = SHORT_DIGITS) -> str:
    """About so many significant digits, but never an exponent in place of an everyday number: 1250000.25, 3.2e41."""
    if value == 0:
        return "0"
    size = magnitude(-value if value < 0 else value)
    exponent = math.floor(size)
    if exponent >= -4 and -_IN_FULL < value < _IN_FULL:
        return _trimmed(f"{float(value):.{max(2, digits - 1 - exponent)}f}")
    if abs(exponent) < 300:
        mantissa, _, power = f"{to_float(value):.{digits - 1}e}".partition("e")
        return f"{_trimmed(mantissa)}e{int(power)}"
    # Through the logarithm, since writing out thousands of digits takes quadratic time.
    mantissa, _, carry = f"{10 ** (size - exponent):.{min(digits, 9) - 1}e}".partition("e")
    return f"{'-' * (value < 0)}{_trimmed(mantissa)}e{exponent + int(carry)}"


def is_rounded(value: Number) -> bool:
    """Whether `short_number` loses something of the value."""
    return Fraction(short_number(value)) != value


def stated_number(value: Number) -> str:
    """The value exactly where that is short, and otherwise marked as rounded: 12.5, 31/3 ≈ 10.3333 or ≈ 3.2e41."""
    if not is_rounded(value):
        return short_number(value)
    if isinstance(value, float) or max(abs(value.numerator), value.denominator) >= _IN_FULL**2:
        return f"≈ {short_number(value)}"
    exact = exact_text(value)
    if "/" not in exact and len(exact) <= 18:
        return exact
    return f"{exact} ≈ {short_number(value)}" if len(exact) <= 12 else f"≈ {short_number(value)}"


def magnitude(value: Number) -> float:
    """The decimal logarithm of a positive number of any size."""
    if isinstance(value, Fraction):
        return math.log10(value.numerator) - math.log10(value.denominator)
    return math.log10(value)


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _trimmed(decimal: str) -> str:
    return decimal.rstrip("0").rstrip(".") if "." in decimal else decimal


def percent(share: Number) -> str:
    return f"{short_number(share * 100, 2)} %"
