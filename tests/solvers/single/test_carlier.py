from random import Random

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.single.carlier import Carlier
from tests.oracle import assert_exact, draw, task_of, value_of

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


def crowded(seed, with_precedence):
    """A few long jobs with wide windows among short ones with narrow windows, which is what makes the search branch."""
    random = Random(seed)
    jobs = []
    for index in range(9):
        length, release = random.randint(5, 15) if index % 3 == 0 else random.randint(0, 4), random.randint(0, 45)
        jobs.append({"id": str(index), "p": length, "r": release // (1 + (length > 4)), "d": release + 3 * length})
    if not with_precedence:
        return task_of("1|r_j|Lmax", jobs)
    pairs = [sorted(map(str, random.sample(range(9), 2))) for _ in range(2)]
    return task_of("1|r_j, prec|Lmax", jobs, precedence=pairs)


@pytest.mark.parametrize("with_precedence", [False, True])
def test_matches_the_subset_search_where_it_must_branch(with_precedence):
    for seed in range(60):
        task = crowded(seed, with_precedence)
        found, wanted = (solver.solve(task, Budget(path="compiled")) for solver in (Carlier(), SubsetSearch()))
        assert found.proved
        assert value_of(task, found.schedules) == value_of(task, wanted.schedules)


def test_waits_for_an_urgent_job():
    task = task_of("1|r_j|Lmax", [{"r": 0, "p": 10, "d": 20}, {"r": 1, "p": 2, "d": 3}])
    (schedule,) = Carlier().solve(task, Budget()).schedules
    assert [piece.job for piece in schedule] == [1, 0]


def test_proves_nothing_without_time():
    outcome = Carlier().solve(draw("1|r_j|Lmax", 1), Budget(ends_at=0))
    assert not outcome.proved
