"""Sums of costs on one machine, by shortest paths through time."""
