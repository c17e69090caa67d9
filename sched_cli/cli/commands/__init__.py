"""A module for each command. The docstring of its `command` is its --help."""
