"""A solver that the user names either answers or is refused with its reason."""

import random

import pytest

from sched_cli.model.errors import UnsupportedError
from sched_cli.model.result import Method, Status
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.solving import solve_task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from tests.oracle import assert_exact, draw, task_of

TWO_JOBS = [{"agent": "A", "p": 2, "d": 3}, {"agent": "B", "p": 3, "d": 3}]
MODELS = ["1|CO", "1|CO", "1|ND", "1|CO, r_j", "1|CO, p-batch", "P2|CO"]
CRITERIA = ["Cmax", "Lmax", "sum C", "sum wC", "sum U", "sum T"]
GOALS = ["|2 {} + {}", "|P({}, {})", "|Lex({}, {})", "|P({}, {}, {})", ", {}<=Q|{} + {}", ", {}<=Q_A, {}<=Q_B|-"]


def test_a_trade_off_is_led_by_the_criterion_that_the_solver_can_minimise():
    result = solve_task(task_of("1|CO|Cmax^A + sum U^B", TWO_JOBS), SolveOptions(solver="late-jobs"), "two jobs")
    assert (result.status, result.objective) == (Status.OPTIMAL, 3)


def test_a_solver_that_could_not_start_a_bisection_is_refused():
    options = SolveOptions(solver="tardiness-decomposition")
    with pytest.raises(UnsupportedError, match="only one sum of completion times"):
        solve_task(task_of("1|CO|2 sum C^A + sum C^B", TWO_JOBS), options, "two jobs")


def test_a_special_algorithm_that_is_accepted_proves_the_optimum():
    solvers = [solver for solver in registry if solver.method.rank <= Method.PSEUDO_POLYNOMIAL.rank]
    rng, reduced = random.Random(0), 0
    for seed in range(50):
        criteria = [f"{rng.choice(CRITERIA)}^{agent}" for agent in "ABC"]
        task = draw(rng.choice(MODELS) + rng.choice(GOALS).format(*criteria), seed, jobs=3)
        for solver in solvers:
            if plan := next(Dispatch([solver]).plans(task, Budget()), None):
                assert_exact(solver, task, "interpreted")
                reduced += bool(plan.reductions)
    assert reduced > 15
