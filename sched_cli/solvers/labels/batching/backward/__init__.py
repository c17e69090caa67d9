"""Unbounded batches with fixed times, built from the last job to the first."""
