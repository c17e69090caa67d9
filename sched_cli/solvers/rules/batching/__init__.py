"""Rules for batching machines."""

from sched_cli.solvers.rules.batching.full_batches import FullBatches

SOLVERS = (FullBatches(),)
