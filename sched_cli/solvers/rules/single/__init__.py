"""Rules for one machine without batching."""
