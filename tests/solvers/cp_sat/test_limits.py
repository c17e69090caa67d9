"""What CP-SAT declines, and how it keeps to a budget."""

import math
import threading
from fractions import Fraction

import pytest

from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.general.cp_sat import CpSat, goals, search
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.parallel.list_scheduling import SptList
from tests.oracle import assert_exact, checked_values, draw, task_of, value_of

PLAIN = {"step": 1, "start": 0, "times": (1, 99)}


def test_a_common_factor_or_denominator_costs_nothing():
    for unit in (10**30, Fraction(1, 3 * 10**30)):
        jobs = [{"p": p * unit, "d": d * unit, "w": w} for p, d, w in [(3, 2, 1), (4, 3, 5), (2, 2, 2)]]
        assert_exact(CpSat(), task_of("P2||sum wT", jobs))


def test_a_bound_far_beyond_its_numbers_is_harmless():
    jobs = [{"p": 3, "agent": "A"}, {"p": 2, "agent": "B"}]
    for bound in (10**40, -(10**40)):
        assert_exact(CpSat(), task_of("1|CO, sum C^B<=Q|Cmax^A", jobs, parameters={"Q": bound}))


@pytest.mark.parametrize("problem", ["J5||sum wT", "O5|CO|P(Lmax^A, sum C^B)"])
def test_a_shop_has_a_schedule_even_with_no_time(problem):
    task = draw(problem, 0, jobs=20, **PLAIN)
    outcome = CpSat().solve(task, Budget(ends_at=0))
    assert outcome.schedules and not outcome.proved
    checked_values(task, outcome.schedules[0])


def test_no_time_is_not_infeasibility():
    outcome = CpSat().solve(draw("P3|deadline_j|sum wT", 0, jobs=30, **PLAIN), Budget(ends_at=0))
    assert not outcome.schedules and not outcome.proved


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("problem", ["J8||sum wL", "P3|r_j|sum wL"])
def test_a_stopped_search_claims_only_its_bound(problem, threads):
    task, stop, values = draw(problem, 0, jobs=30, **PLAIN), threading.Event(), []

    def listen(value, _):
        if value is not None:
            values.append(value)
            stop.set()

    outcome = CpSat().solve(task, Budget(listener=listen, threads=threads).until(stop))
    assert not outcome.proved
    assert outcome.bound < value_of(task, outcome.schedules) <= values[0]


def test_it_stops_once_epsilon_allows():
    task = draw("J8||Cmax", 0, jobs=15, **PLAIN)
    outcome = CpSat().solve(task, Budget(epsilon=Fraction(1, 2)))
    assert not outcome.proved
    assert outcome.bound < value_of(task, outcome.schedules) <= Fraction(3, 2) * outcome.bound


def test_runs_that_are_cut_short_still_complete_a_front(monkeypatch):
    monkeypatch.setattr(Parameters, "first_front_effort", 1e-5)
    for seed in range(3):
        assert_exact(CpSat(), draw("P2|CO|P(sum wT^A, sum C^B)", seed, jobs=6))


def test_a_shop_too_large_to_search_still_gets_its_bound(monkeypatch):
    monkeypatch.setattr(Parameters, "most_shop_jobs", 10)
    monkeypatch.setattr(goals, "search", None)
    task = draw("F3||Cmax", 0, jobs=40, **PLAIN)
    outcome = CpSat().solve(task, Budget(epsilon=Fraction(1, 2)))
    assert outcome.bound <= value_of(task, outcome.schedules) <= Fraction(3, 2) * outcome.bound


def test_a_search_that_does_not_stop_is_left_behind(monkeypatch):
    stop, release = threading.Event(), threading.Event()
    monkeypatch.setattr(search, "_POLLS_TO_STOP", 2)
    monkeypatch.setattr(search.cp_model.CpSolver, "solve", lambda *_: (stop.set(), release.wait()))
    outcome = CpSat().solve(draw("P2||sum wT", 0, **PLAIN), Budget().until(stop))
    release.set()
    assert not outcome.proved


@pytest.mark.parametrize(("jobs", "gives_way"), [(5, False), (12, True)])
def test_with_many_jobs_and_a_useless_trial_it_gives_way_to_the_heuristic(jobs, gives_way, monkeypatch):
    monkeypatch.setattr(Parameters, "fewest_jobs_to_give_way", 10)
    monkeypatch.setattr(Parameters, "trial", 1e-6)
    task, asked, stop = draw("P2||sum C", 0, jobs=jobs, **PLAIN), [], threading.Event()
    (schedule,) = SptList().solve(task, Budget()).schedules

    def heuristic(steps):
        asked.append(steps)
        if steps:
            stop.set()
        return Incumbent(value_of(task, [schedule]), schedule)

    CpSat().solve(task, Budget(heuristic=heuristic).until(stop))
    assert (math.inf in asked) == gives_way
