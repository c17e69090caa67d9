"""Parallel batches with a capacity: full batches, late jobs, and the approximation scheme."""

from fractions import Fraction

import pytest

from sched_cli.solvers.batching.full_batches import FullBatches
from sched_cli.solvers.batching.late_jobs import LateJobsInBoundedBatches
from sched_cli.solvers.batching.rounded_loads import RoundedBatchLoads
from sched_cli.solvers.budget import Budget
from tests.oracle import assert_exact, checked_values, draw, optimum, task_of

DETERIORATING = "p_j=alpha_j(a+bt)"
PATHS = ["interpreted", "compiled"]


@pytest.mark.parametrize(
    "problem",
    [
        "1|p-batch, b<n|Cmax",
        "1|p-batch, b<n, p_j=a_j+alpha t|Cmax",
        "1|p-batch, b<n, families, p_j=a+alpha_j t|Cmax",
        "1|p-batch, b<n, p_j=b_j(1-kt)|Cmax",
        f"1|CO, p-batch, b<n, {DETERIORATING}, Cmax^B<=Q|Cmax^A",
        f"1|ND, p-batch, b<n, {DETERIORATING}|P(Cmax^A, Cmax^B)",
        "1|CO, p-batch, b<n, Cmax^C<=Q|Cmax^A + 2 Cmax^B",
    ],
)
def test_full_batches_agree_with_exhaustive_search(problem):
    for seed in range(8):
        assert_exact(FullBatches(), draw(problem, seed))


def test_full_batches_order_families_by_setup_and_length_together():
    for seed in range(8):
        task = draw("1|p-batch, b=2, families, p_j=a_j+alpha t|Cmax", seed)
        setup = {job.family: 3 * (k + seed) % 7 for k, job in enumerate(task.instance.jobs)}
        assert_exact(
            FullBatches(), task_of(task.instance.problem, task.instance.jobs, setup=setup, parameters={"alpha": 1})
        )


def test_full_batches_leave_the_hard_cases_alone():
    jobs = [{"agent": "AB"[k % 2], "p": k + 1, "a": k + 1} for k in range(6)]
    assert "same agents" in FullBatches().misfit(task_of("1|CO, p-batch, CF, b=2|P(Cmax^A, Cmax^B)", jobs))
    assert "several" in FullBatches().misfit(task_of("1|CO, p-batch, b=2, p_j=a_j+t|P(Cmax^A, Cmax^B)", jobs))


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(
    "problem",
    [
        f"1|CO, p-batch, CF, b=2, r_j, agr(r,d,p), {DETERIORATING}, sum U^B<=Q|sum U^A",
        "1|CO, p-batch, CF, b=3, r_j, agr(r,d,p)|P(sum U^A, sum U^B)",
        "1|CO, p-batch, CF, b=2, r_j, agr(r,d,p)|P(sum wU^A, sum wU^B)",
        "1|p-batch, b<n, agr(d,p)|sum wU",
    ],
)
def test_late_jobs_agree_with_exhaustive_search(problem, path):
    for seed in range(8):
        assert_exact(LateJobsInBoundedBatches(), draw(problem, seed), path)


def test_late_jobs_need_dates_that_agree():
    task = task_of("1|p-batch, b=2|sum U", [{"p": 1, "d": 5}, {"p": 2, "d": 3}, {"p": 3, "d": 9}])
    assert "agree" in LateJobsInBoundedBatches().misfit(task)


def assert_within(task, epsilon, path=None):
    outcome = RoundedBatchLoads().solve(task, Budget(epsilon=epsilon, path=path))
    (value,) = checked_values(task, *outcome.schedules)
    assert outcome.bound <= value <= (1 + epsilon) * outcome.bound
    return outcome.bound


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("machines", ["P2", "P3", "Q2", "Q3"])
@pytest.mark.parametrize("law", ["p_j=a_j+alpha t", "p_j=a+alpha_j t", "families"])
def test_the_scheme_keeps_its_promise_and_its_bound_holds(machines, law, path):
    for seed in range(4):
        task = draw(f"{machines}|p-batch, b<n, {law}|Cmax", seed, jobs=5)
        assert RoundedBatchLoads().objection(task) is None
        assert assert_within(task, Fraction(1, 4 ** (seed + 1)), path) <= optimum(task)


def test_the_scheme_takes_times_beyond_any_float():
    jobs = [{"a": k % 5 + 1} for k in range(24)]
    assert_within(task_of("P2|p-batch, b=2, p_j=a_j+alpha t|Cmax", jobs, parameters={"alpha": 10**80}), Fraction(1, 10))


def test_the_scheme_keeps_its_first_schedule_when_the_time_is_up():
    task = draw("Q3|p-batch, b=2, p_j=a+alpha_j t|Cmax", 0, jobs=40)
    outcome = RoundedBatchLoads().solve(task, Budget(ends_at=0, epsilon=Fraction(1, 1000)))
    assert outcome.bound <= checked_values(task, *outcome.schedules)[0]
