"""The classical fast cases of the plant model, against exhaustive search."""

from random import Random

import pytest

from sched_cli.model.result import Method
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.shops.two_machines import GilmoreGomory
from sched_cli.solvers.single.common_due_date import UnrestrictiveDueDate, VShapes
from sched_cli.solvers.single.common_due_date_kernel import Shapes
from sched_cli.solvers.single.rejection import Rejection
from tests.oracle import assert_exact, assert_same, draw, optimum, task_of, value_of


def around_one_date(problem, seed, dates):
    rng = Random(seed)
    due = rng.randint(*dates)
    jobs = [
        {"p": rng.randint(0, 5), "d": due, "v": rng.randint(not job, 4), "w": rng.randint(0, 4)} for job in range(5)
    ]
    return task_of(problem, jobs, start=rng.choice([0, 0, 2]))


@pytest.mark.parametrize("problem", ["1||sum E + sum T", "1||3 sum E + sum T", "1||sum E + 2 sum T"])
def test_a_late_due_date_is_met_from_both_ends(problem):
    for seed in range(5):
        assert_exact(UnrestrictiveDueDate(), around_one_date(problem, seed, (22, 24)))
    assert "later due date" in UnrestrictiveDueDate().objection(task_of(problem, [{"p": 4, "d": 3}] * 3))


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
def test_the_best_v_shape_is_optimal(path):
    for seed in range(40):
        assert_exact(VShapes(), around_one_date("1||sum vE + sum wT", seed, (0, 14)), path)


def test_annealing_finds_the_best_v_shape():
    for seed in range(10):
        task = around_one_date("1||sum vE + sum wT", seed, (0, 14))
        (shapes := Shapes(task, Budget(path="compiled"), 0, Random(seed))).advance(Budget(), 200_000)
        assert shapes.points() == [[optimum(task)]]


@pytest.mark.parametrize(
    "problem",
    ["1|rej|Cmax + RC", "1|rej|sum wC + RC", "1|CO, rej^A|sum wC^A + sum C^B + 2 Cmax + RC", "1|rej|sum wL + RC"],
)
def test_rejection_matches_exhaustive_search(problem):
    for seed in range(15):
        assert_exact(Rejection(), draw(problem, seed, jobs=5))


def test_gilmore_and_gomory_match_exhaustive_search():
    for seed in range(25):
        rng = Random(seed)
        task = task_of("F2|no-wait|Cmax", [{"p": [rng.randint(1, 6), rng.randint(1, 6)]} for _ in range(4 + seed % 2)])
        assert_exact(GilmoreGomory(), task)


@pytest.mark.parametrize("problem", ["1|r-a|Lmax", "1|r-a|sum U", "1|r-a, prec|Tmax", "1|CO, r-a, Lmax^B<=Q|Cmax^A"])
def test_resumable_breaks_only_stretch_the_clock(problem):
    for seed in range(10):
        task = draw(problem, seed, jobs=5, times=(1, 9))
        outcome = Dispatch(registry).solve(task, Budget())
        assert (outcome.proved, outcome.method) == (True, Method.POLYNOMIAL)
        assert_same(task, value_of(task, outcome.schedules), optimum(task))
