"""Mathematical programming: assignment, and CP-SAT for every model with fixed times."""
