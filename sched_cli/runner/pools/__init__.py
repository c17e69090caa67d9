"""Many instances at a time, on processes or on a cluster."""
