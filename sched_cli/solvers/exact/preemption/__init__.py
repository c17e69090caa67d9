"""Exact searches for jobs that may be interrupted or compressed."""
