"""Known answers, the class of the method, the number of pieces, and what is left when time runs out."""

import subprocess
import sys
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

import pytest

from sched_cli.model.result import Method
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from tests.oracle import checked_values, draw, task_of, value_of

X, X_A = "p_j=p_j-x_j", "p_j^A=p_j-x_j"


def solved(task):
    outcome = Dispatch(registry).solve(task, Budget())
    assert outcome.proved
    return outcome


def minimum(problem, jobs, **keys):
    task = task_of(problem, jobs, **keys)
    return value_of(task, solved(task).schedules)


def test_no_job_of_another_agent_runs_while_one_agent_fills_the_machines():
    jobs = [{"p": [1, 1], "agent": "B"}, {"p": [1, 1], "agent": "B"}, {"p": [2, 2], "agent": "A"}]
    assert minimum("R2|IN, pmtn, Cmax^B<=1|Cmax^A", jobs) == 3


def test_a_job_with_a_deadline_may_have_to_run_before_a_release():
    jobs = [{"p": 1, "r": 2, "d": 3, "agent": "A"}, {"p": 1, "r": 0, "d": 3, "agent": "B"}]
    assert minimum("1|CO, r_j, pmtn, Lmax^B<=0|sum U^A", jobs) == 0


def test_a_job_of_length_0_interrupts_only_a_job_that_allows_it():
    jobs = [{"p": 0, "r": 1, "agent": "A"}, {"p": 3, "r": 0, "agent": "B"}]
    assert minimum("1|CO, r_j, pmtn, Cmax^B<=3|Cmax^A", jobs) == 1
    assert minimum("1|CO, r_j, pmtn^A, Cmax^B<=3|Cmax^A", jobs) == 3


def test_a_job_compressed_to_nothing_waits_for_one_that_stays_whole():
    jobs = [{"p": 2, "r": 1, "c": 0, "agent": "A"}, {"p": 3, "r": 0, "agent": "B"}]
    assert minimum(f"1|CO, {X_A}, r_j, pmtn^A, Cmax^B<=3|Cmax^A + sum cx^A", jobs) == 3


def test_the_minimum_is_exact():
    assert minimum("Q2|pmtn|Cmax", [{"p": 10**30}] * 2, speeds=[1, 2]) == Fraction(2 * 10**30, 3)


@pytest.mark.parametrize(
    "problem",
    [
        "1|ND, r_j, pmtn, prec, fmax^B<=Q|fmax^A",
        "1|CO, r_j, pmtn, fmax^B<=Q|sum U^A",
        "Q3|CO, pmtn|Lex(Lmax^A, fmax^B)",
        "P2|CO, pmtn, fmax^B<=Q|sum C^A",
        "R3|IN, r_j, pmtn, Cmax^B<=Q|Lmax^A",
        "O3|pmtn|Cmax",
        f"1|CO, {X_A}, r_j, deadline_j, pmtn, fmax^B<=Q|sum cx^A",
        f"1|CO, {X_A}, agr^X(p,c), pmtn^A, fmax^B<=Q|sum C^A + sum cx^A",
        f"P2|{X}|sum C + sum cx",
        f"1|{X}|Tmax + sum cx",
    ],
)
def test_easy_problems_get_a_polynomial_method(problem):
    task = draw(problem, 0, 20, tightness=0.5, times=(1, 20))
    outcome = solved(task)
    assert outcome.method is Method.POLYNOMIAL
    checked_values(task, outcome.schedules[0])


@pytest.mark.parametrize(
    ("problem", "most_cuts"),
    [("P4|pmtn|Cmax", 3), ("P3|pmtn|Lmax", 29), ("1|r_j, pmtn|Lmax", 29), ("R3|pmtn|Cmax", 12)],
)
def test_schedules_have_few_pieces(problem, most_cuts):
    for seed in range(5):
        assert len(solved(draw(problem, seed, 30)).schedules[0]) <= 30 + most_cuts


@dataclass(frozen=True)
class CountedBudget(Budget):
    """It is spent after so many looks at it."""

    looks: int = 0
    taken: count = field(default_factory=count)

    def remaining(self):
        return float(next(self.taken) < self.looks)


@pytest.mark.parametrize(
    ("name", "problem", "jobs"),
    [
        ("staircase", "P2|pmtn|fmax", 8),
        ("preemptive-lp", f"1|{X}|Tmax + sum cx", 5),
        ("cheapest-compression", f"1|{X}, r_j, deadline_j, pmtn|sum cx", 8),
        ("all-or-nothing", f"1|{X}|sum wC + 9 sum cx", 12),
        ("compression-search", f"1|{X}, r_j|sum wC + sum cx", 5),
        ("preemptive-search", "R2|pmtn|sum wC", 4),
        ("preemptive-portfolio", "P2|r_j, pmtn|sum wT", 4),
    ],
)
def test_a_solver_that_is_stopped_claims_no_more_than_it_knows(name, problem, jobs):
    dispatch = Dispatch([registry.named(name)])
    for seed in range(3):
        task = draw(problem, seed, jobs, tightness=0.3, times=(1, 20))
        wanted = value_of(task, dispatch.solve(task, Budget()).schedules)
        for looks in (2, 4, 8, 16, 32, 64, 128, 256):
            outcome = dispatch.solve(task, CountedBudget(looks=looks))
            found = value_of(task, outcome.schedules)
            assert found == wanted or not outcome.proved
            assert outcome.bound is None or outcome.bound <= wanted


@pytest.mark.parametrize("problem", ["P3|r_j, pmtn|sum C", f"P2|{X}, r_j|sum C + sum cx", "J3|pmtn|Cmax"])
def test_a_large_hard_problem_gets_a_schedule_and_a_bound(problem):
    task = draw(problem, 0, 70, times=(1, 20), start=0)
    outcome = Dispatch(registry).solve(task, Budget(epsilon=9))
    assert 0 < outcome.bound <= value_of(task, outcome.schedules) <= 10 * outcome.bound


def test_a_small_linear_program_loads_neither_or_tools_nor_numba():
    script = (
        "import sys, sched_cli; "
        "result = sched_cli.solve({'problem': 'R2|pmtn|Cmax', 'jobs': [{'p': [1, 2]}, {'p': [2, 4]}]}); "
        "print(result.solver, {'ortools', 'numba'} & sys.modules.keys())"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed == "preemptive-lp set()\n"
