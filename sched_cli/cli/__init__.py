"""Internal: the command line, with a file for each command."""
