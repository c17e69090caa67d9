"""The time-indexed method for sums, against exhaustive search and against the search over subsets."""

from fractions import Fraction

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.parallel import time_indexed_flow_search as search
from sched_cli.solvers.parallel.time_indexed_flow import TimeIndexedFlow
from tests.oracle import assert_exact, draw, optimum, value_of

PROBLEMS = [
    "P2||sum wT",
    "P3|r_j|sum wL",
    "P2|CO, r_j, Lmax^B<=Q|sum wU^A",
    "Q2|deadline_j|sum f",
    "R2|r_j, deadline_j|sum wC",
    "R3|CO|alpha sum T^A + (1-alpha) sum C^B",
]


def fitting(problem, jobs, count, **recipe):
    tasks = (draw(problem, seed, jobs=jobs, **recipe) for seed in range(1000))
    return [task for _, task in zip(range(count), (task for task in tasks if not TimeIndexedFlow().objection(task)))]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_matches_exhaustive_search_when_compiled(problem):
    for task in fitting(problem, 5, 10):
        assert_exact(TimeIndexedFlow(), task, "compiled")


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_matches_exhaustive_search_when_interpreted(problem):
    for task in fitting(problem, 4, 3, step=1, times=(1, 4)):
        assert_exact(TimeIndexedFlow(), task, "interpreted")


@pytest.mark.parametrize("most_pairs", [-1, 10**6])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_branching_alone_is_exact(problem, most_pairs, monkeypatch):
    parameters = search.Parameters(steps_per_job=0, most_rounds=1, most_pairs=most_pairs)
    monkeypatch.setattr(search, "PARAMETERS", parameters)
    for task in fitting(problem, 5, 3, step=1, times=(1, 6)):
        assert_exact(TimeIndexedFlow(), task, "compiled")


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_agrees_with_the_search_over_subsets_on_ten_jobs(problem):
    for task in fitting(problem, 10, 3, step=1, times=(1, 20)):
        found, wanted = (solver.solve(task, Budget(path="compiled")) for solver in (TimeIndexedFlow(), SubsetSearch()))
        assert found.proved
        assert value_of(task, found.schedules) == value_of(task, wanted.schedules)


def test_it_stops_within_epsilon_with_a_true_bound():
    for task in fitting("R2||sum wC", 6, 5, step=1, start=0):
        outcome = TimeIndexedFlow().solve(task, Budget(epsilon=Fraction(1, 2), path="compiled"))
        bound = optimum(task) if outcome.proved else outcome.bound
        assert bound <= optimum(task) <= value_of(task, outcome.schedules) <= Fraction(3, 2) * bound
