"""Unbounded parallel batches with any costs, built from the first batch to the last."""
