"""Exact methods and lower bounds for parallel machines and shops."""

from sched_cli.solvers.exact.parallel.shop_search import ShopSearch

SOLVERS = (ShopSearch(),)
