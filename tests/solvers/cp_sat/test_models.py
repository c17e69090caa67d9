"""CP-SAT's models against exhaustive search."""

import pytest

from sched_cli.model.measure import makespan
from sched_cli.model.problem import Goal
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.general.cp_sat import CpSat
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.support.values import best_of, objective_of
from tests.oracle import assert_exact, assert_same, draw, optimum, value_of
from tests.solvers.cp_sat.differential import BATCHES, MACHINES, SHOPS


def fitting(problem, jobs, seeds):
    tasks = [draw(problem, seed, jobs=jobs) for seed in range(seeds)]
    tasks = [task for task in tasks if "Lex" in problem or CpSat().objection(task) is None]
    assert tasks
    return tasks


@pytest.mark.parametrize("problem", [*MACHINES, *BATCHES, *SHOPS, "1|ND|Lex(sum U^A, wTmax^B, sum wC^C)"])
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
