"""Dispatch rules: a good schedule at once, in plain Python."""
