from itertools import permutations

import pytest

import sched_cli
from sched_cli.notation import canonical, parse
from tests.command import results, run
from tests.oracle import draw

BOUNDS = "1|CO, Lmax^2<=Q_2, Lmax^3<=Q_3|sum C^1"
LAST_DIFFERS = "1|CO|alpha_1 Cmax^1 + alpha_2 Cmax^2 + alpha_3 sum wC^3"


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("1|CO, Lmax^2<=Q_2, …, Lmax^K<=Q_K|sum C^1", BOUNDS),
        ("1|CO, Lmax^k<=Q_k, k=2..K|sum C^1", BOUNDS),
        (r"1|CO, L_{\max}^{k} \le Q_{k} \; (k = 2, \ldots, K)|\sum_j C_j^1", BOUNDS),
        ("1|CO, Lmax^k<=Q_k, 2<=k<=K|sum C^1", BOUNDS),
        (r"1|CO|\sum_{k=1}^{K-1} \alpha_k C_{\max}^k + \alpha_K (\sum_j w_j^K C_j^K)", LAST_DIFFERS),
        (r"1|CO|\sum_{k=1}^{K-1} \alpha_k C_{\max}^k + \alpha_K (\sum_j w_j^k C_j^k)", LAST_DIFFERS),
        (r"1|CO|\sum \alpha_k (\sum_j U_j^k)", "1|CO|alpha_1 sum U^1 + alpha_2 sum U^2 + alpha_3 sum U^3"),
        ("1|CO|Cmax^1 + ... + Cmax^K", "1|CO|Cmax^1 + Cmax^2 + Cmax^3"),
        ("1|ND, d_j^k=d_j|P(sum U^k, k=1..K)", "1|ND, d^A=d^B|P(sum U^1, sum U^2, sum U^3)"),
        ("1|ND, sum_k a_k Cmax^k<=Q|-", "1|ND, a_1 Cmax^1 + a_2 Cmax^2 + a_3 Cmax^3<=Q|-"),
    ],
)
def test_a_range_is_written_out(typed, written):
    assert canonical(parse(typed)) == written
    assert parse(typed) == parse(written)


@pytest.mark.parametrize("text", ["1|CO, Cmax^K<=Q|Cmax^J", "1|CO, Cmax^k<=Q|sum C^j"])
def test_without_a_range_an_agent_may_be_called_k(text):
    assert canonical(parse(text)) == text


@pytest.mark.parametrize("parameters", [{"Q_2": 3, "Q_3": 9}, {"Q_n2": 3, "Q_n10": 9}])
def test_agents_count_in_the_natural_order_of_their_names(parameters):
    jobs = [{"agent": "n10", "p": 4}, {"agent": "n2", "p": 3}, {"agent": "n1", "p": 1}]
    result = sched_cli.solve({"problem": "1|CO, Cmax^k<=Q_k, k=2..K|Cmax^1", "parameters": parameters, "jobs": jobs})
    assert result.criteria == {"Cmax^n1": 4, "Cmax^n2": 3, "Cmax^n10": 8}


def test_a_power_in_a_formula_is_no_agent():
    problem = parse("1|CO, p_j=p_j r^2|Lex(Cmax^1, ..., Cmax^K)", ("A", "B"))
    assert canonical(problem) == canonical(parse("1|CO, p_j=p_j r^2|Lex(Cmax^A, Cmax^B)"))


def test_a_result_for_very_many_agents_can_be_checked(tmp_path):
    instance, result = tmp_path / "many.yaml", tmp_path / "result.jsonl"
    run("generate", "1|CO, Lmax^k<=Q_k, k=2..K|sum C^1", "-n", 200, "--agents", 150, "-o", instance)
    run("solve", instance, "--output", result)
    assert len(results(result.read_text())[0]["criteria"]) == 150
    assert run("check", instance, result).returncode == 0


@pytest.mark.parametrize(
    "problem",
    [
        "1|CO, 2 sum C^B + sum T^C<=Q|sum wC^A",
        "1|CO, a Cmax^B + b Lmax^C<=Q|sum C^A",
        "1|ND, r_j, a Cmax^A + b sum U^B<=Q|-",
        "1|CO, Cmax^A + Cmax^B<=Q|Lex(sum T^C, sum C^A)",
    ],
)
def test_a_bound_on_a_combination_matches_all_orders(problem):
    for seed in range(8):
        instance = draw(problem, seed, jobs=4).instance
        instance = instance.model_copy(
            update={"parameters": instance.parameters | {"Q": instance.parameters["Q"] - seed % 3}}
        )
        judged = [sched_cli.check(instance, list(order)) for order in permutations(instance.job_ids)]
        values, result = [own.objective or 0 for own in judged if own.valid], sched_cli.solve(instance)
        assert result.status == ("optimal" if values else "infeasible"), instance
        assert not values or (result.objective or 0) == min(values), instance
