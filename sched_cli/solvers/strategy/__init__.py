"""The default strategy for hard problems, which joins local search, lower bounds and the exact methods."""

from sched_cli.solvers.strategy.solver import Portfolio

SOLVERS = (Portfolio(),)
