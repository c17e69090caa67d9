import pytest

from sched_cli.model.formula import evaluate
from sched_cli.model.problem import Criterion, Goal
from sched_cli.notation import canonical, parse


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("  1 |  r_j | L max. ", "1|r_j|Lmax"),
        ("1/prec/fmax", "1|prec|fmax"),
        ("1‖ΣwᵢTᵢ", "1||sum wT"),
        ("１｜ｒｊ｜Ｃｍａｘ", "1|r_j|Cmax"),
        ("1|r\u200b_j|C\u00a0max", "1|r_j|Cmax"),
        ("P|prmp;rj|sumwjUj", "P|r_j, pmtn|sum wU"),
        (r"$F_{2} \mid \mid \sum_{j=1}^{n} C_j$", "F2||sum C"),
        (r"\(O_m || \max_j w_j T_j\)", "Om||wTmax"),
        (r"1|\bar{d}_j|\sum w_j F_j", "1|deadline_j|sum wF"),
        ("1|d̃_j, d_j|ΣU_j", "1|deadline_j|sum U"),
        ("1|CO, Q ≥ Lmax^B|∑C_j^A", "1|CO, Lmax^B<=Q|sum C^A"),
        (r"1|CO|\sum_{j \in J^A} w_j C_j : T_{\max}^B", "1|CO, Tmax^B<=Q_B|sum wC^A"),
        ("1||sum w_j^A T_j : sum U^B <= 31/3", "1|sum U^B<=31/3|sum wT^A"),
        ("1|CO, sum U^B<=0|Cmax^A", "1|CO, sum U^B=0|Cmax^A"),
        ("1|MU|Cmax^1, Lmax^2, sum C^10", "1|MU|P(Cmax^1, Lmax^2, sum C^10)"),
        ("1|ND|#(Cmax^north, L^{team_2}_{max})", "1|ND|P(Cmax^north, Lmax^team_2)"),
        ("1|BI|lex(ΣC, Tmax)", "1|BI|Lex(sum C, Tmax)"),
        ("1|CO|λ·ΣC^A + (1−λ)Lmax^B", "1|CO|lambda sum C^A + (1-lambda) Lmax^B"),
        ("1|Lmax<=-2|–", "1|Lmax<=-2|-"),
        ("1|batch-avail, co|(Cmax^A, Lmax^B)", "1|s-batch, CF|P(Cmax^A, Lmax^B)"),
        ("1|item-avail, inco|(Cmax^A, Lmax^B)", "1|s-batch, item-avail, IF|P(Cmax^A, Lmax^B)"),
        ("1|p–batch, c = ∞, R-family|Cmax", "1|p-batch, families|Cmax"),
        ("1|p-batch, c=3, size_j|Cmax", "1|p-batch, b=3, size_j|Cmax"),
        ("p-batch(+∞)||Lmax", "1|p-batch|Lmax"),
        ("1|agr(r_j, p_j)|Cmax", "1|r_j, agr(r,p)|Cmax"),
        (r"1|p_j^X = \alpha_j^X (a + bt), r_j^X|Cmax^A : Cmax^B", "1|p_j=alpha_j(a+bt), r_j, Cmax^B<=Q_B|Cmax^A"),
        (r"1|p_{j,r} = p_j r^{\alpha}|C_{\max}", "1|p_j=p_j r^alpha|Cmax"),
        (r"1|p_j = p_j (1 + \sum_{k=1}^{r-1} p_{[k]})^a|Cmax", "1|p_j=p_j(1+S)^a|Cmax"),
        ("1|GT, s_j = b'_j t, p_j = b_j t|sum C", "1|GT, p_j=b_j t, s_f=b_f t|sum C"),
        (
            r"1|CO, p_j^A = \bar{p}_j^A - x_j^A, d_j^A, pmtn^A, \circ^B, f_{\max}^B \le Q|\sum c_j^A x_j^A",
            "1|CO, p_j^A=p_j-x_j, deadline_j^A, pmtn^A, fmax^B<=Q|sum cx^A",
        ),
    ],
)
def test_a_spelling_is_read_as_it_is_meant(typed, meant):
    assert canonical(parse(typed)) == meant


def test_the_parts_of_a_problem():
    problem = parse("Q3|IN, r_j^B, sum wU^B<=Q|2 Fmax^A + sum T^B")
    assert (problem.environment, problem.machines, problem.scenario, problem.goal) == ("Q", 3, "IN", Goal.MINIMUM)
    assert problem.releases == {"B"}
    assert problem.bounds == ((Criterion("U", True, True, "B"), "Q"),)
    assert problem.terms == ((Criterion("F", False, False, "A"), 2), (Criterion("T", True, False, "B"), 1))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("a+bt", 17),
        ("(a+b)t", 25),
        ("bt^2", 75),
        ("t-b-a", 0),
        ("60/t/a", 6),
        ("-a^2+t", 1),
        ("t a^-1*4", 10),
        ("max(a,b,t)-min(a,b)", 3),
        (r"\frac{t+b}{a}", 4),
        ("t²", 25),
        ("0.2t", 1),
    ],
)
def test_a_formula_binds_as_on_paper(formula, value):
    ((_, parsed),) = parse(f"1|p_j={formula}|Cmax").time_formulas
    assert evaluate(parsed, {"a": 2, "b": 3, "t": 5}) == value
