"""Limits on input, far above real use. Past one, input is refused at once."""

MAX_DIGITS = 1_000
MAX_EXPONENT = 1_000
MAX_MACHINES = 10_000
MAX_NESTED_AGENTS = 1_000  # under IN, where each is listed with all before it
MAX_RANGED_AGENTS = 1_000  # that K can stand for
MAX_TIME_DIGITS = 100_000  # of an exact time that a formula can reach
MAX_RESULT_DIGITS = 2 * MAX_TIME_DIGITS  # of a number in a result file
MAX_INSTANCE_BYTES = 256 * 2**20  # of one instance; a stream of them has no limit
MAX_JOBS = 2_000_000
MAX_SETUP_PAIRS = 25_000_000  # of jobs or families, over all machines
MAX_BREAKS = 100_000  # of one machine
MAX_RESOURCES = 1_000
MAX_RESOURCE_UNITS = 10**12  # of a capacity, in the unit of which all its needs are multiples
MAX_NESTING = 32
MAX_ALIAS_VALUES = 1_000_000  # that YAML aliases may add
MAX_ALIAS_RATIO = 20  # and so many more for each value that is written out
MAX_TABLE_CELLS = 50_000_000
MAX_WORKBOOK_BYTES = 2**30  # unpacked
