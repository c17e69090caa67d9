import math
import threading
from itertools import pairwise
from random import Random

import pytest

from sched_cli.model.numbers import is_close
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.general.local_search import lanes_kernel, lanes_moves
from sched_cli.solvers.general.local_search.annealing import Annealer
from sched_cli.solvers.general.local_search.dispatch_rules import rule_candidates
from sched_cli.solvers.general.local_search.fluid import fluid_lineup
from sched_cli.solvers.general.local_search.heuristics import SequenceHeuristic
from sched_cli.solvers.general.local_search.lanes_walker import LaneWalker
from sched_cli.solvers.general.local_search.lineup import Candidate, Lineup
from sched_cli.solvers.general.local_search.search import LocalSearch, Search
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.values import spread_out
from tests.oracle import assert_same, checked_values, draw, optimum, task_of, value_of
from tests.solvers.local.models import MINIMA, OTHER_GOALS

WITHOUT_LEX = [problem for problem in MINIMA + OTHER_GOALS if "Lex" not in problem]


def worker_after(task, path, steps):
    starts = sorted(rule_candidates(task), key=lambda start: (start.faults, start.point))
    worker = SequenceHeuristic(task, Budget(path=path)).workers(starts)[0]
    worker.advance(Budget(), steps)
    return worker


@pytest.mark.parametrize("problem", MINIMA + OTHER_GOALS)
def test_it_finds_what_exhaustive_search_finds(problem):
    for seed in range(2):
        task = draw(problem, seed, jobs=5)
        outcome = Dispatch([LocalSearch()]).solve(task, Budget(path="compiled", seed=seed))
        assert_same(task, value_of(task, outcome.schedules), optimum(task), rounded=True)


@pytest.mark.parametrize("problem", WITHOUT_LEX)
def test_the_values_that_it_keeps_up_move_by_move_are_those_of_its_schedules(problem):
    task = draw(problem, 0, jobs=25, tightness=0.2, times=(1, 20))
    worker = worker_after(task, "compiled", 10_000_000)
    assert worker.points()
    for index, point in enumerate(worker.points()[:10]):
        candidate = Candidate.of(task, worker.solution(index))
        checked_values(task, candidate.schedule)
        assert all(map(is_close, point, candidate.point))


@pytest.mark.parametrize(
    "problem",
    [
        "1|CO, r_j|P(sum T^A, sum C^B)",
        "1|ND, sum C^B<=Q|sum wU^A",
        "1|CO, s_jk, r_j|alpha sum wY^A + beta Lmax^B",
        "Q2|CO, r_j|P(sum wT^A, Lmax^B)",
        "R3|M_j, deadline_j|sum wC",
        "P3|r_j|wTmax",
    ],
)
def test_the_sieve_never_overrates_a_move_and_turns_many_down(problem, monkeypatch):
    bounds, moves, least_energy, steer = [], [], lanes_moves.least_energy, lanes_kernel.steer

    def let_pass(*arguments):
        bounds.append(least_energy(*arguments))
        return -math.inf

    def note(dials, acceptance, current, tried, is_accepted):
        moves.append((current, bounds[-1], tried))
        steer(dials, acceptance, current, tried, is_accepted)

    monkeypatch.setattr(lanes_moves, "least_energy", let_pass)
    monkeypatch.setattr(lanes_kernel, "steer", note)
    task = draw(problem, 0, jobs=14)
    tables, start = Tables(task, Budget(path="interpreted"), 0, in_floats=True), next(rule_candidates(task)).lineup
    Annealer(LaneWalker(tables, Random(0)), start, Random(0)).advance(Budget(), 200_000)
    assert all(bound <= tried + 1e-9 * abs(tried) for _, bound, tried in moves)
    assert sum(bound > current for current, bound, _ in moves) > len(moves) / 5


@pytest.mark.parametrize("problem", WITHOUT_LEX)
def test_both_paths_take_the_same_walk(problem):
    task = draw(problem, 1, jobs=7, tightness=0.5)
    compiled, interpreted = (worker_after(task, path, 40_000) for path in ("compiled", "interpreted"))
    assert len(compiled.points()) == len(interpreted.points())
    for index, point in enumerate(compiled.points()):
        assert point == pytest.approx(interpreted.points()[index])
        assert compiled.solution(index) == interpreted.solution(index)


@pytest.mark.parametrize("problem", WITHOUT_LEX)
def test_a_rule_without_faults_passes_the_checker_and_survives_a_round_trip(problem):
    for seed in range(3):
        task = draw(problem, seed, jobs=9)
        for candidate in rule_candidates(task):
            if not candidate.faults:
                checked_values(task, candidate.schedule)
                assert Candidate.of(task, Lineup.of(task, candidate.schedule)).point == candidate.point


@pytest.mark.parametrize(
    "problem",
    [
        "1|CO, r_j, sum C^B<=Q|sum C^A",
        "1|ND, sum wU^B<=Q|sum wU^A",
        "1|CO, p-batch, CF, b<n, r_j, agr(r,d), p_j=alpha_j(a+bt), sum U^B<=Q|sum U^A",
        "P2|CO, p-batch, b<n, size_j, r_j, Lmax^B<=Q|sum wC^A",
        "R3|deadline_j|sum wC",
    ],
)
def test_it_meets_bounds_that_are_barely_met(problem):
    task = draw(problem, 0, jobs=60, tightness=1, times=(1, 50))
    search = Search(task, Budget(path="compiled"))
    while not search.schedules() and search.spent < 5e8:
        search.advance(search.budget)
    (schedule,) = search.schedules()
    checked_values(task, schedule)


def test_families_that_precede_each_other_are_parted_between_machines():
    jobs = [{"id": name, "p": 2, "family": name[0]} for name in ("a1", "a2", "b1", "b2")]
    task = task_of("P2|GT, prec|Cmax", jobs, setup=1, precedence=[["a1", "b1"], ["b1", "a2"], ["a2", "b2"]])
    assert value_of(task, LocalSearch().solve(task, Budget(path="compiled")).schedules) == optimum(task) == 9


@pytest.mark.parametrize("problem", ["P3||sum wT", "1|r_j|sum wT"])
def test_the_seed_decides_the_answer_and_the_threads_do_not(problem):
    task = draw(problem, 0, jobs=60, times=(1, 100))

    def answer(seed, threads):
        search = Search(task, Budget(seed=seed, threads=threads))
        while search.spent < 1e6:
            search.advance(search.budget)
        return search.schedules()

    assert answer(1, threads=1) == answer(1, threads=2) != answer(2, threads=2)


def test_a_spent_budget_still_gets_a_schedule_of_many_jobs():
    task, spent = draw("P3|r_j|sum wT", 0, jobs=3000, step=1), threading.Event()
    spent.set()
    (schedule,) = LocalSearch().solve(task, Budget().until(spent)).schedules
    checked_values(task, schedule)


def test_numbers_past_the_range_of_floats_get_a_schedule():
    jobs = [{"p": p * 10**400, "w": w, "d": d * 10**400} for p, w, d in [(3, 1, 2), (1, 5, 2), (2, 2, 3), (4, 3, 5)]]
    for problem in ("1||sum wT", "P2||sum wU", "1||P(sum wC, Lmax)"):
        task = task_of(problem, jobs)
        assert value_of(task, LocalSearch().solve(task, Budget(path="compiled")).schedules) is not None


def test_thinning_a_front_keeps_its_ends_and_drops_the_crowded():
    assert spread_out([[0, 10], [1, 9], [2, 8.5], [6, 4], [10, 0]], 3) == [0, 3, 4]


def test_thinning_leaves_no_hole_where_the_points_were_dense():
    points = [[x, 100 - x] for x in (*range(50), *range(50, 101, 5))]
    kept = [points[index][0] for index in spread_out(points, 21)]
    assert max(after - before for before, after in pairwise(kept)) <= 10


@pytest.mark.parametrize("problem", ["1||sum wT", "P2||sum wT", "1|CO, Lmax^B<=Q|sum wT^A"])
def test_the_fluid_orders_all_jobs_about_as_well_as_the_best_rule(problem):
    task = draw(problem, 0, jobs=300, times=(1, 100), step=1, tightness=0.3)
    start = Candidate.of(task, fluid_lineup(Tables(task, Budget(), 1e9, in_floats=True), 60))
    assert checked_values(task, start.schedule) == start.point
    assert start.point[0] <= 1.01 * min(own.point[0] for own in rule_candidates(task) if not own.faults)
