"""Guarantees, lower-bound sets and proved marks, against the exhaustive front."""

from fractions import Fraction

import pytest

import sched_cli
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.portfolio import Portfolio
from tests.oracle import checked_values, draw, optimum

FRONTS = [
    "1|CO|P(sum wC^A, sum wC^B)",
    "1|CO, r_j|P(sum wT^A, Lmax^B)",
    "P2|CO|P(sum C^A, Cmax^B)",
    "1|CO, s_jk|P(sum C^A, Cmax^B)",
    "1|CO|P(sum wC^A, sum T^B, Cmax^C)",
    "1|ND, r_j|P(sum C^A, sum wC^B, Lmax^C)",
]


def covers(points, front, epsilon):
    def is_near(point, best):
        return all(own <= value + epsilon * abs(value) for own, value in zip(point, best))

    return all(any(is_near(point, best) for point in points) for best in front)


class RunsOut(Budget):
    """It expires after so many looks, which cuts a search off at a repeatable place."""

    looks = 0

    def expired(self):
        RunsOut.looks -= 1
        return RunsOut.looks < 0


@pytest.mark.parametrize("problem", FRONTS)
@pytest.mark.parametrize("epsilon", [Fraction(1, 20), Fraction(1, 2)])
def test_a_guaranteed_front_covers_the_true_one(problem, epsilon):
    for seed in range(4):
        task = draw(problem, seed, jobs=5, times=(1, 10**6))
        result, front = sched_cli.solve(task.instance, epsilon=epsilon), optimum(task)
        assert result.status in ("approximate", "optimal")
        assert covers([point.objective for point in result.front], front, epsilon * (result.status == "approximate"))
        assert all(point.objective in front for point in result.front if point.proved)


@pytest.mark.parametrize("problem", FRONTS)
def test_an_unfinished_front_claims_only_what_is_true(problem):
    unfinished = 0
    for seed, looks in enumerate([3, 10, 30, 100, 300, 1000]):
        task, RunsOut.looks = draw(problem, seed, jobs=5, times=(1, 50)), looks
        outcome, front = Portfolio().solve(task, RunsOut(path="interpreted")), optimum(task)
        points = [checked_values(task, schedule) for schedule in outcome.schedules]
        assert not outcome.proved or covers(points, front, 0)
        if outcome.lower_set and not outcome.proved:
            unfinished += 1
            assert all(map(outcome.lower_set.admits, front))
            assert all(point in front for point in points if outcome.lower_set.proves(point))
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
    # Until A ends at a, B gets 2a - 8 of its 4 units, and runs alone after that.
    line = [[a, 12 - a] for a in (4 + Fraction(step, 10) for step in range(21))]
    assert covers([point.objective for point in result.front], [*line, [6, 4]], Fraction(1, 10))


def test_the_ratio_rule_picks_the_least_worst_ratio():
    for seed in range(5):
        task = draw(FRONTS[0], seed, jobs=5, times=(1, 9), weights=(1, 9))
        result, front = sched_cli.solve(task.instance, pick="ratio"), optimum(task)
        ideal = [min(values) for values in zip(*front)]
        worst = [max(Fraction(value) / own for value, own in zip(point, ideal)) for point in front]
        assert worst[front.index(result.front[result.picked - 1].objective)] == min(worst)
