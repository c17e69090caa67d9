"""The default strategy for hard problems, which joins local search, lower bounds and the exact methods."""
