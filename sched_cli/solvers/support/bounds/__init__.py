"""Quick lower bounds. Each names the features under which it holds, and gives nothing under any other."""

from sched_cli.model.task import Feature

# Under these one machine runs jobs of fixed lengths, so the Lagrangian bound holds.
FIXED_JOBS = frozenset({Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE, Feature.GROUPS, Feature.SETUPS})
