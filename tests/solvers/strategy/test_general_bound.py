import pytest

from sched_cli.model.numbers import at_most
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.strategy.general_bound import GeneralBound
from sched_cli.solvers.strategy.relaxations import relax
from tests.oracle import draw, optimum
from tests.solvers.local.models import MINIMA


@pytest.mark.parametrize("problem", [*MINIMA, "Q3||sum wC", "Q2|p-batch, b<n, size_j|sum wF", "R2|r_j|fmax"])
def test_no_bound_is_above_the_optimum(problem):
    for seed in range(8):
        task = draw(problem, seed, jobs=4)
        if (best := optimum(task)) is not None:
            relaxed = relax(task, Budget())
            assert not relaxed.proved
            assert at_most(relaxed.bound, best)
            assert at_most(sum(map(GeneralBound(task).of, task.merged_objectives)), best)


@pytest.mark.parametrize("problem", ["1||sum wC", "1||Lmax", "1||Cmax"])
def test_it_is_the_optimum_where_nothing_was_relaxed(problem):
    for seed in range(8):
        task = draw(problem, seed, jobs=5)
        assert GeneralBound(task).of(task.objectives[0]) == optimum(task)
