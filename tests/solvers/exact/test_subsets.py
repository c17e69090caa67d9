from itertools import permutations
from random import Random

import pytest

from sched_cli.model.numbers import at_most
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.single.time_indexed import TimeIndexed
from sched_cli.solvers.support.bounds import state_space
from sched_cli.solvers.support.values import keeps_limits, objective_of
from sched_cli.timing.timetables import sequence_schedule
from tests.oracle import assert_exact, assert_same, draw, optimum, task_of, value_of

MINIMA = [
    "1||sum wT",
    "1|r_j, deadline_j|sum f",
    "1|ND, prec, sum U^B<=Q|sum wC^A",
    "1|CO, sum wC^B<=Q_B, Lmax^C<=Q_C|sum wY^A",
    "1|CO, r_j, Cmax^B<=Q|fmax^A",
    "1|ND|alpha sum wC^A + beta Lmax^B + gamma Tmax^C",
    "1|CO, GT, Lmax^B<=Q|sum wT^A",
    "1|CO, p_j=a_j+bt, sum U^B=0|sum wC^A",
    "1|r_j, p_j=a_j+b_j t|Lmax",
    "1|CO, p_j=p_j r^alpha, Cmax^B<=Q|sum wC^A",
    "1|p_j=p_j(1+S)^alpha|sum wU",
    "1|CO, p_j=p_j(1+S)^alpha, Lmax^B<=Q|sum wT^A",
    "1|prec, deadline_j, p_j=a_j+b_j t|sum wC",
    "1|CO, GT, p_j=b_j t, s_f=b_f t, fmax^B<=Q|sum C^A",
    "1|CO, s-batch, b<n, r_j, Lmax^B<=Q|sum wC^A",
    "1|s-batch, item-avail, prec|sum wT",
    "1|CO, p-batch, CF, b<n, r_j, p_j=alpha_j(a+bt), sum U^B<=Q|sum U^A",
    "1|p-batch, b<n, size_j, prec|Lmax",
    "P2|r_j, prec|sum wC",
    "P3|CO, Cmax^B<=Q|sum T^A",
    "Q2|GT|Lmax",
    "R2|ND, sum U^B<=Q|sum wC^A",
    "P2|CO, p-batch, b<n, size_j, r_j, Lmax^B<=Q|sum wC^A",
]
OTHER_GOALS = [
    "1|CO, Lmax^C<=Q|P(sum wT^A, sum C^B)",
    "1|ND|Lex(sum U^A, wTmax^B, sum wC^C)",
    "1|CO, r_j, Lmax^A<=Q_A, Lmax^B<=Q_B|-",
    "1|CO, sum wT^A<=Q_A, sum C^B<=Q_B|-",
    "1|CO, s-batch, CF|P(sum C^A, Lmax^B)",
    "1|CO, p-batch, b<n, families|P(sum wT^A, Cmax^B)",
    "Q2|CO, r_j|P(sum wT^A, Lmax^B)",
]


def starting_from(incumbent, bounds):
    """A budget that offers the incumbent, and adds each reported bound to the list."""
    return Budget(path="compiled", heuristic=lambda _: incumbent, listener=lambda _, bound: bounds.append(bound))


@pytest.fixture(autouse=True)
def bound_small_tasks_too(monkeypatch):
    monkeypatch.setattr("sched_cli.solvers.general.subsets_search._WORTH_A_DUAL", 0)


@pytest.mark.parametrize("path", ["compiled", "interpreted"])
@pytest.mark.parametrize("problem", [*MINIMA, *OTHER_GOALS])
def test_matches_exhaustive_search(problem, path):
    for seed in range(8):
        assert_exact(SubsetSearch(), draw(problem, seed, jobs=4 if "batch" in problem else 5), path)


@pytest.mark.parametrize("problem", MINIMA)
def test_an_incumbent_cuts_off_nothing_better_and_no_reported_bound_is_too_high(problem):
    for seed in range(6):
        task = draw(problem, seed, jobs=4 if "batch" in problem else 5)
        if (best := optimum(task)) is None:
            continue
        bounds = []
        # The best schedule for the last job alone is seldom the best for all.
        (objective, *_) = task.objectives
        lone = type(objective)("lone", True, dict([max(objective.costs.items())]))
        for question in (task.asking(task.goal, [lone], task.limits), task):
            (schedule,) = SubsetSearch().solve(question, Budget()).schedules
            incumbent = Incumbent(objective_of(task, schedule), schedule)
            budget = starting_from(incumbent, bounds)
            outcome = SubsetSearch().solve(task, budget)
            assert outcome.proved
            assert_same(task, value_of(task, outcome.schedules), best, rounded=outcome.floating)
        assert_same(task, max(bound for bound in bounds if bound is not None), best, rounded=outcome.floating)


@pytest.mark.parametrize(
    "problem",
    [
        "1|p_j=a_j+b_j t|sum wC",
        "1|p_j=a_j+b_j t|Lmax",
        "1|prec, deadline_j, p_j=a_j-b_j t|sum T",
        "1|p_j=p_j r^alpha|sum U",
        "1|p_j=p_j(1+S)^alpha|fmax",
        "1|p_j=(a_j+b_j t) r^alpha|sum wC",
        "1|CO, p_j=p_j r^alpha, sum U^B<=Q|sum T^A",
        "1|CO, p_j=p_j r^alpha, sum C^B<=Q|Lmax^A",
        "1|CO, p_j=p_j(1+S)^alpha, Lmax^B<=Q|sum wC^A",
        "1|CO, p_j=a_j+b_j t|sum wC^A + Lmax^B",
    ],
)
def test_the_state_space_bound_cuts_off_no_optimum(problem, monkeypatch):
    monkeypatch.setattr("sched_cli.solvers.general.subsets_search._WORTH_A_STATE_SPACE", 0)
    for name, arcs in ("rough_arcs", 500), ("fine_arcs", 50_000), ("fine_arcs_without_sum", 50_000):
        monkeypatch.setattr(state_space.Parameters, name, arcs)
    duals, dual = [], state_space.StateSpace.dual
    monkeypatch.setattr(state_space.StateSpace, "dual", lambda *own: duals.append(dual(*own)) or duals[-1])
    for seed in range(5):
        task = draw(problem, seed, jobs=5, times=(1, 9), step=1)
        best, bounds = optimum(task), []
        # The second best order leaves the least room for a bound that is too high.
        schedules = (sequence_schedule(task, order) for order in permutations(task.jobs) if is_in_order(task, order))
        valid = [Incumbent(objective_of(task, own), own) for own in schedules if keeps_limits(task, own)]
        worse = min((own for own in valid if not at_most(own.value, best)), key=lambda own: own.value, default=None)
        budget = starting_from(worse, bounds)
        outcome = SubsetSearch().solve(task, budget)
        assert outcome.proved
        assert_same(task, value_of(task, outcome.schedules), best, rounded=True)
        assert all(bound is None or best is None or at_most(bound, best) for bound in bounds)
    assert duals


def is_in_order(task, order):
    return all(order.index(before) < order.index(after) for before, after in task.precedence)


def test_forty_jobs_in_groups_are_proved():
    jobs = [{"p": 1 + job * 7 % 20, "w": 1 + job % 9, "family": f"G{job % 10}"} for job in range(40)]
    groups = task_of("1|GT|sum wC", jobs, setup=3)
    (schedule,) = SubsetSearch().solve(groups, Budget()).schedules
    (ruled,) = Dispatch([registry.named("wspt")]).solve(groups, Budget()).schedules
    assert SubsetSearch().objection(groups) is None
    assert objective_of(groups, schedule) == objective_of(groups, ruled)


@pytest.mark.parametrize("problem", ["1|CO, Lmax^B<=Q|sum wC^A", "1|CO, sum wC^B<=Q|sum wC^A", "1||sum wT"])
def test_thirty_jobs_agree_with_the_time_indexed_search(problem):
    task = draw(problem, 1, jobs=30, step=1, times=(1, 20), tightness=0.5)
    found, wanted = (solver.solve(task, Budget()) for solver in (SubsetSearch(), TimeIndexed()))
    assert found.proved
    assert value_of(task, found.schedules) == value_of(task, wanted.schedules)


def test_keeps_its_bound_when_the_memory_runs_out():
    task = draw("1|r_j|sum wC", 1, jobs=40, step=1, times=(1, 50))
    outcome = SubsetSearch().solve(task, Budget(memory=2_000_000))
    assert not outcome.proved
    assert 0 < outcome.bound <= value_of(task, TimeIndexed().solve(task, Budget()).schedules)


@pytest.mark.parametrize(
    ("solver", "size", "path"),
    [(TimeIndexed(), 2**40, "compiled"), (SubsetSearch(), 2**45, "compiled"), (SubsetSearch(), 10**30, "interpreted")],
)
def test_bounds_in_floats_never_hide_a_gain_of_one_among_huge_costs(solver, size, path):
    for seed in range(10):
        random = Random(seed)
        lengths = [random.randint(1, 4) for _ in range(5)]
        jobs = [{"agent": ["A", "B"], "p": p, "w": {"A": p * size + random.randint(0, 3), "B": 1}} for p in lengths]
        task = task_of("1|BI, sum wC^B<=Q|sum wC^A", jobs, parameters={"Q": 3 * sum(lengths)})
        schedule = sequence_schedule(task, sorted(task.jobs, key=lengths.__getitem__))
        incumbent = Incumbent(objective_of(task, schedule), schedule)
        outcome = solver.solve(task, Budget(path=path, heuristic=lambda _, incumbent=incumbent: incumbent))
        assert outcome.proved
        assert not outcome.floating
        assert value_of(task, outcome.schedules) == optimum(task)
