"""Exact search for flow, job and open shops."""
