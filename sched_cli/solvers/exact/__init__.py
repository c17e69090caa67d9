"""Exact search for problems that have no fast method."""
