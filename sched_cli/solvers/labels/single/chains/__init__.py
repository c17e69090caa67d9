"""Sums of completion times and late jobs, by merging chains of jobs whose order is known."""
