"""Random mixtures of the plant model's tokens with the others, against a search that tries start times too."""

from functools import cache

import pytest

from sched_cli.model.errors import InputError
from sched_cli.model.numbers import at_most, is_close
from sched_cli.model.problem import Goal
from sched_cli.notation import parse
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.general.cp_sat import CpSat
from sched_cli.solvers.general.cp_sat.encoding import Encoding, encoding_of
from sched_cli.solvers.general.idle_time import IdleTimeSearch
from sched_cli.solvers.general.local_search.heuristics import heuristic_for
from sched_cli.solvers.general.local_search.lineup import Candidate
from sched_cli.solvers.general.local_search.projects import suits_projects
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.bounds.general import GeneralBound
from tests.notation.random_problems import random_plant_problems
from tests.oracle import assert_exact, assert_same, checked_values, draw, is_on_grid, optimum, value_of

BATCHES = range(2)


@cache
def mixtures(batch, count=40, jobs=None):
    tasks = []
    for seed, text in enumerate(random_plant_problems(count, batch)):
        try:
            problem = parse(text)
        except InputError:
            continue
        tasks.append(draw(text, seed, jobs=jobs or (3 if problem.is_shop else 4)))
    return tasks


def assert_no_false_claim(task, outcome):
    found, wanted = value_of(task, outcome.schedules), optimum(task)
    if task.goal is Goal.MINIMUM and None not in (outcome.bound, wanted):
        assert at_most(outcome.bound, wanted), task.instance
    if outcome.proved:
        assert_same(task, found, wanted, rounded=outcome.floating)


@pytest.mark.parametrize("batch", BATCHES)
def test_dispatch_proves_what_exhaustive_search_finds(batch):
    for task in mixtures(batch):
        outcome = Dispatch(registry).solve(task, budget := Budget())
        assert_no_false_claim(task, outcome)
        assert not budget.refuted
        assert outcome.proved or not is_on_grid(task.problem), task.instance


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize("solver", [CpSat(), IdleTimeSearch()], ids=lambda solver: solver.name)
def test_a_solver_for_any_plant_makes_no_false_claim(solver, batch):
    fitting = [task for task in mixtures(batch) if not solver.objection(task)]
    assert fitting
    for task in fitting:
        outcome = Dispatch([solver]).solve(task, budget := Budget())
        assert_no_false_claim(task, outcome)
        assert not budget.refuted
        assert outcome.proved or not is_on_grid(task.problem) or "r-a" in task.problem.tokens, task.instance


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize("path", ["interpreted", "compiled"])
def test_the_subset_search_matches_exhaustive_search(path, batch):
    fitting = [task for task in mixtures(batch) if not SubsetSearch().objection(task)]
    assert fitting
    for task in fitting:
        assert_exact(SubsetSearch(), task, path)


@pytest.mark.parametrize("batch", BATCHES)
def test_the_general_bound_is_below_the_optimum(batch):
    for task in mixtures(batch):
        if task.goal is Goal.MINIMUM and (best := optimum(task)) is not None:
            assert at_most(sum(map(GeneralBound(task).of, task.merged_objectives)), best), task.instance


def worker_after(task, steps):
    heuristic = heuristic_for(task)(task, Budget(path="compiled"))
    worker = heuristic.workers(sorted(heuristic.starts(), key=lambda start: (start.faults, start.point)))[0]
    worker.advance(Budget(), steps)
    return worker


@pytest.mark.parametrize("batch", BATCHES[:2])
def test_the_values_that_local_search_keeps_are_those_of_valid_schedules(batch):
    for task in mixtures(batch, jobs=12):
        if task.goal is not Goal.LEXICOGRAPHIC:
            worker = worker_after(task, 1_000_000)
            for index, point in enumerate(worker.points()[:3]):
                candidate = Candidate.of(task, worker.solution(index))
                if not candidate.faults:  # thirds and floats may differ by a hair
                    checked_values(task, candidate.schedule)
                    assert all(map(is_close, point, candidate.point)) or task.calendars, task.instance


@pytest.mark.parametrize("problem", ["F3|no-wait|Cmax", "F3|no-wait, d_j=d|Tmax", "1|s_jk|Cmax"])
def test_a_makespan_without_waiting_is_a_tour(problem):
    tours = [
        task for seed in range(8) if encoding_of(task := draw(problem, seed, jobs=4, times=(1, 9))) is Encoding.TOUR
    ]
    assert tours
    for task in tours:
        assert_exact(CpSat(), task)


@pytest.mark.parametrize("problem", ["Pinf|prec, res|Cmax", "Pinf|l_jk, r_j, res|Cmax"])
def test_breeding_finds_the_makespan_of_a_project(problem):
    tasks = [task for seed in range(12) if suits_projects(task := draw(problem, seed, jobs=5, times=(0, 4), arcs=0.6))]
    assert len(tasks) > 5
    for task in tasks:
        worker = worker_after(task, 1_000_000)
        assert_same(task, value_of(task, [worker.solution(0).schedule(task)]), optimum(task))
        assert worker.points() == [[optimum(task)]]


def test_local_search_mostly_finds_the_optimum():
    tasks = [task for batch in BATCHES for task in mixtures(batch) if task.goal is Goal.MINIMUM and optimum(task)]
    found = [(worker_after(task, 1_000_000).points(), optimum(task)) for task in tasks]
    assert sum(bool(points) and points[0][0] <= best + 1e-6 for points, best in found) >= 0.9 * len(tasks)
