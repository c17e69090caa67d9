"""The backward lattice: serial and parallel batches with fixed times."""

from dataclasses import replace

import pytest

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.solvers.batching import backward_search as search
from sched_cli.solvers.batching.backward import BackwardBatches
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.dispatch import Dispatch
from tests.oracle import assert_exact, draw, task_of, value_of

SOLVER = BackwardBatches()

POLYNOMIAL = [
    "1|s-batch|Lmax",
    "1|s-batch|sum L",
    "1|s-batch|fmax",
    "1|s-batch, deadline_j|-",
    "1|s-batch, deadline_j|Cmax",
    "1|s-batch|sum U",
    "1|s-batch|P(Cmax, Tmax)",
    "1|s-batch|P(Cmax, sum C)",
    "1|s-batch|P(Cmax, fmax)",
    "1|s-batch, agr(p,d)|P(Lmax, sum C)",
    "1|s-batch, families|sum C",
    "1|s-batch, item-avail, families|Lmax",
    "1|CO, s-batch, fmax^B<=Q|fmax^A",
    "1|CO, s-batch, fmax^B<=Q|sum C^A",
    "1|CO, s-batch, sum C^A<=Q|fmax^B",
    "1|CO, s-batch, sum C^B<=Q|Cmax^A",
    "1|CO, s-batch, fmax^B<=Q|sum U^A",
    "1|CO, s-batch, sum U^B<=Q|sum U^A",
    "1|CO, s-batch, sum U^B<=Q|Cmax^A",
    "1|CO, s-batch|P(fmax^A, sum U^B)",
    "1|CO, s-batch|P(fmax^A, fmax^B)",
    "1|CO, s-batch|Lex(Tmax^A, sum C^B)",
    "1|CO, s-batch|2 Lmax^A + 0.5 sum C^B",
    "1|CO, s-batch|P(Lmax^A, Lmax^B, sum C^C)",
    "1|ND, s-batch, CF|P(Cmax^A, Lmax^B)",
    "1|ND, s-batch, Lmax^B<=Q|wCmax^A",
    "1|CO, s-batch, CF|P(sum U^A, sum U^B)",
    "1|CO, s-batch, item-avail|P(sum U^A, sum U^B)",
    *(
        f"1|CO, s-batch, {model}{rest}"
        for model in ("IF", "CF", "item-avail, IF", "item-avail, CF")
        for rest in (
            "|P(Lmax^A, Lmax^B)",
            "|P(Tmax^A, wCmax^B)",
            "|P(Lmax^A, sum C^B)",
            "|P(wCmax^A, sum C^B)",
            ", p_j^B=p|P(Cmax^A, sum wC^B)",
        )
    ),
    "1|p-batch|Lmax",
    "1|p-batch|sum wC",
    "1|p-batch|sum U",
    "1|p-batch, families|P(Cmax, Lmax)",
    "1|CO, p-batch, Lmax^B<=Q|Cmax^A",
    "1|ND, p-batch, IF|P(Cmax^A, Lmax^B)",
    "1|CO, p-batch, CF, sum U^B<=Q|sum U^A",
]
PSEUDO_POLYNOMIAL = [
    "1|CO, s-batch, fmax^B<=Q|sum wU^A",
    "1|CO, s-batch, sum wU^B<=Q|sum wU^A",
    "1|CO, s-batch, sum C^B<=Q|sum C^A",
    "1|CO, s-batch, CF|P(sum C^A, sum F^B)",
    "1|CO, s-batch|P(sum wU^A, sum C^B)",
    "1|CO, s-batch|sum wU^A + sum C^B",
    "1|CO, s-batch, CF|P(sum wU^A, Lmax^B)",
    "1|ND, p-batch, IF|P(Lmax^A, Lmax^B)",
    "1|ND, p-batch, CF|P(sum wC^A, Tmax^B)",
    "1|p-batch, deadline_j|P(sum C, Lmax)",
    "1|CO, p-batch|P(sum wU^A, sum C^B)",
]


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
@pytest.mark.parametrize("problem", POLYNOMIAL + PSEUDO_POLYNOMIAL)
def test_it_agrees_with_exhaustive_search(problem, path):
    for seed in range(4):
        assert_exact(SOLVER, draw(problem, seed, jobs=5), path)


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
@pytest.mark.parametrize(
    "problem",
    [
        "1|CO, s-batch|P(Lmax^A, sum C^B)",
        "1|CO, s-batch|P(sum C^A, Tmax^B)",
        "1|CO, s-batch|P(Lmax^A, Lmax^B)",
        "1|CO, s-batch, sum C^B<=Q|sum C^A",
        "1|CO, s-batch, fmax^B<=Q|sum C^A",
        "1|ND, p-batch|P(Lmax^A, sum wC^B)",
    ],
)
def test_pruning_by_a_beam_search_loses_no_point(problem, path, monkeypatch):
    for seed in range(4):
        monkeypatch.setattr(search, "_BEAM_WIDTH", 2)
        assert_exact(SOLVER, draw(problem, seed, jobs=5), path)
        task, found = draw(problem, seed, jobs=16, times=(1, 50), tightness=0.7), []
        for most in 2, 5, 10**9:
            monkeypatch.setattr(search, "_BEAM_WIDTH", most)
            found.append(value_of(task, SOLVER.solve(task, Budget(path=path)).schedules))
        assert found[0] == found[1] == found[2]


@pytest.mark.parametrize("problem", POLYNOMIAL)
def test_it_is_polynomial(problem):
    assert next(Dispatch([SOLVER]).plans(draw(problem, 0), Budget())).method is Method.POLYNOMIAL


@pytest.mark.parametrize("problem", PSEUDO_POLYNOMIAL)
def test_it_claims_no_more_than_is_proved(problem):
    assert SOLVER.method_for(draw(problem, 0, jobs=12, weights=(1, 9))) is Method.PSEUDO_POLYNOMIAL


@pytest.mark.parametrize("batching", ["s-batch", "s-batch, item-avail", "p-batch"])
@pytest.mark.parametrize("goal", ["P(Lmax^A, Lmax^B)", "P(Lmax^A, sum C^B)", "P(sum U^A, sum U^B)"])
def test_a_mixed_batch_takes_the_largest_setup(batching, goal):
    for seed in range(4):
        task = draw(f"1|CO, {batching}, CF|{goal}", seed, jobs=5)
        assert_exact(SOLVER, task_of(task.instance.problem, task.instance.jobs, setup={"A": seed, "B": 2}))


@pytest.mark.parametrize(
    "problem",
    [
        "1|CO, s-batch|P(Lmax^A, Lmax^B)",
        "1|CO, s-batch|P(Lmax^A, sum C^B)",
        "1|CO, s-batch|P(sum C^A, Tmax^B)",
        "1|CO, s-batch, sum C^B<=Q|P(sum C^A, sum C^B)",
        "1|s-batch, families|P(Cmax, Lmax)",
        "1|ND, p-batch|P(Lmax^A, sum wC^B)",
    ],
)
def test_both_kernels_find_one_front_beyond_the_reach_of_exhaustive_search(problem):
    for seed in range(5):
        task = draw(problem, seed, jobs=20, times=(1, 50), tightness=0.7)
        # A third criterion takes the task away from the kernel for pairs.
        with_three = task.asking(Goal.FRONT, [*task.objectives, replace(task.objectives[0])], task.limits)
        fronts = [value_of(task, SOLVER.solve(one, Budget(path="compiled")).schedules) for one in (task, with_three)]
        assert fronts[0] == fronts[1] is not None


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
def test_numbers_too_long_for_a_kernel(path):
    unit = 10**30
    jobs = [{"agent": "AB"[k % 2], "p": (k * k % 7 + 1) * unit, "d": (5 * k + 1) * unit} for k in range(6)]
    assert_exact(SOLVER, task_of("1|CO, s-batch|P(Lmax^A, sum C^B)", jobs, setup=2 * unit), path)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        ("1|s-batch|sum wC", "an order of each agent's jobs"),
        ("1|s-batch|sum T", "completion times or late jobs"),
        ("1|s-batch|P(sum U, Cmax)", "count in nothing else"),
        ("1|s-batch|wCmax", "Cmax, Lmax or Tmax"),
    ],
)
def test_it_says_why_it_does_not_fit(problem, cause):
    assert cause in SOLVER.misfit(task_of(problem, [{"p": 1, "w": 1, "d": 2}, {"p": 2, "w": 3, "d": 1}], setup=1))


def test_it_stops_when_the_time_is_up():
    with pytest.raises(OutOfTime):
        SOLVER.solve(draw("1|CO, s-batch|P(Lmax^A, sum C^B)", 0), Budget(ends_at=0))
