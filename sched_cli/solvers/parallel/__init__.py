"""Algorithms for identical, uniform and unrelated machines."""
