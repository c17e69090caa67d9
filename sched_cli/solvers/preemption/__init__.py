"""Algorithms for preemption and for controllable times, a file for each.

They share `conditions`, the three ways to a schedule (`timetables`, `interval_timetables`, `stretches`), and two
searches: `parametric_search` for a maximum, and `branch_and_bound` with its `dominance` rules for any criteria.
"""
