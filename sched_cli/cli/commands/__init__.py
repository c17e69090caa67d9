"""The commands, each a function of its name whose docstring is its --help. A module is imported only when needed."""
