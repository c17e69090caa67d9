"""Batching on a lattice: the jobs form a few chains whose order is known, and a state is a position in each."""
