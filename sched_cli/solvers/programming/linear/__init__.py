"""Exact linear programs and flows, for preemption and controllable times."""
