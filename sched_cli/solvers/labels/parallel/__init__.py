"""Labels whose coordinates are the loads of parallel machines."""

from sched_cli.solvers.labels.parallel.loads import MachineLoads
from sched_cli.solvers.labels.parallel.rounding import RoundedLoads

SOLVERS = (MachineLoads(), RoundedLoads())
