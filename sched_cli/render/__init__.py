"""Results as people and scripts read them. Nothing is imported here, so that JSON output never waits for rich."""
