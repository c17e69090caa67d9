"""Exact search for problems that have no fast method."""

from sched_cli.solvers.exact.subsets import SubsetSearch

SOLVERS = (SubsetSearch(),)
