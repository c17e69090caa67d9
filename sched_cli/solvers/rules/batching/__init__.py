"""Rules for batching machines."""
