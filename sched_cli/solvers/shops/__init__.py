"""Flow, job and open shops: rules for two machines, a search for tiny shops, and the heuristics that CP-SAT runs."""

from sched_cli.solvers.shops.search import ShopSearch
from sched_cli.solvers.shops.two_machines import Johnson, OpenShopOfTwo

SOLVERS = (Johnson(), OpenShopOfTwo(), ShopSearch())
