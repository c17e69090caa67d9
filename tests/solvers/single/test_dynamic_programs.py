"""The dynamic programs for one machine against exhaustive search."""

import pytest

from sched_cli.solvers.registry import registry
from tests.oracle import assert_exact, draw

SEEDS = 10

TABLES = {
    "late-jobs": [
        "1||sum wU",
        "1|CO, sum U^B<=Q|sum U^A",
        "1|ND, d^A=d^B, sum wU^B<=Q_B, sum wU^C<=Q_C|sum wU^A",
        "1|ND, r_j, agr(r,d), d^A=d^B, sum U^B<=Q|sum U^A",
        "1|CO, fmax^B<=Q_B, sum U^C<=Q_C|sum U^A",
        "1|ND, d^A=d^B|alpha sum U^A + beta sum U^B + gamma sum U^C",
        "1|CO, sum U^A<=Q|alpha sum wU^A + beta sum wU^B",
        "1|CO, sum U^C<=Q|P(sum wU^A, sum wU^B)",
        "1|CO|P(sum U^A, sum U^B, sum wU^C)",
        "1|CO|Lex(sum wU^A, sum U^B)",
        "1|CO, p_j=b_j(a+bt), sum U^B<=Q_B, Lmax^C<=Q_C|sum wU^A",
        "1|CO, p_j=b_j(1-bt)|P(sum U^A, sum U^B)",
    ],
    "common-deadline": [
        "1|CO, Cmax^B<=Q|sum wC^A",
        "1|ND, Cmax^B<=Q|sum wC^A",
        "1|IN, Cmax^B<=Q|sum wL^A",
        "1|ND|P(Cmax^A, sum wC^B)",
    ],
}

GRAPHS = {
    "chains": [
        "1|CO, sum C^B<=Q|sum C^A",
        "1|ND, sum C^B<=Q_B, sum L^C<=Q_C|sum C^A",
        "1|ND|P(sum C^A, sum C^B)",
        "1|CO, sum U^B<=Q|sum C^A",
        "1|CO, sum C^B<=Q_B, fmax^C<=Q_C|sum wU^A",
        "1|ND, d^A=d^B, sum wU^B<=Q|sum wU^A",
        "1|CO|alpha sum C^A + beta sum wU^B",
        "1|CO, sum C^A<=Q|P(sum C^A, sum U^B, sum C^C)",
        "1|CO|Lex(sum U^A, sum C^B)",
    ],
    "tardiness-decomposition": [
        "1||sum T",
        "1|CO, fmax^B<=Q|sum T^A",
        "1|CO, sum C^B<=Q|sum T^A",
        "1|CO, sum T^B<=Q_B, Lmax^C<=Q_C|sum C^A",
        "1|CO|P(sum T^A, sum C^B)",
        "1|CO|P(sum T^A, Lmax^B)",
        "1|CO|alpha sum T^A + beta sum C^B",
    ],
}


def cases(problems):
    return pytest.mark.parametrize(("name", "problem"), [(name, own) for name in problems for own in problems[name]])


@cases(TABLES)
def test_table_matches_exhaustive_search(name, problem):
    for seed in range(SEEDS):
        assert_exact(registry.named(name), draw(problem, seed))


@cases(GRAPHS)
@pytest.mark.parametrize("path", ["interpreted", "compiled"])
def test_graph_matches_exhaustive_search(name, problem, path):
    for seed in range(SEEDS):
        assert_exact(registry.named(name), draw(problem, seed), path)
