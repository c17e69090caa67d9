"""Numbers as people type them: 2,5 and 1 200 and 1_000, with a clear word for what only looks like a number."""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from sched_cli.model.limits import MAX_DIGITS, MAX_RESULT_DIGITS
from sched_cli.model.numbers import Number, divide, simplify, to_number

_TOO_LONG = 10**MAX_DIGITS
# A decimal, its exponent, and a denominator.
_LONG = re.compile(r"(-?\d++(?:\.\d++)?(?:[eE]([-+]?\d{1,9}))?)(?:/([1-9]\d*))?", re.ASCII)
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "⁄": "/"})
# Digits without groups, in threes (1,234,567), or the Indian way (12,34,567).
_GROUPED = r"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[ '_{group}]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
_WITH_MARK = {
    ".": _GROUPED.format(group=",") + r"(?:\.\d*)?(?:[eE][-+]?\d+)?|[-+]?\.\d+(?:[eE][-+]?\d+)?",
    ",": _GROUPED.format(group=r"\.") + r"(?:,\d+)?(?:[eE][-+]?\d+)?|[-+]?,\d+",
}
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_CALENDAR = rf"(?i)\d{{1,4}}([-/.]) ?\d\d?\1 ?\d{{1,4}}|\d:\d\d|\d ?[ap]m\b|\d[-. /]*{_MONTH}\b|\b{_MONTH}[-. /]*\d"


def typed_number(value: object) -> Number:
    """Like `to_number`, but it takes every spelling that has one meaning. Raises ValueError, with the cure."""
    if type(value) is int:
        if -_TOO_LONG < value < _TOO_LONG:
            return value
        raise ValueError(f"the number is longer than the limit of {MAX_DIGITS:,} digits; round it")
    return _read(value) if isinstance(value, str) and len(value) <= MAX_DIGITS else to_number(value)


def long_number(value: object) -> Number:
    """A number of a result, which may be far longer than any that an instance may give."""
    if type(value) is int:
        return value
    if not isinstance(value, str) or not (match := _LONG.fullmatch(value)):
        return typed_number(value)
    if len(value) > 2 * MAX_RESULT_DIGITS or abs(int(match[2] or 0)) > MAX_RESULT_DIGITS:
        raise ValueError(f"the number is longer than the limit of {MAX_RESULT_DIGITS:,} digits; round it")
    # Decimal reads integers of any length; int stops at 4,300 digits.
    top = simplify(Fraction(Decimal(match[1])))
    return divide(top, int(Decimal(match[3]))) if match[3] else top


def readings(text: str) -> dict[str, str]:
    """The plain spelling of the number under each decimal mark, '.' and ',', that can explain the text."""
    if not text.isascii():
        # Only spaces and full-width forms are folded: 2² and 1½ must not become 22 and 11/2.
        text = "".join(unicodedata.normalize("NFKC", c) if c.isspace() or "！" <= c <= "～" else c for c in text)
    text = text.translate(_SIGNS).strip()
    return {
        mark: re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", ".")
        for mark, pattern in _WITH_MARK.items()
        if re.fullmatch(pattern, text, re.ASCII)
    }


@lru_cache(maxsize=4096)
def _read(text: str) -> Number:
    whole, _, decimals = text.partition(".")
    if whole.isdigit() and (digits := whole + decimals).isdigit() and digits.isascii():
        return simplify(Fraction(int(digits), 10 ** len(decimals))) if decimals else int(whole)
    try:
        return to_number(text)
    except ValueError:
        meanings = sorted(set(readings(text).values()))
        if len(meanings) == 1:
            return to_number(meanings[0])
        if meanings:
            raise ValueError(
                f"the comma in '{text}' may mark decimals or thousands; write {' or '.join(meanings)}"
            ) from None
        if re.search(_CALENDAR, text):
            raise ValueError(
                f"'{text[:40]}' is a calendar date or a clock time; "
                "give a number, such as the hours or days from the start of the plan"
            ) from None
        if not re.fullmatch(r"[-+−.\d\seE/]+", text):
            raise ValueError(f"'{text[:40]}' is not a number; write one such as 4, 2.5 or 31/3") from None
        raise
