"""Internal: from an instance to a checked result, and many instances on cores or a cluster."""
