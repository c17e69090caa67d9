"""Exact linear programs and flows, for preemption and controllable times."""

from sched_cli.solvers.programming.linear.interval_flow import IntervalFlow
from sched_cli.solvers.programming.linear.interval_program import IntervalProgram
from sched_cli.solvers.programming.linear.searches import ConflictSearch, EventSearch

SOLVERS = (IntervalFlow(), IntervalProgram(), ConflictSearch(), EventSearch())
