"""Exact methods and lower bounds for parallel machines and shops."""

from sched_cli.solvers.exact.parallel.bounds import makespan_bound
from sched_cli.solvers.exact.parallel.flow import TimeIndexedFlow
from sched_cli.solvers.exact.parallel.packing import MakespanPacking
from sched_cli.solvers.exact.parallel.shop_search import ShopSearch

SOLVERS = (MakespanPacking(), TimeIndexedFlow(), ShopSearch())
BOUNDS = (makespan_bound,)
