"""Exact methods and lower bounds for parallel machines."""

from sched_cli.solvers.exact.parallel.bounds import makespan_bound
from sched_cli.solvers.exact.parallel.flow import TimeIndexedFlow
from sched_cli.solvers.exact.parallel.packing import MakespanPacking

SOLVERS = (MakespanPacking(), TimeIndexedFlow())
BOUNDS = (makespan_bound,)
