"""Mathematical programming: assignment, and CP-SAT for every model with fixed times."""

from sched_cli.solvers.programming.assignment import PositionAssignment, SlotAssignment
from sched_cli.solvers.programming.cp_sat import CpSat

SOLVERS = (PositionAssignment(), SlotAssignment(), CpSat())
