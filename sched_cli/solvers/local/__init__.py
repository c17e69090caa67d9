"""Heuristics for every model without preemption, compression or shops: dispatch rules, then local search."""
