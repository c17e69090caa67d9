"""Dynamic programs for one machine without batching, where sums compete."""
