"""JSON in ASCII, put together by hand because `json` can write neither 17 digits nor 5,000.

An `indent` is a line break and its spaces, or empty where everything goes on one line.
"""

from collections.abc import Mapping
from fractions import Fraction
from json.encoder import encode_basestring_ascii as json_string

from sched_cli.model.numbers import Number
from sched_cli.render.numerals import script_number

__all__ = ["deeper", "exact_field", "field", "json_string", "nest"]


def field(key: str, value: object) -> str:
    """A key and its value, on one line."""
    return f"{json_string(key)}: {_value(value)}"


def exact_field(values: Mapping[str, Number]) -> list[str]:
    """The field that gives the fractions among the values in full, if there are any."""
    fractions = {
        name: f"{script_number(value.numerator)}/{script_number(value.denominator)}"
        for name, value in values.items()
        if isinstance(value, Fraction) and value.denominator != 1
    }
    return [field("exact", fractions)] if fractions else []


def nest(brackets: str, items: list[str], indent: str = "") -> str:
    """A list or an object of items that are JSON already."""
    if not items:
        return brackets
    inner = deeper(indent)
    return f"{brackets[0]}{inner}{(',' + (inner or ' ')).join(items)}{indent}{brackets[1]}"


def deeper(indent: str) -> str:
    return indent and indent + "  "


def _value(value: object) -> str:
    if value is None:
        return "null"
    if isinstance(value, str):
        return json_string(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return nest("[]", [*map(_value, value)])
    if isinstance(value, dict):
        return nest("{}", [field(key, item) for key, item in value.items()])
    assert isinstance(value, Number)
    return script_number(value)
