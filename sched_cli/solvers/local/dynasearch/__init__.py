"""Iterated local search with very large neighbourhoods, for a sum of convex costs and fixed times."""
