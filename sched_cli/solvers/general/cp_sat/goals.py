"""Chooses the model for a task's machines and the search for its goal."""

from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.general.cp_sat.batches import Batching
from sched_cli.solvers.general.cp_sat.criteria import state_limits
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.front import find_front
from sched_cli.solvers.general.cp_sat.minimum import Minimum
from sched_cli.solvers.general.cp_sat.sequences import Groups, Loads, Pool, Sequences
from sched_cli.solvers.general.cp_sat.shops import Shop
from sched_cli.solvers.support.conditions.criteria import makespan_jobs
from sched_cli.solvers.support.grid import Grid


def solve(task: Task, budget: Budget, known: list[Schedule]) -> Outcome:
    """The known schedules keep the limits."""
    formulation = _formulation(Grid(task), budget)
    state_limits(formulation)
    return find_front(formulation, known) if task.goal is Goal.FRONT else Minimum(formulation, known).solve()


def _formulation(grid: Grid, budget: Budget) -> Formulation:
    task = grid.task
    if Feature.SHOP in task.features:
        return Shop(grid, budget)
    if task.batches:
        return Batching(grid, budget)
    if task.group is not None:
        return Groups(grid, budget)
    if not task.features & {Feature.RELEASES, Feature.PRECEDENCE} and len(makespan_jobs(task) or ()) == len(task.ids):
        return Loads(grid, budget)
    is_pool = grid.are_identical and grid.machines > 1 and all(task.times.base)
    return Pool(grid, budget) if is_pool else Sequences(grid, budget)
