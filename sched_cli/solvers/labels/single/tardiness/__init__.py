"""Total tardiness, by Lawler's decomposition."""
