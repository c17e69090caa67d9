"""Algorithms for preemption and for controllable times."""
