"""Local search for jobs that may be interrupted or compressed."""
