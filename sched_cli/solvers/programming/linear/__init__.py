"""Exact linear programming, for preemption and controllable times."""

from sched_cli.solvers.programming.linear.interval_program import IntervalProgram
from sched_cli.solvers.programming.linear.searches import ConflictSearch, EventSearch

SOLVERS = (IntervalProgram(), ConflictSearch(), EventSearch())
