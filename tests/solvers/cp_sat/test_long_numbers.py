"""No false claim at any magnitude, and no silence where numbers must be rounded."""

import random
from fractions import Fraction

import pytest

from sched_cli.model.numbers import is_close
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.cp_sat import CpSat, goals
from sched_cli.solvers.general.cp_sat.search import Run
from sched_cli.solvers.support.grid import RoundedCosts, RoundedGrid
from tests.oracle import assert_exact, draw, optimum, task_of, value_of
from tests.solvers.cp_sat.differential import PROBLEMS, decimal_task, large_task, trial

# Bits of the times and of the weights: with presolve, around its limit, around 2^31, at the limit, and rounded.
MAGNITUDES = [(10, 6), (21, 0), (29, 2), (32, 2), (16, 26), (35, 6), (50, 2), (20, 45)]
THIRD, TWO_THIRDS = 0.3333333333333333, 0.6666666666666667


def assert_sound(tasks):
    trials = [trial(task, seed % 2, 0.3) for seed, task in enumerate(tasks) if CpSat().objection(task) is None]
    assert trials
    assert [own.fault for own in trials if own.fault] == []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_its_claims_hold_at_every_magnitude(problem):
    # The problems take turns with the magnitudes. The benchmark `cp-sat-range` runs them all, with many seeds.
    own = [pair for pair in enumerate(MAGNITUDES) if (pair[0] // 2 + PROBLEMS.index(problem)) % 2 or not pair[0]]
    assert_sound(large_task(problem, seed, *bits) for seed, bits in own)


@pytest.mark.parametrize("problem", [problem for problem in PROBLEMS if " res" not in problem])  # those it declines
def test_its_claims_hold_on_long_decimals(problem):
    steps = [Fraction(1, 60), Fraction(1, 60), Fraction(1, 60), Fraction(1, 10**9 + 7)]
    assert_sound(decimal_task(problem, seed, step) for seed, step in enumerate(steps))


def test_a_batching_task_that_presolve_calls_infeasible_is_solved():
    jobs = [{"id": f"J{i}", "p": p} for i, p in enumerate([67299413669, 18357170509, 33415535074, 25747267231], 1)]
    keys = {"speeds": [3, 1], "capacity": 3, "setup": 3378960825, "precedence": [["J1", "J3"], ["J2", "J1"]]}
    task = task_of("Q2|s-batch, b<n, prec|Cmax", jobs, **keys)
    assert value_of(task, assert_exact(CpSat(), task).schedules) == Fraction(149482766677, 3)


def test_limits_that_presolve_calls_infeasible_are_met():
    due = [(2539158688, 1010184578), (3736036077, 3375569942), (3668778589, 923487008)]
    jobs = [{"agent": "A", "p": p, "d": d} for p, d in due]
    jobs += [{"agent": "B", "p": 1648758518, "w": 1}, {"agent": "B", "p": 2737506272, "w": 4}]
    keys = {"speeds": [3, 2], "setup": 1984514058, "parameters": {"Q_A": 4375684835, "Q_B": 37502144025}}
    assert assert_exact(CpSat(), task_of("Q2|CO, s-batch, Lmax^A<=Q_A, sum wC^B<=Q_B|-", jobs, **keys)).schedules


def decimal_shop(problem, unit, weigh):
    rng = random.Random(5)
    times = [[rng.randint(1, 2 * unit) / unit for _ in range(4)] for _ in range(4)]
    jobs = [{"p": own[:3], "d": own[3], "w": weigh(job), "agent": "AB"[job % 2]} for job, own in enumerate(times)]
    return task_of(problem, jobs)


@pytest.mark.parametrize("unit", [60, 10**9 + 7])
@pytest.mark.parametrize("problem", ["F3|CO|sum wT^A + Cmax^B", "F3|CO|P(sum wC^A, Lmax^B)"])
def test_long_decimals_are_proved_to_the_tolerance(problem, unit):
    outcome = assert_exact(CpSat(), decimal_shop(problem, unit, lambda job: (job + 1) / 3))
    assert outcome.proved and outcome.floating


def test_with_long_times_and_long_weights_the_bound_is_still_close():
    task = decimal_shop("F3|CO|sum wT^A + sum wT^B", 10**9 + 7, lambda job: (job + 2) ** 0.5)
    outcome = CpSat().solve(task, Budget())
    assert outcome.bound <= optimum(task) <= value_of(task, outcome.schedules) < outcome.bound * (1 + 1e-5)


def hair_task(problem, key):
    """The first two jobs take 1.0000000000000001 together, and are due at 1."""
    jobs = [{"p": 0.3333333333333334, key: 1}, {"p": TWO_THIRDS, key: 1}, {"p": THIRD, key: 5}]
    return task_of(problem, jobs)


def test_a_job_that_is_late_by_a_hair_is_late():
    task = hair_task("1||sum U", "d")
    outcome = CpSat().solve(task, Budget())
    assert value_of(task, outcome.schedules) == 1
    assert (outcome.proved, outcome.bound) == (False, 0)


def test_a_deadline_that_is_missed_by_a_hair_is_left_open_with_a_reason():
    outcome = CpSat().solve(hair_task("1|deadline_j|sum C", "deadline"), Budget())
    assert not outcome.schedules and not outcome.proved
    assert "had to round" in outcome.reason


def test_times_rounded_up_give_a_schedule_where_the_best_one_misses_by_a_hair():
    jobs = [{"p": 0.3333333333333334, "w": 9, "deadline": 5}, {"p": TWO_THIRDS, "w": 1, "deadline": 1}]
    task = task_of("1|deadline_j|sum wC", jobs)
    outcome = CpSat().solve(task, Budget())
    assert value_of(task, outcome.schedules) == optimum(task) > outcome.bound


def test_a_deadline_that_is_met_exactly_is_met():
    jobs = [{"p": THIRD, "w": 9, "deadline": 5}, {"p": TWO_THIRDS, "w": 1, "deadline": 1}]
    assert_exact(CpSat(), task_of("1|deadline_j|sum wC", jobs))


def test_a_whole_value_is_not_proved_while_its_last_digits_are_open():
    task = task_of("P2||Cmax", [{"p": 10**20 + extra} for extra in (1, 2, 4, 8)])
    outcome = CpSat().solve(task, Budget())
    assert not outcome.proved
    assert outcome.bound <= optimum(task) and is_close(value_of(task, outcome.schedules), outcome.bound)


@pytest.mark.parametrize(("size", "makespan"), [(THIRD, 1), (0.3333333333333334, 2)])
def test_long_sizes_fill_a_batch_exactly(size, makespan):
    task = task_of("1|p-batch, b<n, size_j|Cmax", [{"p": 1, "size": s} for s in (size, TWO_THIRDS)], capacity=1)
    assert value_of(task, assert_exact(CpSat(), task).schedules) == makespan


@pytest.mark.parametrize("problem", ["1||sum f", "1||sum wY", "1||wLmax"])
def test_rounded_costs_stay_within_their_stated_error(problem):
    for seed in range(10):
        task = draw(problem, seed, jobs=4, weights=(1, 10**9), step=Fraction(1, 7))
        grid, (measure,) = RoundedGrid(task, 10**6), task.objectives
        costs, join = RoundedCosts(grid, [measure], 10**4), sum if measure.is_sum else max
        assert costs.largest() < 2 * 10**4
        for tick in range(grid.horizon + 1):
            rounded = costs.unit * join(cost.at(tick) for cost in costs.by_measure[0].values())
            assert abs(rounded - measure.value([grid.time(tick)] * 4)) <= costs.error


@pytest.mark.parametrize("problem", ["J3||sum wT", "J3|CO|P(sum C^A, Lmax^B)"])
def test_an_infeasibility_that_a_known_schedule_refutes_is_dropped(problem, monkeypatch):
    monkeypatch.setattr(goals, "search", lambda *_: Run(None, True, None))
    task, budget = draw(problem, 0, jobs=6, times=(1, 99), step=1), Budget()
    outcome = CpSat().solve(task, budget)
    assert outcome.schedules and not outcome.proved
    assert not budget.trusts("cp-sat")
