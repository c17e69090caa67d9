"""A formula pasted from a paper keeps its value, or is refused."""

from fractions import Fraction

import pytest

from sched_cli.model.errors import InputError
from sched_cli.model.formula import evaluate
from sched_cli.notation import parse

EARLIER = r"\sum_{k=1}^{r-1} p_{[k]}"
VALUES = {"p_j": 12, "u_j": 2, "v_j": 3, "b_j": 5, "S": 4, "P": 20, "t": 7, "r": 3, "a": 2, "k": 10, "kappa": 6}


def formula(text):
    return parse(f"1|p_{{j,r}} = {text}|Cmax").time_formulas[0].formula


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (rf"p_j \left(\frac{{1 + {EARLIER}}}{{1 + \sum_{{k=1}}^n p_k}}\right)^a", Fraction(12 * 25, 441)),
        (rf"p_j + {EARLIER} / \sum_{{k=1}}^{{n}} p_{{[k]}}", Fraction(61, 5)),
        ("p_j + sum_{i<r} p_[i]", 16),
        ("p_j + sum_{l=1}^(r-1) p[l]", 16),
        ("p_j + Σ_i p_i", 32),
        ("p_j + (sum p_j) b_j", 112),
        ("p_j + sum p_{k}", 32),
        (rf"{EARLIER} b_j \kappa + k", 130),
        (rf"({EARLIER})^a k", 160),
        ("p_j + u_j t", 26),
        (r"\bar{p}_j + v_j u_j", 18),
        ("p_j - u_j", 10),
        ("p_j - b_j u_j", 2),
        ("p_j / u_j", 6),
        (r"\bar{p}_j - \bar{p}_j / r", 8),
        ("p_j (1.5)", 18),
    ],
)
def test_a_formula_keeps_its_value(text, value):
    assert evaluate(formula(text), VALUES) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rf"p_j \left(\frac{{2 + {EARLIER}}}{{2 + \sum_{{k=1}}^{{r-1}} p_k}}\right)^a", "by number"),
        ("p_j + sum_{i=1}^(r-1) p_i", "by number"),
        (r"p_j + \sum_{k=1}^{r-1} p_{[r]}", "other terms"),
        (r"p_j + \sum_{k=1}^{n} p_j", "other terms"),
        (r"p_j + \sum_{k=1}^{r} p_{[k]}", "other limits"),
        (r"p_j + \sum_{k=2}^{n} p_k", "other limits"),
        (r"p_j + \sum p_{[k]}", "other limits"),
        (f"p_j + {EARLIER}^2", "each term"),
        (r"p_j + \sum_{k=1}^n p_k^A", "each term"),
        (r"p_j + \sum_{k=1}^n p_k w_k", "index of the sum"),
        (r"p_j + \sum p_j / w_j", "index of the sum"),
        (f"p_j + {EARLIER} a^{{r-k}}", "index of the sum"),
        (r"\bar{p}_j - v_j u_j", "p_j=p_j-x_j"),
        ("p̄_j − b_j u_j", "p_j=p_j-x_j"),
        ("p_j - u_j*v_j", "p_j=p_j-x_j"),
        (r"(\overline{p_j} / u_j)^k", "to be decided"),
        (r"\bar{b}_j + b_j t", "accent"),
        (r"b_j \min\{t, \bar{t}\}", "accent"),
        (r"p_j r^a \quad (2.4)", "number of an equation"),
    ],
)
def test_a_formula_that_would_lose_its_meaning_is_refused(text, words):
    with pytest.raises(InputError) as caught:
        formula(text)
    assert words in str(caught.value)
