from fractions import Fraction

import pytest

from sched_cli.render.scale import Scale
from sched_cli.render.text import script_number, short_number, stated_number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-1200, "-1200"),
        (1_700_000_000_123, "1700000000123"),
        (Fraction(5_000_001, 4), "1250000.25"),
        (Fraction(-1, 3), "-0.333333"),
        (Fraction(1, 80_000), "1.25e-5"),
        (2.0000000001, "2"),
        (2**64, "1.84467e19"),
        pytest.param(10**9000 - 1, "1e9000", id="carry"),
        pytest.param(Fraction(-(10**9000), 3), "-3.33333e8999", id="huge"),
        pytest.param(Fraction(25, 10**900), "2.5e-899", id="tiny"),
        pytest.param(Fraction(3 * 10**9000 + 1, 2 * 10**9000), "1.5", id="long"),
    ],
)
def test_short_numbers(value, text):
    assert short_number(value) == text


def test_a_stated_number_is_exact_or_says_that_it_is_not():
    values = (Fraction(25, 2), Fraction(31, 3), Fraction("1.2345678"), 10**15 + 1, 7**99, 2**0.5)
    expected = ["12.5", "31/3 ≈ 10.3333", "1.2345678", "1000000000000001", "≈ 4.62068e83", "≈ 1.41421"]
    assert [stated_number(value) for value in values] == expected


def test_scripts_get_whole_numbers_in_full_and_others_to_17_digits():
    assert script_number(10**5000) == "1" + "0" * 5000
    assert script_number(Fraction(31, 3)) == "10.333333333333333"
    assert script_number(Fraction(1, 10)) == "0.1"


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 23, ["0", "5", "10", "15", "20"]),
        (0, 2, ["0", "1", "2"]),
        (-7, 3, ["-6", "-4", "-2", "0", "2"]),
        (0, Fraction(9, 100), ["0", "0.02", "0.04", "0.06", "0.08"]),
        (10**13, 10**13 + 2 * 10**5, ["1e13", *(f"1.0000000{k}e13" for k in ("05", "1", "15", "2"))]),
    ],
)
def test_ticks_are_round_and_distinct(low, high, labels):
    assert [tick.label for tick in Scale(low, high).ticks(5)] == labels


@pytest.mark.parametrize(("offset", "unit"), [(0, 1), (10**30, 1), (0, 10**400), (0, Fraction(1, 10**400))])
def test_positions_hold_where_floats_do_not(offset, unit):
    assert Scale(offset, offset + 8 * unit).position(offset + 2 * unit) == 0.25


def test_only_crowded_values_get_a_logarithmic_scale():
    assert not Scale.covering(range(1, 1000), 0).logarithmic
    scale = Scale.covering([10**k for k in range(9)])
    assert scale.position(10**2) == pytest.approx(0.25)
    assert [tick.label for tick in scale.ticks(4)] == ["1", "100", "1e4", "1e6", "1e8"]
    assert Scale.covering([0, *(10**k for k in range(9))]).position(0) == 0


def test_a_short_decimal_is_written_exactly():
    for value in (Fraction(1, 10**4), Fraction(-5, 8), Fraction(10**11 - 1, 16), Fraction(10**16 + 1, 10)):
        assert Fraction(script_number(value)) == value
