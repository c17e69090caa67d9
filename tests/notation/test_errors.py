import pytest

from sched_cli.model.errors import InputError
from sched_cli.notation import parse


def refusal(text):
    with pytest.raises(InputError) as caught:
        parse(text)
    return str(caught.value).split("\n")


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("»2||Cmax", "Did you mean 'P2'"),
        ("»P0||Cmax", "at least 1"),
        ("1|»Cmax", "three fields"),
        ("1|r_j, »pmtm|Cmax", "Did you mean 'pmtn'"),
        ("1||»Lmx", "Did you mean 'Lmax'"),
        ("1||»", "criterion is missing"),
        ("1|»Lmax^B|Cmax^A", "needs a bound"),
        ("1|»Lmax^B<Q|Cmax^A", "met with equality"),
        ("1|Lmax<=»Q+1|Cmax", "one number or one parameter"),
        ("1|CO, »ND|Cmax", "contradicts 'CO'"),
        ("1|r_j, »r_j|Cmax", "settled this already"),
        ("1|p-batch, »co|Cmax", "CO for disjoint job sets, or CF"),
        ("1|»b<n|Cmax", "add p-batch or s-batch"),
        ("1|p-batch, »pmtn|Cmax", "without a break"),
        ("1|chains, »intree|Cmax", "settled this already"),
        ("1|p_j=b_j»(a+bt|Cmax", "never closed"),
        ("1|p_j=a_j+»|Cmax", "expected a number"),
        ("1|p_j=»exp(t)|Cmax", "no other function"),
        ("1|p_j=a/b»t|Cmax", "above or below the line"),
        ("1|p_j=»__import__(os)|Cmax", "expected a number"),
        ("1||»sum cx", "add p_j=p_j-x_j"),
        ("1|pmtn|»sum Y", "late work"),
        ("1||sum C - »Lmax", "can only be added"),
        ("1||»t Cmax", "cannot depend on t"),
        ("1||»sum w_j^A C_j^B", "one agent only"),
        ("P|»fix_j|Cmax", "several machines at once"),
        ("»P2, S1||Cmax", "a server"),
        ("1|»online, r_j|Cmax", "not known ahead"),
        ("1|»CON|sum T", "due dates that the scheduler sets"),
        ("1|CO, Cmax^2<=Q_2, »..., Lmax^K<=Q_K|Cmax^1", "write both ends alike"),
        ("1|CO, »Lmx^k<=Q_k, k=2..K|Cmax^1", "Did you mean 'Lmax'"),
        (r"1||»\summ C_j", r"Did you mean '\sum'"),
        ("1|p_j=α_j t, »γ|Σ C_j", "not a token"),
        ("1|p_j=b_j t, »p_j=1|Cmax", "settled this already"),
    ],
)
def test_an_error_points_at_the_spot_and_says_what_to_do(marked, words):
    text = marked.replace("»", "")
    message, shown, caret = refusal(text)
    assert words in message
    assert shown == f"  {text}"
    assert caret.index("^") - 2 == marked.index("»")


def test_a_swallowed_backslash_is_explained_and_not_echoed():
    message, shown, _ = refusal("1|p_j=\alpha_j t|Cmax")
    assert "single quotes" in message
    assert shown.isprintable()


@pytest.mark.parametrize(
    "text",
    [
        "1||" + "x" * 3000,
        f"1|p_j={'(' * 100}t{')' * 100}|Cmax",
        f"1|p_j={'+'.join('t' * 200)}|Cmax",
        "1|p_j=1e99999 t|Cmax",
    ],
)
def test_limits_are_named_and_the_echo_is_short(text):
    message, shown, _ = refusal(text)
    assert "limit" in message
    assert len(shown) < 150
