"""An approximation scheme for the makespan of parallel batches on a few machines."""
