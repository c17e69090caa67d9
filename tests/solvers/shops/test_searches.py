"""The searches that know one kind of problem, against exhaustive search."""

from random import Random

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.lineup import Candidate, Lineup
from sched_cli.solvers.general.local_search.routes import RouteAnnealer, suits_routes
from sched_cli.solvers.shops.dispatch_rules import rule_schedules
from sched_cli.solvers.shops.permutations import permutation_searcher
from sched_cli.solvers.shops.tabu import TabuSearcher, suits_tabu
from sched_cli.solvers.support.kernels.tables import Tables
from tests.oracle import checked_values, draw, optimum

LATENESS = ["J3||Cmax", "F3|r_j|Lmax", "FJ3||Cmax", "FJ3|r_j|Tmax", "FF2||Cmax", "J3|CO, Cmax^B<=Q|Cmax^A"]


def value_after(worker, task, steps):
    worker.advance(Budget(), steps)
    if not worker.points():
        return None
    assert checked_values(task, worker.solution(0)) == worker.points()[0]
    return worker.points()[0][0]


def first_schedule(task):
    return next(rule_schedules(task, 0))


@pytest.mark.parametrize("problem", LATENESS)
def test_tabu_search_finds_the_optimum(problem):
    for seed in range(6):
        task = draw(problem, seed, jobs=3, times=(1, 9))
        assert suits_tabu(task)
        assert value_after(TabuSearcher(task, first_schedule(task), Random(seed)), task, 5_000_000) == optimum(task)


@pytest.mark.parametrize("problem", ["J5||Cmax", "FJ4|r_j|Lmax", "FF3||Cmax", "FJ4|CO, Lmax^B<=Q|Cmax^A"])
def test_tabu_search_closes_no_circle(problem):
    for seed in range(4):
        task = draw(problem, seed, jobs=12, times=(1, 4), tightness=0.2)
        assert value_after(TabuSearcher(task, first_schedule(task), Random(seed)), task, 30_000_000) is not None


@pytest.mark.parametrize("problem", ["F3|prmu|Cmax", "F3|prmu|sum C"])
def test_the_searches_for_permutations_find_the_optimum(problem):
    tasks = [draw(problem, seed, jobs=4, times=(1, 20)) for seed in range(14)]
    workers = [(permutation_searcher(task, first_schedule(task), Random(0), 0), task) for task in tasks]
    assert sum(worker is not None for worker, _ in workers) > 2
    for worker, task in workers:
        assert worker is None or value_after(worker, task, 500_000) == optimum(task)


@pytest.mark.parametrize("problem", ["R2|s_jk|Cmax", "1|s_jk|sum wT"])
def test_the_search_for_routes_finds_the_optimum(problem):
    tasks = [draw(problem, seed, jobs=4, times=(1, 9), setups=(1, 9), step=1) for seed in range(6)]
    suited = [
        own
        for own in (Tables(task, Budget(path="compiled"), 1e9, in_floats=True) for task in tasks)
        if suits_routes(own)
    ]
    assert len(suited) > 2
    for tables in suited:
        worker = RouteAnnealer(tables, Lineup.of(tables.task, first_schedule(tables.task)), Random(0))
        worker.advance(Budget(), 1_000_000)
        assert checked_values(tables.task, Candidate.of(tables.task, worker.solution(0)).schedule) == [
            optimum(tables.task)
        ]
