"""A dynamic program laid out as a graph, so that one search serves any sums, limits and goal."""
