"""Rules for parallel machines and shops."""
