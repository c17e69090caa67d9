"""Quick lower bounds, which the strategy holds against local search and the exact methods prune with."""
