"""Algorithms for flow, job and open shops."""
