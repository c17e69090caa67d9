from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from sched_cli.model.errors import InputError
from sched_cli.model.formula import Operation, evaluate
from sched_cli.notation import canonical, formula_text, parse
from tests.notation.random_problems import random_problems

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=300)
VALID = random_problems(1000, seed=1)
PIECES = (
    *"|,;:()[]{}^_=<>+-*/. \\$#'1209AXjwrtSPQ",
    "sum",
    "max",
    "<=",
    r"\frac{",
    r"\tilde",
    "Σ",
    "²",
    "ᵢ",
    "\u0303",
    "p_j",
)
VALUES = {"t": 3, "a": 2, "alpha": Fraction(1, 2), "b_j": 5, "Q_B": 7, "S": 11, "r": 4, "e": 13, "A": 6}


def assert_read_back_or_refused(text):
    try:
        problem = parse(text)
    except InputError as error:
        assert all(line.isprintable() for line in str(error).split("\n"))
    else:
        assert parse(canonical(problem)) == problem


def test_a_problem_printed_and_parsed_again_is_the_same():
    for text in VALID:
        problem = parse(text)
        assert parse(canonical(problem)) == problem, text


@SEEDED
@given(st.text())
def test_arbitrary_text_raises_only_our_own_error(text):
    for candidate in text, f"1|{text}|Cmax", f"1||{text}", f"1|p_j={text}|Cmax":
        assert_read_back_or_refused(candidate)


@settings(SEEDED, max_examples=1000)
@given(
    st.sampled_from(VALID),
    st.lists(st.tuples(st.integers(0, 80), st.integers(0, 3), st.sampled_from(PIECES)), max_size=3),
)
def test_a_damaged_string_is_refused_or_read_as_something_that_reads_back(text, edits):
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    assert_read_back_or_refused(text)


def operations(parts):
    return st.builds(Operation, st.sampled_from(["+", "-", "*", "/", "max", "min"]), parts, parts) | st.builds(
        Operation, st.just("^"), parts, st.sampled_from([2, -1, "a", "A"])
    )


@SEEDED
@given(st.recursive(st.sampled_from([*VALUES, 1, 2, -3, Fraction(1, 3), Fraction(5, 2)]), operations, max_leaves=6))
def test_a_printed_formula_keeps_its_value(formula):
    formula = Operation("+", formula, "t")
    try:
        value = evaluate(formula, VALUES)
    except ArithmeticError:
        return
    ((_, parsed),) = parse(f"1|p_j={formula_text(formula)}|Cmax").time_formulas
    assert evaluate(parsed, VALUES) == value
