"""Internal: what a problem, an instance, a schedule and a result are."""
