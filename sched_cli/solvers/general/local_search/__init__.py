"""Heuristics: dispatch rules, then local search. Shops and preemption have their own; the rest serves all else."""
