"""Flows, assignments and linear programs for jobs that may be interrupted or compressed."""
