"""Sums on parallel machines, as a flow of machines through time."""
