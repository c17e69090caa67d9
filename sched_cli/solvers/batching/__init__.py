"""Algorithms for serial and parallel batches."""
