"""Batching on a lattice: the jobs form a few chains whose order is known, and a state is a position in each."""

from sched_cli.solvers.labels.batching.backward.solver import BackwardBatches
from sched_cli.solvers.labels.batching.forward.solver import ForwardBatches
from sched_cli.solvers.labels.batching.late_jobs.solver import LateJobsInBoundedBatches
from sched_cli.solvers.labels.batching.loads.solver import RoundedLoads

SOLVERS = (BackwardBatches(), ForwardBatches(), LateJobsInBoundedBatches(), RoundedLoads())
