from dataclasses import replace
from enum import Enum

import pytest

from sched_cli.model.cost import Cost
from sched_cli.model.numbers import INFINITY, at_most
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.portfolio.bounds import SLOWER_BOUNDS, relaxations
from sched_cli.solvers.support.bounds.general import GeneralBound, convex_hull
from sched_cli.solvers.support.bounds.lagrangian import lagrangian_bound
from sched_cli.solvers.support.bounds.lagrangian_kernel import linear_dual
from sched_cli.solvers.support.bounds.maxima import load_bound, makespan_bound, preemptive_bound
from sched_cli.solvers.support.bounds.split_batches import split_batches_bound
from sched_cli.solvers.support.grid import Grid
from tests.oracle import draw, optimum, task_of
from tests.solvers.local.models import MINIMA

SUMS = [
    "1||sum wT",
    "1|r_j, prec|sum f",
    "1|ND, Cmax^B<=Q|sum wC^A",
    "1|CO, Lmax^B<=Q|sum wC^A",
    "1|BI, sum wC^B<=Q|sum wC^A",
    "1|CO, sum wU^B<=Q_B, sum T^C<=Q_C|sum wL^A",
    "1|GT|sum wC",
]


@pytest.mark.parametrize("problem", [*MINIMA, "Q3||sum wC", "Q2|p-batch, b<n, size_j|sum wF", "R2|r_j|fmax"])
def test_no_bound_is_above_the_optimum(problem):
    for seed in range(8):
        task = draw(problem, seed, jobs=4)
        if (best := optimum(task)) is not None:
            outcomes = [relaxed.outcome for relaxed in relaxations(SLOWER_BOUNDS, task, Budget())]
            assert not any(outcome.proved for outcome in outcomes)
            assert at_most(max(outcome.bound for outcome in outcomes if outcome.bound is not None), best)
            assert at_most(sum(map(GeneralBound(task).of, task.merged_objectives)), best)


@pytest.mark.parametrize("problem", ["1||sum wC", "1||Lmax", "1||Cmax"])
def test_the_general_bound_is_the_optimum_where_nothing_was_relaxed(problem):
    for seed in range(8):
        task = draw(problem, seed, jobs=5)
        assert GeneralBound(task).of(task.objectives[0]) == optimum(task)


@pytest.mark.parametrize("problem", SUMS)
def test_the_lagrangian_bound_never_exceeds_the_optimum(problem):
    tasks = [draw(problem, seed, jobs=5) for seed in range(20)]
    pairs = [(lagrangian_bound(task, Budget()), best) for task in tasks if (best := optimum(task)) is not None]
    assert pairs
    assert all(bound <= best for bound, best in pairs)


def test_the_lagrangian_bound_charges_for_deadlines_and_for_limited_sums():
    jobs = [{"agent": "A", "p": 4, "w": 1}, {"agent": "B", "p": 2, "w": 1, "d": 4}]
    # A's job is split around B's: its mean busy time is 3, and 2 more make 5. Alone it ends at 4, and at best at 6.
    assert lagrangian_bound(task_of("1|CO, Lmax^B<=0|sum wC^A", jobs), Budget()) == 5
    assert lagrangian_bound(task_of("1|CO, sum wC^B<=4|sum wC^A", jobs), Budget()) == 5


@pytest.mark.parametrize("problem", ["1|r_j|Lmax", "1|r_j, prec|Tmax", "1|CO, r_j, Lmax^B<=Q|Fmax^A"])
def test_the_preemptive_bound_never_exceeds_the_optimum_and_often_meets_it(problem):
    tasks = [draw(problem, seed, jobs=5) for seed in range(20)]
    pairs = [(preemptive_bound(task), optimum(task)) for task in tasks]
    assert all(best is None or bound <= best for bound, best in pairs)
    assert any(bound == best for bound, best in pairs)


@pytest.mark.parametrize(
    "problem",
    [
        "1|p-batch, b<n, size_j|Lmax",
        "1|CO, p-batch, b<n, size_j, r_j|fmax",
        "1|p-batch, families, p_j=a_j+b_j t|Cmax",
        "Q2|p-batch, b<n, size_j|Cmax",
        "R2|p-batch, b<n|wTmax",
    ],
)
def test_counting_batches_never_exceeds_the_optimum(problem):
    for seed in range(12):
        task = draw(problem, seed, jobs=4)
        assert at_most(GeneralBound(task).of(task.objectives[0]), optimum(task))


@pytest.mark.parametrize("problem", ["1|s-batch|sum wC", "1|CO, s-batch, IF|sum wL^A + sum C^B"])
def test_splitting_jobs_among_batches_never_exceeds_the_optimum_and_beats_the_general_bound(problem):
    tasks = [draw(problem, seed, jobs=4) for seed in range(12)]
    pairs = [(bound, task) for task in tasks if (bound := split_batches_bound(task)) is not None]
    assert all(bound <= optimum(task) for bound, task in pairs)
    assert any(bound > GeneralBound(task).of(task.merged_objectives[0]) for bound, task in pairs)


def test_room_in_a_batch_that_only_tiny_jobs_can_use_counts_as_taken():
    jobs = [{"p": 9, "size": 7}, {"p": 8, "size": 7}, {"p": 5, "size": 4}, {"p": 3, "size": 1}]
    task = task_of("1|p-batch, b<n, size_j|Cmax", jobs, capacity=10)
    assert GeneralBound(task).of(task.objectives[0]) == optimum(task) == 9 + 8 + 5


def test_a_convex_hull_stays_below_the_cost_and_touches_it_at_its_corners():
    cost = Cost.through([(2, 0), (2, 6), (4, 6), (6, 8), (8, 20)])
    hull = convex_hull(cost, (0, 0), 10)
    assert hull.is_convex()
    assert all(hull.at(time) <= cost.at(time) for time in range(11))
    assert [time for time in range(11) if hull.at(time) == cost.at(time)] == [0, 1, 2, 6, 7, 8, 9, 10]


def _with_unknown_feature(task):
    return replace(task, features=task.features | {Enum("Future", "UNKNOWN").UNKNOWN})


def _with_falling_cost(task):
    (measure,) = task.objectives
    falling = replace(measure, costs={job: cost.times(-1) for job, cost in measure.costs.items()})
    return task.asking(task.goal, [falling], task.limits)


@pytest.mark.parametrize("change", [_with_unknown_feature, _with_falling_cost])
@pytest.mark.parametrize(
    ("problem", "bound", "nothing"),
    [
        ("1||sum wC", lambda task: GeneralBound(task).of(task.objectives[0]), -INFINITY),
        ("1||sum wC", lambda task: lagrangian_bound(task, Budget()), None),
        ("1||sum wC", lambda task: linear_dual(task, task.objectives[0], Budget(), 1), None),
        ("1|r_j|Lmax", preemptive_bound, None),
        ("P2||Cmax", makespan_bound, None),
        ("P2||Cmax", lambda task: load_bound(Grid(task), task.jobs), 0),
    ],
)
def test_a_bound_gives_nothing_under_a_feature_that_it_does_not_name(problem, bound, nothing, change):
    task = draw(problem, 0, jobs=4)
    assert bound(task) != nothing
    assert bound(change(task)) == nothing
