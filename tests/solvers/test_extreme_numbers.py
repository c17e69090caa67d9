"""Numbers that overflow 64 bits, or that floats cannot tell apart, change no answer."""

from fractions import Fraction

import pytest

from sched_cli.model.measure import Limit
from sched_cli.model.problem import Goal
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from tests.oracle import assert_exact, draw, optimum, task_of, value_of

HAIR = Fraction(1, 10**12)


@pytest.mark.parametrize(
    ("problem", "choices"),
    [
        ("1|s-batch|sum wF", {"start": 10**17}),
        ("1|r_j|sum wT", {"start": 10**30}),
        ("1|p_j=a_j+b_j t|0.000000000000001 sum wC", {"rate_unit": Fraction(1, 2)}),
    ],
)
def test_floats_are_not_used_where_they_cannot_tell_schedules_apart(problem, choices):
    for seed in range(4):
        task = draw(problem, seed, jobs=5, times=(1, 20), weights=(1, 9), **choices)
        assert not assert_exact(registry.named("subsets"), task, "compiled").floating


@pytest.mark.parametrize(
    "choices",
    [{"step": 10**18}, {"step": 10**30}, {"step": Fraction(1, 997)}, {"start": 10**18}, {"weights": (10**17, 10**18)}],
    ids=str,
)
@pytest.mark.parametrize(
    "problem",
    [
        "1|CO, fmax^B<=Q|sum C^A",
        "1|CO, Cmax^B<=Q|sum wC^A",
        "1|CO, sum C^B<=Q|sum T^A",
        "1|CO, sum C^B<=Q|sum wU^A",
        "1|CO, sum wU^B<=Q|sum wU^A",
        "1|CO, s-batch, Lmax^B<=Q|sum C^A",
        "P2|CO, Cmax^B<=Q|sum C^A",
    ],
)
def test_a_bound_is_met_with_equality_and_missed_by_a_hair(problem, choices):
    task = draw(problem, 0, jobs=5, times=(1, 20), **choices)
    (limit,) = task.limits
    least = optimum(task.asking(Goal.MINIMUM, [limit.measure], []))
    for value in (limit.value, least, least - HAIR):
        question = task.asking(task.goal, task.objectives, [Limit(limit.measure, value)])
        outcome = Dispatch(registry).solve(question, Budget())
        assert outcome.proved
        assert value_of(question, outcome.schedules) == optimum(question)


def test_a_job_that_is_late_by_a_hair_does_not_pass_for_on_time():
    unit = 10**20
    jobs = [{"p": unit + 1, "d": unit, "w": 9}, {"p": unit, "d": unit, "w": 1}]
    assert_exact(registry.named("subsets"), task_of("1||sum wU", jobs), "compiled")


def test_a_root_beside_compression_is_rounded():
    jobs = [{"p": 3, "c": 9, "agent": "A"}, {"p": 2, "agent": "B"}]
    task = task_of("1|CO, p_j^A=p_j-x_j, p_j^B=p_j^0.5, Cmax^B<=2|sum C^A + sum cx^A", jobs)
    outcome = Dispatch(registry).solve(task, Budget())
    assert value_of(task, outcome.schedules) == pytest.approx(3 + 2**0.5)
