"""Simulated annealing for every model without preemption, compression or shops."""
