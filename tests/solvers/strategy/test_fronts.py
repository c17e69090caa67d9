"""Guarantees, lower-bound sets and proved marks, against the exhaustive front."""

from fractions import Fraction
from itertools import count
from threading import Event

import pytest

import sched_cli
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.search import Search
from sched_cli.solvers.general.portfolio.fronts import Explorer
from sched_cli.solvers.general.portfolio.goals import pursue
from tests.oracle import checked_values, draw, optimum

FRONTS = [
    "1|CO|P(sum wC^A, sum wC^B)",
    "1|CO, r_j|P(sum wT^A, Lmax^B)",
    "P2|CO, r_j|P(sum wC^A, Cmax^B)",
    "1|CO, s_jk|P(sum C^A, Cmax^B)",
    "1|CO|P(sum wC^A, sum T^B, Cmax^C)",
    "1|ND, r_j|P(sum C^A, sum wC^B, Lmax^C)",
]


def covers(points, front, epsilon):
    def is_near(point, best):
        return all(own <= value + epsilon * abs(value) for own, value in zip(point, best))

    return all(any(is_near(point, best) for point in points) for best in front)


def explored(task, questions, epsilon=None):
    """The explorer alone, cut off after so many bounded minima. Tiny tasks would otherwise never reach it."""
    stop, asked = Event(), count(1)
    budget = Budget(path="interpreted", epsilon=epsilon).until(stop)

    def answer(*arguments):
        outcome = pursue(*arguments)
        if next(asked) >= questions:
            stop.set()
        return outcome

    outcome = Explorer(task, budget, answer, Search(task, budget)).run(budget)
    return outcome, [checked_values(task, schedule) for schedule in outcome.schedules]


@pytest.mark.parametrize("problem", FRONTS)
@pytest.mark.parametrize("epsilon", [Fraction(1, 20), Fraction(1, 2)])
def test_a_guaranteed_front_covers_the_true_one(problem, epsilon):
    for seed in range(3):
        task = draw(problem, seed, jobs=5, times=(1, 10**6))
        (outcome, points), front = explored(task, 10**6, epsilon), optimum(task)
        assert all(map(outcome.lower_set.admits, front))
        assert covers([points[index] for index in outcome.lower_set.cover(points, epsilon)], front, epsilon)
        result = sched_cli.solve(task.instance, epsilon=epsilon)
        assert covers([point.objective for point in result.front], front, epsilon * (result.status == "approximate"))


@pytest.mark.parametrize("problem", ["1|CO|P(sum wU^A, sum wU^B)", "1|CO, Lmax^C<=Q|P(sum wU^A, sum U^B)"])
def test_long_weights_of_late_jobs_are_rounded_for_the_whole_front(problem, monkeypatch):
    monkeypatch.setattr(Explorer, "_ask", lambda *_: pytest.fail("one table should have been enough"))
    for seed in range(8):
        task, epsilon = draw(problem, seed, jobs=6, weights=(10**6, 10**8)), Fraction(1, 10)
        if front := optimum(task):
            outcome, points = explored(task, 1, epsilon)
            assert all(map(outcome.lower_set.admits, front))
            assert covers([points[index] for index in outcome.lower_set.cover(points, epsilon)], front, epsilon)


@pytest.mark.parametrize("problem", FRONTS)
def test_an_unfinished_front_claims_only_what_is_true(problem):
    unfinished = 0
    for seed in range(8):
        task = draw(problem, seed, jobs=5, times=(1, 50))
        (outcome, points), front = explored(task, 1 + seed), optimum(task)
        assert not outcome.proved or covers(points, front, 0)
        assert all(map(outcome.lower_set.admits, front))
        assert all(point in front for point in points if outcome.lower_set.proves(point))
        unfinished += not outcome.proved
    assert unfinished


def test_a_continuum_needs_a_guarantee_and_gets_it():
    jobs = [{"agent": "A", "p": 10, "p_min": 2, "c": 1}]
    instance = {"problem": "1|p_j=p_j-x_j|P(Cmax^A, sum cx^A)", "jobs": [*jobs, {**jobs[0], "p": 6}]}
    with pytest.raises(sched_cli.InputError, match="epsilon"):
        sched_cli.solve(instance)
    instance["problem"], instance["jobs"] = (
        "P2|CO, pmtn|P(Cmax^A, Cmax^B)",
        [{"agent": agent, "p": 4} for agent in "AAB"],
    )
    result = sched_cli.solve(instance, epsilon=Fraction(1, 10), time_limit=30)
    assert result.status == "approximate"
    # Until A ends at a, B gets 2a - 8 of its 4 units, and runs the rest alone.
    line = [[a, 12 - a] for a in (4 + Fraction(step, 10) for step in range(21))]
    assert covers([point.objective for point in result.front], [*line, [6, 4]], Fraction(1, 10))


def test_the_ratio_rule_picks_the_least_worst_ratio():
    for seed in range(5):
        task = draw(FRONTS[0], seed, jobs=5, times=(1, 9), weights=(1, 9))
        result, front = sched_cli.solve(task.instance, pick="ratio"), optimum(task)
        ideal = [min(values) for values in zip(*front)]
        worst = [max(Fraction(value) / own for value, own in zip(point, ideal)) for point in front]
        assert worst[front.index(result.front[result.picked - 1].objective)] == min(worst)
