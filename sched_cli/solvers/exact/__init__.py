"""Exact search for problems that have no fast method."""

from sched_cli.solvers.exact.carlier import Carlier, preemptive_bound
from sched_cli.solvers.exact.subsets import BoundedSubsets, SubsetSearch, lagrangian_bound
from sched_cli.solvers.exact.time_indexed import TimeIndexed

SOLVERS = (SubsetSearch(), Carlier(), TimeIndexed(), BoundedSubsets())
BOUNDS = (preemptive_bound, lagrangian_bound)
