"""Late jobs of any number of agents, by a table over what each of them loses."""
