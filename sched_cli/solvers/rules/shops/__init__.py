"""Rules for flow, job and open shops."""
