"""The solver contract, the registry, the reductions, and a folder for each engine.

Asking a solver whether it fits imports neither numpy, numba nor ortools: a solver imports its kernel inside `solve`.
"""
