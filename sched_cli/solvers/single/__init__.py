"""Algorithms for one machine."""
