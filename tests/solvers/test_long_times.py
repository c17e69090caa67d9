"""Where exact times would outlast the time limit, floats take their place."""

import pytest

from sched_cli.model.numbers import is_close
from sched_cli.model.result import Status
from sched_cli.runner import solving
from sched_cli.runner.options import SolveOptions
from tests.oracle import draw, optimum


@pytest.mark.parametrize(
    "problem",
    [
        "1|p_j=b_j t|sum wC",
        "1|CO, p_j=b_j(a+bt), fmax^B<=Q|sum C^A",
        "1|CO, p_j=b_j t, sum U^B<=Q|sum U^A",
        "1|r_j, p_j=a_j+b_j t|Lmax",
        "1|CO, GT, p_j=b_j t, s_f=b_f t, fmax^B<=Q|sum C^A",
        "1|CO, p-batch, IF, r_j, p_j=alpha_j(a+bt), Cmax^B<=Q|Cmax^A",
        "Q2|p-batch, b<n, p_j=a_j+alpha t|Cmax",
        "P2|p_j=b_j t|sum C",
    ],
)
def test_floats_give_the_exhaustive_optimum_to_the_tolerance(problem, monkeypatch):
    monkeypatch.setattr(solving, "_SECONDS_PER_BIT", 1e9)
    for seed in range(6):
        task = draw(problem, seed, jobs=4)
        result, best = solving.solve_task(task, SolveOptions(threads=1), "drawn"), optimum(task)
        assert result.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)
        assert best is None or is_close(result.objective, best)
        assert not any(task.times.rate) or (result.arithmetic == "float" and "floats" in result.warnings[-1])


@pytest.mark.parametrize(("seconds", "arithmetic"), [(1, "float"), (0, "exact")])
def test_the_time_limit_decides(seconds, arithmetic, monkeypatch):
    monkeypatch.setattr(solving, "_SECONDS_PER_BIT", 1)
    task = draw("1|p_j=b_j t|sum wC", 0, jobs=6)
    assert solving.solve_task(task, SolveOptions(time_limit=seconds), "drawn").arithmetic == arithmetic
