"""The polynomial algorithms for parallel machines and shops, against exhaustive search."""

import pytest

from sched_cli.model.result import Method
from sched_cli.solvers.parallel.equal_jobs import EqualJobs, SlotAssignment
from sched_cli.solvers.parallel.list_scheduling import SptList
from sched_cli.solvers.parallel.position_assignment import PositionAssignment
from sched_cli.solvers.shops.two_machines import Johnson, OpenShopOfTwo
from tests.oracle import assert_exact, draw, task_of

RULES = [
    (SptList(), "P3||sum C"),
    (SptList(), "Q3|CO|sum L^A"),
    (EqualJobs(), "Q3|CO, p_j=p, fmax^B<=Q|fmax^A"),
    (EqualJobs(), "Q2|ND, p_j=p, deadline_j, Lmax^B<=Q|sum wC^A"),
    (EqualJobs(), "P2|IN, p_j=p, Cmax^A<=Q_A, wTmax^B<=Q_B|-"),
    (EqualJobs(), "Q3|CO, p_j=p|P(fmax^A, fmax^B)"),
    (EqualJobs(), "Q2|ND, p_j=p|P(Lmax^A, wLmax^B, sum wC^C)"),
    (EqualJobs(), "Q2|CO, p_j=p, sum wC^B<=Q|Lmax^A"),
    (EqualJobs(), "Q3|ND, p_j=p|P(sum wC^A, fmax^B)"),
    (Johnson(), "F2||Cmax"),
    (Johnson(), "F2|CO|Cmax^A"),
    (Johnson(), "J2||Cmax"),
    (OpenShopOfTwo(), "O2||Cmax"),
    (OpenShopOfTwo(), "O2|IN|Cmax^B"),
]
ASSIGNMENTS = [
    (PositionAssignment(), "R3||sum C"),
    (PositionAssignment(), "R2|CO|sum C^B"),
    (SlotAssignment(), "Q3|CO, p_j=p|P(sum f^A, Cmax^B)"),
    (SlotAssignment(), "Q2|CO, p_j=p|P(sum U^A, Lmax^B)"),
    (SlotAssignment(), "P2|p_j=p, deadline_j|sum wT"),
]


@pytest.mark.parametrize(("solver", "problem"), RULES)
def test_a_rule_is_exact_and_polynomial(solver, problem):
    for seed in range(12):
        task = draw(problem, seed, jobs=4 if problem[0] in "FJO" else 5)
        assert assert_exact(solver, task).method is Method.POLYNOMIAL


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
@pytest.mark.parametrize(("solver", "problem"), ASSIGNMENTS)
def test_an_assignment_is_exact_and_polynomial(solver, problem, path):
    for seed in range(12):
        assert assert_exact(solver, draw(problem, seed, jobs=5), path).method is Method.POLYNOMIAL


def test_jobs_with_one_operation_wait_between_the_first_and_the_second_ones():
    routes = [([1, 2], [3, 4]), ([2, 1], [2, 5]), ([1], [4]), ([2], [6]), ([1, 2], [5, 1])]
    assert_exact(Johnson(), task_of("J2||Cmax", [{"route": route, "p": p} for route, p in routes]))


def test_johnson_declines_a_job_that_returns_to_a_machine():
    task = task_of("J2||Cmax", [{"route": [1, 2, 1], "p": [1, 2, 3]}])
    assert "at most once" in Johnson().objection(task)
