"""Quick lower bounds for P, Q and R machines. They hold whatever else restricts the schedule."""

from sched_cli.model.numbers import Number
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.conditions.criteria import is_makespan, sole_objective
from sched_cli.solvers.exact.parallel.load_bounds import load_bound
from sched_cli.solvers.grid import Grid, are_identical

_RELAXED = {Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}
_MACHINES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES}
_MOST_LENGTHS = 50_000


def makespan_bound(task: Task, budget: Budget) -> Number | None:
    if not _is_plain(task) or (measure := sole_objective(task)) is None or not is_makespan(measure):
        return None
    cost = next(iter(measure.costs.values()))
    grid = Grid(task)
    return cost.at(grid.time(min(grid.release[job] for job in measure.costs) + load_bound(grid, list(measure.costs))))


def _is_plain(task: Task) -> bool:
    lengths = len(task.ids) * (1 if are_identical(task) else task.machines)
    return (
        task.machines > 1
        and task.features <= _MACHINES | _RELAXED
        and lengths <= _MOST_LENGTHS
        and task.has_exact_times
    )
