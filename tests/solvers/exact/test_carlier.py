import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.exact.carlier import Carlier, preemptive_bound
from sched_cli.solvers.exact.subsets import SubsetSearch
from tests.oracle import assert_exact, draw, optimum, task_of, value_of

PROBLEMS = [
    "1|r_j|Lmax",
    "1|r_j, prec|Tmax",
    "1|r_j, deadline_j|fmax",
    "1|CO, r_j, Cmax^B<=Q|Cmax^A",
    "1|ND, r_j, prec, Lmax^B<=Q|wFmax^A",
    "1|CO, r_j, Lmax^A<=Q_A, fmax^B<=Q_B|-",
    "1|CO, r_j|P(Lmax^A, Fmax^B)",
]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_matches_exhaustive_search(problem):
    for seed in range(20):
        assert_exact(Carlier(), draw(problem, seed, jobs=5))


@pytest.mark.parametrize("problem", ["1|r_j|Lmax", "1|CO, r_j, Lmax^B<=Q|Fmax^A"])
def test_matches_the_subset_search_where_it_must_branch(problem):
    for seed in range(25):
        task = draw(problem, seed, jobs=9)
        found, wanted = (solver.solve(task, Budget()) for solver in (Carlier(), SubsetSearch()))
        assert found.proved
        assert value_of(task, found.schedules) == value_of(task, wanted.schedules)


def test_waits_for_an_urgent_job():
    task = task_of("1|r_j|Lmax", [{"r": 0, "p": 10, "d": 20}, {"r": 1, "p": 2, "d": 3}])
    (schedule,) = Carlier().solve(task, Budget()).schedules
    assert [piece.job for piece in schedule] == [1, 0]


def test_proves_nothing_without_time():
    outcome = Carlier().solve(draw("1|r_j|Lmax", 1), Budget(ends_at=0))
    assert not outcome.proved


@pytest.mark.parametrize("problem", ["1|r_j|Lmax", "1|r_j, prec|Tmax", "1|CO, r_j, Lmax^B<=Q|Fmax^A"])
def test_the_preemptive_bound_never_exceeds_the_optimum_and_often_meets_it(problem):
    tasks = [draw(problem, seed, jobs=5) for seed in range(20)]
    pairs = [(preemptive_bound(task, Budget()), optimum(task)) for task in tasks]
    assert all(best is None or bound <= best for bound, best in pairs)
    assert any(bound == best for bound, best in pairs)
