"""From an instance to a checked result. `judging` serves `check`, and `pools` runs many instances at a time."""
