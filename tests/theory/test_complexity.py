from dataclasses import replace
from itertools import product

import pytest

from sched_cli.model.explanation import Claim
from sched_cli.model.problem import Bound, Criterion, Term
from sched_cli.notation import canonical, parse
from sched_cli.theory.complexity import classify, facts, findings
from sched_cli.theory.embedding import embeddings
from tests.notation.random_problems import random_problems

EXCLUSIVE = {
    Claim.POLYNOMIAL: (Claim.NP_HARD, Claim.STRONGLY_NP_HARD),
    Claim.PSEUDO_POLYNOMIAL: (Claim.STRONGLY_NP_HARD,),
    Claim.APPROXIMATION_SCHEME: (Claim.STRONGLY_NP_HARD,),
}


def two_agent_grid():
    criteria = ("Lmax", "sum C", "sum wC", "sum U")
    forms = ("1|{0}, {2}^B<=Q|{1}^A", "1|{0}|Lex({1}^A, {2}^B)", "1|{0}|{1}^A + {2}^B")
    return [form.format(*parts) for form in forms for parts in product(("CO", "IN, d^A=d^B"), criteria, criteria)]


def assert_consistent(problem):
    for easy, hard_claims in EXCLUSIVE.items():
        if found := [each for each in findings(problem, easy) if not each.needs_fixed_k]:
            clashes = [each.evidence for hard in hard_claims for each in findings(problem, hard)]
            assert not clashes, (canonical(problem), found[0].evidence, clashes[0])


def test_no_hard_problem_is_a_special_case_of_an_easy_one():
    for fact, (easy, hard_claims) in product(facts(), EXCLUSIVE.items()):
        if fact.claim in hard_claims:
            assert all(each.needs_fixed_k for each in findings(fact.problem, easy)), canonical(fact.problem)


def test_no_problem_is_derived_both_easy_and_hard():
    for text in (*two_agent_grid(), *random_problems(25, seed=5)):
        assert_consistent(parse(text))


def test_no_open_problem_is_derived_easy():
    for fact in (fact for fact in facts() if fact.claim is Claim.OPEN):
        assert all(each.needs_fixed_k for each in findings(fact.problem, Claim.POLYNOMIAL)), canonical(fact.problem)


def test_every_result_covers_its_own_problem_without_a_step():
    for fact in facts():
        assert any(not each.steps for each in embeddings(fact.problem, fact.problem)), canonical(fact.problem)


@pytest.mark.parametrize(
    ("text", "complexity", "base"),
    [
        ("1|CO, Tmax^north<=9|sum F^south", "polynomial", "1|CO, fmax^B<=Q|sum C^A"),
        ("1|CO, sum C^B<=Q, Lmax^C<=R, sum U^D=0|wTmax^A", "polynomial", None),
        ("1|CO, w_j^A=w, Cmax^B<=Q|sum wC^A", "polynomial", "1|CO, Cmax^B<=Q|sum C^A"),
        ("1|pmtn|sum wC", "polynomial", "1||sum wC"),
        ("1|p_j=k_j t+3k_j|sum wC", "polynomial", "1|p_j=b_j(a+bt)|sum wC"),
        ("1|p_j=alpha_j(2+t/10)|sum U", "polynomial", "1|p_j=b_j(a+bt)|sum U"),
        ("P4|CO, r_j, pmtn, Lmax^B<=Q|wTmax^A", "polynomial", "R|r_j, pmtn|Lmax"),
        ("1|CO|Lex(Lmax^A, sum C^B)", "polynomial", None),
        ("P2|M_j|Cmax", "np-hard", "P2||Cmax"),
        ("Q|M_j|sum C", "polynomial", "R|M_j|sum C"),
        ("P|M_j, r_j, p_j=p|Lmax", "unknown", None),
        ("1|q_j|sum wT", "strongly-np-hard", "1||sum wT"),
        ("1|q_j|Cmax", "polynomial", "1|q_j|Cmax"),
        ("1|r_j, q_j|Cmax", "strongly-np-hard", "1|r_j, q_j|Cmax"),
        ("P5||Cmax", "np-hard", "P5||Cmax"),
        ("Q2||sum U", "np-hard", None),
        ("1|CO, s-batch|P(sum T^A, Cmax^B)", "np-hard", "1||sum T"),
        ("1|CO|Lex(sum U^A, sum wC^B)", "strongly-np-hard", None),
        ("1|r_j|sum wF", "strongly-np-hard", "1|r_j|sum C"),
        ("1|p_j=a_j+b_j t|sum wT", "strongly-np-hard", "1||sum wT"),
        ("P||Cmax", "strongly-np-hard", "P||Cmax"),
        ("Pm||Cmax", "np-hard", "Pm||Cmax"),
        ("Qm||sum wC", "np-hard", None),
        ("Rm||Cmax", "np-hard", None),
        ("Om||Cmax", "np-hard", "Om||Cmax"),
        ("O||Cmax", "strongly-np-hard", "O||Cmax"),
        ("Fm||Cmax", "strongly-np-hard", "F3||Cmax"),
        ("Pm||sum C", "polynomial", "P||sum C"),
        ("Pm|p_j=1, prec|Cmax", "unknown", None),
        ("Pm|CO, pmtn, fmax^B<=Q|sum C^A", "open", "Pm|CO, pmtn, fmax^B<=Q|sum C^A"),
        ("1|IN, sum U^A<=Q|Cmax^B", "open", "1|IN, Cmax^B<=Q|sum U^A"),
        ("1|p_j=p_j r^(-0.3)|sum C", "polynomial", None),
        ("1|p_j=p_j(1+S)^0.5|sum C", "unknown", None),
        ("1|CO, s-batch, IF|P(Lmax^A, Lmax^B, Lmax^C)", "unknown", None),
    ],
)
def test_verdicts(text, complexity, base):
    verdict = classify(parse(text))
    assert verdict.complexity == complexity
    assert base is None or verdict.basis.problem == base


@pytest.mark.parametrize(
    ("special", "general"),
    [
        ("1|r_j|Lmax", "1|r_j, pmtn|Lmax"),
        ("1|prec|sum wC", "1|sp-graph|sum wC"),
        ("P|outtree, p_j=1|Lmax", "P|intree, p_j=1|Lmax"),
        ("1||sum T", "1|d_j=d|sum T"),
        ("1|deadline_j|Cmax", "1|d_j=d|Lmax"),
        ("1||sum C", "Pinf||sum C"),
        ("FF1||Cmax", "1||Cmax"),
        ("F2||Cmax", "F2|no-wait|Cmax"),
        ("1|r_j, pmtn|sum wC", "1|r_j|sum wC"),
        ("1||sum wT", "P2||sum wT"),
        ("Q2||Cmax", "P2||Cmax"),
        ("P2||Cmax", "P3||Cmax"),
        ("P||Cmax", "Rm||Cmax"),
        ("Pm||Cmax", "Q9||Cmax"),
        ("1||sum T", "1|p-batch|sum T"),
        ("1|p-batch, b<n|Lmax", "1|p-batch, b=2|Lmax"),
        ("1|CO, p-batch, CF|P(Cmax^A, Cmax^B)", "1|CO, p-batch, IF|P(Cmax^A, Cmax^B)"),
        ("1|CO, p-batch, IF|P(Lmax^A, Lmax^B)", "1|BI, p-batch|P(Lmax^A, Lmax^B)"),
        ("1||sum wC", "1|w_j=w|sum wC"),
        ("1||sum wU", "1|revagr(p,w)|sum wU"),
        ("1|agr(p,d)|fmax", "1|agr(p,d)|Lmax"),
        ("1||Cmax", "1|p_j=p|Cmax"),
        ("1|deadline_j|sum U", "1|BI, d^A=d^B, Lmax^B<=Q|sum U^A"),
        ("1|deadline_j|sum U", "1|Lmax<=Q|sum U"),
        ("1|deadline_j|sum U", "1|CO, Lmax^B<=Q|sum U^A"),
        ("1|deadline_j|sum wC", "1|ND, Cmax^B<=Q|sum wC^A"),
        ("1|CO, sum C^B<=Q|sum C^A", "1|BI, sum C^B<=Q|sum C^A"),
        ("1|CO, sum C^B<=Q|sum C^A", "1|CO|a sum C^A + b sum C^B"),
        ("1|CO, sum C^B<=Q|sum C^A", "1|CO|Lex(sum C^A, sum C^B)"),
        ("1|CO, sum U^B<=Q|sum C^A", "1|CO, sum U^B=0|sum C^A"),
        ("1|CO|P(sum C^A, sum C^B)", "1|CO, sum C^B<=Q|sum C^A"),
        ("1|CO|a Tmax^A + b sum C^B", "1|CO|a Lmax^A + b sum C^B"),
        ("1|CO|a sum C^A + b sum U^B", "1|CO|sum C^A + sum U^B"),
        ("1|ND|a sum U^A + b sum U^B", "1||sum wU"),
        ("1||sum T", "1|BI|Lex(sum C^A, sum T^B)"),
        ("1|p_j=a_j+b_j t|Lmax", "1|p_j=b_j(a+bt)|Lmax"),
        ("1|p_j=b_j(1-bt)|Cmax", "1|p_j=b_j(a+bt)|Cmax"),
        ("1||sum T", "1|p_j=b_j t|sum T"),
        ("1|p_j=q_j(1+S)|Cmax", "1|p_j=p_j(1+S)|Cmax"),
        ("1|CO, p_j^A=b_j(1+t), p_j^B=b_j(1+2t)|P(Cmax^A, Cmax^B)", "1|CO, p_j=b_j(1+bt)|P(Cmax^A, Cmax^B)"),
    ],
)
def test_a_tempting_reduction_that_does_not_hold_is_not_made(special, general):
    assert not list(embeddings(parse(special), parse(general)))


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        ("1|p_j=p_j r^alpha|sum C", "alpha <= 0"),
        ("1|p_j=p_j(1+S)^k|Cmax", "k <= 0"),
        ("1|p_j=p_j(1+S)^(-1)|Cmax", None),
        ("1|p-batch, families|Lmax", "the number R of families is fixed"),
        ("1|p-batch, CF, r_j, p_j=alpha_j(a+bt)|Cmax^A : Cmax^B", "no job is shared (CO)"),
    ],
)
def test_a_condition_is_given_in_the_strings_own_terms(text, condition):
    verdict = classify(parse(text))
    assert (verdict.complexity, verdict.basis.condition) == ("polynomial", condition)


@pytest.mark.parametrize("text", ["1||sum C", "1|r_j|sum C", "P2|CO, Cmax^B<=Q|sum C^A", "1|Cmax^B<=Q|sum C^A"])
@pytest.mark.parametrize(
    "novelty",
    [
        {"environment": "conveyor"},
        {"constraints": frozenset({("night-work", None)})},
        {"terms": (Term(Criterion("E", is_sum=True)),)},
        {"bounds": (Bound(Criterion("E", is_sum=False), "Q"),)},
    ],
    ids=["environment", "token", "falling cost", "bound on a falling cost"],
)
def test_what_the_theory_does_not_name_is_unknown(text, novelty):
    assert classify(parse(text)).complexity != "unknown"
    verdict = classify(replace(parse(text), **novelty))
    assert (verdict.complexity, verdict.evidence) == ("unknown", ())


def test_a_refuted_result_is_hard_and_says_what_was_printed():
    verdict = classify(parse("1|CO, GT, p_j=b_j t, s_f=b_f t, fmax^B<=Q|sum C^A"))
    assert verdict.complexity == "np-hard"
    assert "printed as" in verdict.basis.note


@pytest.mark.parametrize("text", ["1||sum T", "Pm||Cmax"])
def test_a_weakly_hard_problem_lists_its_methods(text):
    claims = [evidence.claim for evidence in classify(parse(text)).evidence]
    assert claims == ["np-hard", "pseudo-polynomial", "approximation-scheme"]


@pytest.mark.parametrize(
    ("text", "verdicts"),
    [
        ("1|CO, Tmax^k<=Q_k, k=2..K|sum C^1", [("polynomial", None)]),
        ("1|CO|sum_k alpha_k Cmax^k", [("polynomial", None)]),
        ("1|ND|sum_k alpha_k Cmax^k", [("strongly-np-hard", None), ("polynomial", "K is fixed")]),
        ("1|CO, sum U^k<=Q_k, k=2..K|sum U^1", [("open", None), ("polynomial", "K is fixed")]),
        ("1|ND, Lmax^k<=Q_k, k=2..K|a Cmax^1 + b Cmax^2 + c Cmax^3", []),
        ("1|ND|a Cmax^1 + b Cmax^2 + c Cmax^3", [("polynomial", None)]),
    ],
)
def test_a_fixed_number_of_agents_is_told_from_an_unbounded_one(text, verdicts):
    assert [(each.claim, each.condition) for each in classify(parse(text)).evidence] == verdicts
