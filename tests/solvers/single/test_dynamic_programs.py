"""The dynamic programs for one machine against exhaustive search."""

from fractions import Fraction

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.registry import registry
from tests.oracle import assert_exact, draw, task_of, value_of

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


@cases({name: problems[:3] for name, problems in (TABLES | GRAPHS).items()})
def test_numbers_too_large_for_machine_integers_stay_exact(name, problem):
    for seed in range(3):
        assert_exact(registry.named(name), draw(problem, seed, jobs=5, times=(10**19, 10**20)))


@cases(
    {
        "late-jobs": ["1|CO|P(sum U^A, sum wU^B)"],
        "common-deadline": ["1|CO|P(Cmax^A, sum wC^B)"],
        "chains": ["1|CO|P(sum U^A, sum C^B)", "1|CO|Lex(sum C^A, sum C^B)"],
        "tardiness-decomposition": ["1|CO|P(sum T^A, sum C^B)", "1|CO|P(sum T^A, Lmax^B)"],
    }
)
def test_numbers_too_large_for_floats_stay_exact(name, problem):
    rows = [("A", 3, 4, 1), ("A", 2, 3, 1), ("B", 1, 2, 2), ("B", 4, 6, 5)]
    jobs = [{"agent": agent, "p": p * 10**400 + 1, "d": d * 10**400, "w": w} for agent, p, d, w in rows]
    assert_exact(registry.named(name), task_of(problem, jobs))


@pytest.mark.parametrize(
    ("problem", "names"),
    [
        ("1|CO, sum wU^B<=Q_B, Lmax^C<=Q_C|sum wU^A", ["late-jobs", "chains"]),
        ("1|CO, Lmax^B<=Q|sum U^A", ["moore", "late-jobs", "chains"]),
        ("1|CO, Cmax^B<=Q|sum C^A", ["smith", "common-deadline", "chains", "tardiness-decomposition"]),
        ("1|CO, agr(p,d), Lmax^B<=Q|sum T^A", ["smith", "tardiness-decomposition"]),
    ],
)
def test_solvers_agree_beyond_the_reach_of_exhaustive_search(problem, names):
    for seed in range(4):
        task = draw(problem, seed, jobs=25)
        outcomes = [registry.named(name).solve(task, Budget()) for name in names]
        assert len({value_of(task, outcome.schedules) for outcome in outcomes}) == 1


def test_epsilon_ends_the_graph_search_with_a_proved_bound():
    task, solver = draw("1|CO, sum C^B<=Q|sum C^A", 1, jobs=20, times=(1, 99), tightness=0.5), registry.named("chains")
    best = value_of(task, solver.solve(task, Budget()).schedules)
    outcome = solver.solve(task, Budget(epsilon=Fraction(1, 10)))
    assert not outcome.proved
    assert outcome.bound <= best <= value_of(task, outcome.schedules) <= outcome.bound * Fraction(11, 10)


@cases({name: problems[1:2] for name, problems in (TABLES | GRAPHS).items()})
def test_a_program_gives_way_when_memory_is_short(name, problem):
    with pytest.raises(MemoryError):
        registry.named(name).solve(draw(problem, 0, jobs=40, times=(1, 99), tightness=0.5), Budget(memory=1000))
