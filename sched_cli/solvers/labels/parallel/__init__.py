"""Labels whose coordinates are the loads of parallel machines."""
