"""The contract for solvers in other packages, which name a `Solver` in the entry point group `schedsolve.solvers`."""

from sched_cli.model.cost import Cost, Deadline
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible, optimal
from sched_cli.timing.timetables import batch_timetable, timetable

__all__ = [
    "Budget",
    "Cost",
    "Deadline",
    "Feature",
    "Goal",
    "Limit",
    "Measure",
    "Method",
    "Outcome",
    "Piece",
    "Solver",
    "Task",
    "batch_timetable",
    "infeasible",
    "optimal",
    "timetable",
]
