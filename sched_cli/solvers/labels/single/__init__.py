"""Dynamic programs for one machine without batching, where sums compete."""

from sched_cli.solvers.labels.single.chains import MergedChains
from sched_cli.solvers.labels.single.common_deadline import CommonDeadline
from sched_cli.solvers.labels.single.late_jobs import LateJobs
from sched_cli.solvers.labels.single.tardiness import TardinessDecomposition

SOLVERS = (LateJobs(), MergedChains(), TardinessDecomposition(), CommonDeadline())
