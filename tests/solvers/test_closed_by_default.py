"""What nobody has named is refused."""

from dataclasses import replace
from enum import Enum

import pytest

from sched_cli.checker import check
from sched_cli.model.errors import InternalError
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from tests.oracle import draw


@pytest.mark.parametrize("problem", ["1||sum C", "P2|CO|P(Cmax^A, Cmax^B)", "J2||Lex(Cmax, sum C)", "1|r_j, pmtn|Lmax"])
def test_no_solver_and_no_reduction_takes_an_unknown_feature(problem):
    task = draw(problem, 0, jobs=3)
    assert any(Dispatch(registry).plans(task, Budget()))
    task = replace(task, features=task.features | {Enum("Future", "UNKNOWN").UNKNOWN})
    assert not any(Dispatch(registry).plans(task, Budget()))


def test_only_solvers_that_name_falling_costs_take_one():
    task = draw("1||sum E", 0, jobs=3)
    fitting = {solver for plan in Dispatch(registry).plans(task, Budget()) for solver in plan.solvers}
    assert fitting
    assert all(Feature.FALLING_COSTS in solver.handles for solver in fitting)


def test_the_checker_refuses_an_unknown_token():
    task = draw("1||sum C", 0, jobs=3)
    with pytest.raises(InternalError, match="night-work"):
        check(replace(task, problem=task.problem.with_scope("night-work", frozenset({None}))), [])
