"""Exact methods and lower bounds for parallel machines."""
