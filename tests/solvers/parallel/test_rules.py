"""The polynomial algorithms for parallel machines, against exhaustive search."""

import pytest

from sched_cli.model.result import Method
from sched_cli.solvers.parallel.equal_jobs import EqualJobs, SlotAssignment
from sched_cli.solvers.parallel.list_scheduling import SptList
from sched_cli.solvers.parallel.position_assignment import PositionAssignment
from tests.oracle import assert_exact, draw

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
