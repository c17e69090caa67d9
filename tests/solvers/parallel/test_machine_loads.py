"""The dynamic program over machine loads and its approximation scheme, against exhaustive search."""

import math
from fractions import Fraction

import pytest

from sched_cli.model.result import Method
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.parallel import machine_loads_kernel as load_search
from sched_cli.solvers.parallel import rounded_loads as rounding
from sched_cli.solvers.parallel.machine_loads import MachineLoads
from sched_cli.solvers.parallel.rounded_loads import RoundedLoads
from tests.oracle import assert_exact, draw, optimum, task_of, value_of

PROBLEMS = [
    "P3|IN, Cmax^B<=Q|Cmax^A",
    "P2|IN, Cmax^B<=Q_B, Cmax^C<=Q_C|Cmax^A",
    "P2|CO, Cmax^B<=Q|Cmax^A",
    "Q2|ND, deadline_j, Lmax^B<=Q|fmax^A",
    "R3||Cmax",
    "R2|CO|P(Lmax^A, Cmax^B)",
    "P2|IN, sum C^B<=Q|Cmax^A",
    "P2|IN, Cmax^B<=Q|sum C^A",
    "P3|CO|P(Cmax^A, sum C^B)",
    "P2|ND|Lex(Cmax^A, sum L^B)",
    "P2|IN, sum C^B<=Q|sum C^A",
    "P2|IN|P(sum C^A, sum C^B)",
    "P3|CO, Cmax<=Q|P(sum C^A, sum L^B)",
    "P2|CO, sum C^A<=Q_A, sum C^B<=Q_B|-",
    "P3||sum wC",
    "Q3|BI|alpha sum wC + (1-alpha) Cmax",
]


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_matches_exhaustive_search(problem, path):
    for seed in range(8):
        assert assert_exact(MachineLoads(), draw(problem, seed, jobs=5), path).method is Method.PSEUDO_POLYNOMIAL


@pytest.mark.parametrize(
    "problem", ["P2|CO, Cmax^B<=Q|sum C^A", "P2|IN, sum C^B<=Q|sum C^A", "P2|CO, Lmax^B<=Q|Cmax^A"]
)
def test_the_narrow_pass_cuts_off_no_optimum(problem, monkeypatch):
    monkeypatch.setattr(load_search, "_WORTH_A_NARROW_PASS", 0)
    for seed in range(10):
        assert_exact(MachineLoads(), draw(problem, seed, jobs=6))


@pytest.mark.parametrize(
    "problem", ["R2||sum wC", "Q2|CO|P(sum C^A, sum C^B)", "P2|CO|P(sum C^A, sum C^B, sum C^C)", "P2||sum T"]
)
def test_it_declines_where_no_order_is_known(problem):
    assert MachineLoads().objection(draw(problem, 1, jobs=30)) is not None


@pytest.mark.parametrize("problem", ["P2||Cmax", "P3||Cmax", "Q3||Cmax", "R2||Cmax"])
@pytest.mark.parametrize("epsilon", [Fraction(1, 2), Fraction(1, 50)])
def test_rounding_keeps_its_guarantee(problem, epsilon, monkeypatch):
    monkeypatch.setattr(rounding, "first_answer", lambda *_: Outcome())
    for seed in range(6):
        task = draw(problem, seed, jobs=6, times=(1, 10_000))
        outcome = RoundedLoads().solve(task, Budget(epsilon=epsilon))
        assert outcome.bound <= optimum(task) <= value_of(task, outcome.schedules) <= (1 + epsilon) * outcome.bound


def test_an_overload_names_the_time_that_the_machines_need():
    task = task_of("P2|Cmax<=7|-", [{"p": 4}] * 2 + [{"p": 5}])
    assert "need until 8" in MachineLoads().solve(task, Budget()).reason


@pytest.mark.parametrize(("jobs", "rivals"), [(6, []), (80, ["time-indexed-flow"])])
def test_a_long_run_gives_way_to_the_flow_method_and_keeps_a_finite_estimate(jobs, rivals):
    task = task_of("P5||sum wC", [{"p": 40 + job, "w": 1 + job % 7} for job in range(jobs)])
    assert MachineLoads().gives_way_to(task) == rivals
    assert math.isfinite(MachineLoads().work(task))
