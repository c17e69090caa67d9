"""Heuristics for every model without preemption, compression or shops: dispatch rules, then local search."""

from sched_cli.solvers.local.solver import LocalSearch

SOLVERS = (LocalSearch(),)
