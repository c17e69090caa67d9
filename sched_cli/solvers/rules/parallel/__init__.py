"""Rules for parallel machines."""

from sched_cli.solvers.rules.parallel.equal_jobs import EqualJobs
from sched_cli.solvers.rules.parallel.spt_list import SptList

SOLVERS = (SptList(), EqualJobs())
