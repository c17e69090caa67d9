"""CP-SAT's models against exhaustive search."""

import pytest

from sched_cli.model.measure import makespan
from sched_cli.model.problem import Goal
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.general.cp_sat.solver import CpSat
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.support.values import best_of, objective_of
from tests.oracle import assert_exact, assert_same, draw, optimum, value_of

MACHINES = [
    "1|r_j, deadline_j|sum wT",
    "1|CO, prec, fmax^B<=Q|sum f^A",
    "1|ND|Lex(sum U^A, wTmax^B, sum wC^C)",
    "1|CO, r_j|P(sum wY^A, Lmax^B, sum U^C)",
    "P2|CO, r_j, prec|alpha sum wL^A + (1-alpha) wFmax^B",
    "P3|IN, sum C^B<=Q|Cmax^A",
    "P2|CO, Cmax^A<=Q_A, sum wU^B<=Q_B|-",
    "Q2|CO, r_j|P(sum wT^A, Lmax^B)",
    "R2|ND, prec, sum U^B<=Q|sum wC^A",
    "R3||fmax",
    "R3||Cmax",
    "Q2||Cmax",
    "1|GT, r_j|sum wC",
    "Q2|CO, GT, Lmax^B<=Q|sum T^A",
    "P2|GT, prec|Cmax",
]
BATCHES = [
    "1|p-batch, b<n, size_j, r_j|Lmax",
    "1|CO, s-batch, CF|P(sum C^A, fmax^B)",
    "1|CO, s-batch, item-avail, b<n, r_j, Lmax^B<=Q|sum wC^A",
    "P2|CO, p-batch, b<n, families, CF, Cmax^B<=Q|sum wT^A",
    "P2|s-batch, item-avail, prec, r_j|sum wC",
    "Q2|s-batch, prec, b<n|Cmax",
    "R2|p-batch, prec|sum wC",
    "R2|s-batch, item-avail, deadline_j|sum U",
]
SHOPS = [
    "F3||Cmax",
    "F2|CO, r_j|P(sum C^A, Lmax^B)",
    "J3|CO, Cmax^B<=Q|Cmax^A",
    "J2|prec, r_j|sum wT",
    "O3||Cmax",
    "O2|CO, prec, deadline_j, sum U^B<=Q|fmax^A",
]


def fitting(problem, jobs, seeds):
    tasks = [draw(problem, seed, jobs=jobs) for seed in range(seeds)]
    tasks = [task for task in tasks if "Lex" in problem or CpSat().objection(task) is None]
    assert tasks
    return tasks


@pytest.mark.parametrize("problem", MACHINES + BATCHES + SHOPS)
def test_it_matches_exhaustive_search(problem):
    for task in fitting(problem, 3 if problem in SHOPS else 5, 8):
        assert_exact(CpSat(), task)


@pytest.mark.parametrize("problem", ["P2|r_j|sum wT", "R2|GT|sum wC", "P2|s-batch, item-avail|Lmax", "1|p-batch|sum T"])
def test_it_beats_or_proves_an_incumbent(problem):
    for task in fitting(problem, 5, 4):
        for question in (task, task.asking(Goal.MINIMUM, [makespan(task.jobs)], [])):
            start = best_of(question, SubsetSearch().solve(question, Budget(path="interpreted")).schedules)
            incumbent = Incumbent(objective_of(task, start), start)
            outcome = CpSat().solve(task, Budget(heuristic=lambda _, found=incumbent: found))
            assert outcome.proved
            assert_same(task, value_of(task, outcome.schedules), optimum(task))
