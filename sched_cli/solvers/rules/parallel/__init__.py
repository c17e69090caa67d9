"""Rules for parallel machines."""
