"""Exact methods and lower bounds for one machine."""
