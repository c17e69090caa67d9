"""From a solver's decisions, such as an order or priorities, to a schedule with times."""
