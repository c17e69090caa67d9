"""Methods for any machine model: the portfolio, local search, the search over subsets and CP-SAT."""
