"""Rules for parallel machines and shops."""

from sched_cli.solvers.rules.parallel.equal_jobs import EqualJobs
from sched_cli.solvers.rules.parallel.spt_list import SptList
from sched_cli.solvers.rules.parallel.two_machine_shops import Johnson, OpenShopOfTwo

SOLVERS = (SptList(), EqualJobs(), Johnson(), OpenShopOfTwo())
