import pytest

from sched_cli.model.result import Method
from sched_cli.solvers.shops.two_machines import Johnson, OpenShopOfTwo
from tests.oracle import assert_exact, draw, task_of


@pytest.mark.parametrize("problem", ["F2||Cmax", "F2|CO|Cmax^A", "J2||Cmax", "O2||Cmax", "O2|IN|Cmax^B"])
def test_a_rule_is_exact_and_polynomial(problem):
    solver = OpenShopOfTwo() if problem.startswith("O") else Johnson()
    for seed in range(12):
        assert assert_exact(solver, draw(problem, seed, jobs=4)).method is Method.POLYNOMIAL


def test_jobs_with_one_operation_wait_between_the_first_and_the_second_ones():
    routes = [([1, 2], [3, 4]), ([2, 1], [2, 5]), ([1], [4]), ([2], [6]), ([1, 2], [5, 1])]
    assert_exact(Johnson(), task_of("J2||Cmax", [{"route": route, "p": p} for route, p in routes]))


def test_johnson_declines_a_job_that_returns_to_a_machine():
    task = task_of("J2||Cmax", [{"route": [1, 2, 1], "p": [1, 2, 3]}])
    assert "at most once" in Johnson().objection(task)
