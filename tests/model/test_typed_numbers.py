from decimal import Context, Decimal
from fractions import Fraction
from itertools import product
from operator import ge, gt, le, lt
from random import Random

import pytest

from sched_cli.model.numbers import INFINITY, LongFraction, exact_sum, rounded_text, simplify
from sched_cli.model.typed_numbers import long_number, typed_number

SPELLINGS = {
    Fraction(1, 10): ["0.1", ".1", "0,1", "1e-1", "1/10", "０.１", 0.1],
    1200: ["1200", "1200.", "1 200", "1'200", "1_200", "1,200.0", "1.200,0", "1.2E3", "01200"],
    1234567: ["1,234,567", "1.234.567", "12,34,567"],
    Fraction(-5, 2): ["-2.5", "−2,5", " -5/2 "],
}


@pytest.mark.parametrize(("number", "typed"), [(key, text) for key, texts in SPELLINGS.items() for text in texts])
def test_every_spelling_with_one_meaning(number, typed):
    assert typed_number(typed) == number
    assert type(typed_number(typed)) is type(number)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        *[(text, "not a number") for text in ("", "nan", "2²", "1½", "1 2", "4 h", "5%", "0x10", "n/a")],
        *[(text, "calendar date") for text in ("2025-03-01", "1.3.2025", "3/1/25", "08:30", "5 Mar")],
        ("1,200", "decimals or thousands"),
        ("1/0", "divides by zero"),
        ("1e1001", "limit"),
        ("1" * 1001, "limit"),
        (True, "expected a number"),
    ],
)
def test_what_only_looks_like_a_number(typed, words):
    with pytest.raises(ValueError, match=words):
        typed_number(typed)


def test_a_result_may_hold_far_longer_numbers():
    assert long_number("1" + "0" * 5000 + "/3") == Fraction(10**5000, 3)
    assert long_number("1.5e+5000") == 15 * 10**4999
    with pytest.raises(ValueError, match="limit"):
        long_number("1e999999999")


def test_sums_are_exact():
    assert exact_sum([Fraction(1, 3), 2, Fraction(1, 10), Fraction(2, 3)]) == Fraction(31, 10)
    assert type(exact_sum([Fraction(1, 2)] * 2)) is int


@pytest.mark.parametrize("scale", [1, 10**400], ids=["within floats", "past floats"])
def test_long_fractions_compare_exactly(scale):
    tiny = Fraction(1, 3**2000)
    plain = [scale * value for value in (tiny, 1 - tiny, 1 + tiny, 1 + 2 * tiny, 2 + tiny, -1 - tiny)]
    assert {type(simplify(value)) for value in plain} == {LongFraction}
    for left, right in product(plain, [*plain, scale, 1.0, Fraction(1, 2), INFINITY]):
        for relation in (lt, le, gt, ge):
            assert relation(simplify(left), simplify(right)) == relation(left, right)
            assert relation(right, simplify(left)) == relation(right, left)


def test_rounding_agrees_with_decimal_division():
    rng = Random(0)
    values = [0, Fraction(5, 4), Fraction(27, 20), Fraction(5, 4) + Fraction(1, 10**900), 10**900, 0.1, 999]
    values += [Fraction(rng.randint(-(10**size), 10**size), rng.randint(1, 10**40)) for size in range(90)]
    for value, digits in product(values, (2, 17)):
        assert Decimal(rounded_text(value, digits)) == Context(prec=digits).divide(*value.as_integer_ratio())
    assert [rounded_text(value) for value in (0, 1200, Fraction(-1, 8), 10**30)] == ["0", "1200", "-0.125", "1e+30"]
