"""The forward lattice: unbounded parallel batches with any costs."""

import pytest

from sched_cli.model.result import Method
from sched_cli.solvers.batching.backward import BackwardBatches
from sched_cli.solvers.batching.forward import ForwardBatches
from sched_cli.solvers.budget import Budget
from tests.oracle import assert_exact, draw, task_of, value_of

SOLVER = ForwardBatches()
DETERIORATING = "p_j=alpha_j(a+bt)"

POLYNOMIAL = [
    "1|p-batch|fmax",
    "1|p-batch, deadline_j|wTmax",
    "1|p-batch|P(Cmax, fmax)",
    "1|p-batch|P(sum U, Lmax)",
    "1|p-batch, r_j|Cmax",
    "1|p-batch, r_j, agr(r,p)|P(Cmax, fmax)",
    "1|p-batch, families, fmax<=Q|Cmax",
    "1|p-batch, families|P(Cmax, fmax)",
    "1|CO, p-batch, fmax^B<=Q|fmax^A",
    "1|ND, p-batch, IF|P(Cmax^A, fmax^B)",
    "1|ND, p-batch, CF, r_j|P(Cmax^A, Cmax^B)",
    "1|CO, p-batch, CF, r_j|Cmax^A + 2 Cmax^B + Cmax^C",
    "1|p-batch, p_j=a_j+alpha t|Lmax",
    "1|p-batch, r_j, p_j=a+alpha_j t|Cmax",
    *(
        f"1|CO, p-batch, {mixing}, {DETERIORATING}, {rest}"
        for mixing in ("IF", "CF")
        for rest in (
            "Lmax^A<=Q_A, fmax^B<=Q_B|-",
            "fmax^B<=Q|fmax^A",
            "sum U^B<=Q|sum U^A",
            "r_j, Cmax^B<=Q|Cmax^A",
        )
    ),
]
PSEUDO_POLYNOMIAL = [
    "1|p-batch|sum wT",
    "1|p-batch, sum L<=Q|sum wU",
    "1|p-batch, r_j, agr(r,p)|Lex(sum F, Tmax)",
    "1|CO, p-batch, sum f^B<=Q|sum f^A",
    "1|ND, p-batch, IF|P(fmax^A, fmax^B)",
    "1|p-batch, p_j=b_j(1-kt)|sum C",
    f"1|CO, p-batch, IF, {DETERIORATING}, fmax^B<=Q|sum f^A",
    f"1|CO, p-batch, CF, {DETERIORATING}, sum f^B<=Q|sum f^A",
]


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
@pytest.mark.parametrize("problem", POLYNOMIAL + PSEUDO_POLYNOMIAL)
def test_it_agrees_with_exhaustive_search(problem, path):
    for seed in range(4):
        assert_exact(SOLVER, draw(problem, seed, jobs=5), path)


@pytest.mark.parametrize("problem", POLYNOMIAL + PSEUDO_POLYNOMIAL)
def test_it_claims_what_is_proved(problem):
    method = Method.POLYNOMIAL if problem in POLYNOMIAL else Method.PSEUDO_POLYNOMIAL
    assert SOLVER.method_for(draw(problem, 0, jobs=10, weights=(1, 9))) is method


@pytest.mark.parametrize("rest", ["CF|P(sum T^A, Lmax^B)", "CF, r_j|P(Cmax^A, Cmax^B)", "IF, r_j|P(Cmax^A, Cmax^B)"])
def test_setups_need_not_wait_for_a_release_and_the_largest_counts(rest):
    for seed in range(6):
        task = draw(f"1|CO, p-batch, {rest}", seed, jobs=5)
        assert_exact(SOLVER, task_of(task.instance.problem, task.instance.jobs, setup={"A": seed, "B": 2}))


@pytest.mark.parametrize("goal", ["P(Lmax^A, Lmax^B)", "P(Cmax^A, sum wC^B)", "P(sum U^A, sum wU^B)"])
def test_both_lattices_find_one_front_beyond_the_reach_of_exhaustive_search(goal):
    for seed in range(4):
        task, budget = draw(f"1|CO, p-batch|{goal}", seed, jobs=24, times=(1, 300)), Budget(path="compiled")
        fronts = [value_of(task, solver.solve(task, budget).schedules) for solver in (SOLVER, BackwardBatches())]
        assert fronts[0] == fronts[1]


def test_many_families_are_no_polynomial():
    jobs = [{"p": k + 1, "d": 3 * k, "family": f"F{k}"} for k in range(9)]
    assert SOLVER.method_for(task_of("1|p-batch, families|Lmax", jobs)) is Method.EXPONENTIAL


def test_it_says_why_it_does_not_fit():
    jobs = [{"p": 1, "r": 3, "d": 4, "a": 1, "b": 2}, {"p": 2, "r": 0, "d": 9, "a": 5, "b": 1}]
    assert "release dates that agree" in SOLVER.misfit(task_of("1|p-batch, r_j|Lmax", jobs))
    assert "same at every start" in SOLVER.misfit(task_of("1|p-batch, p_j=a_j+b_j t|Lmax", jobs))
