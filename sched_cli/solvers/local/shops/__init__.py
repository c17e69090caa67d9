"""Heuristics for flow, job and open shops, which give CP-SAT a schedule to start from."""
