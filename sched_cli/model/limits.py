"""Limits on input, far above real use. Past one, input is refused at once."""

MAX_DIGITS = 1_000
MAX_EXPONENT = 1_000
MAX_MACHINES = 10_000
MAX_POWER = 100  # of a whole exponent in a formula
MAX_TIME_DIGITS = 100_000  # of an exact time that a formula can reach
