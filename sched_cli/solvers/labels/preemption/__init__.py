"""Dynamic programs for jobs that may be interrupted."""
