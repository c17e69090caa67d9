"""The limits and the tuning values of CP-SAT."""


class Parameters:
    """Effort is in CP-SAT's deterministic seconds, each of which takes a few real ones."""

    # The tested range (see docs/benchmarks.md). Longer times and costs are rounded into it.
    largest_time = 2**40  # in ticks; the ranges of all variables must add up within 64 bits
    largest_cost = 2**50  # objectives and bounds come back as doubles
    largest_presolved = 2**26  # OR-Tools 9.15's presolve loses solutions once a sum reaches 2^31
    fewest_rounded_ticks = 2**24  # where times and costs are both long, they share the digits
    share_of_relaxation = 0.7  # of the time, where times that are rounded down may give no valid schedule

    # The size of a model. A choice is an operation on a machine, or a job in a batch.
    most_jobs = 3_000
    most_choices = 200_000
    bytes_per_choice = 4_000
    most_shop_jobs = 1_000  # with more, one propagation can take minutes and gigabytes, and heeds no limit
    most_jobs_for_strong_propagation = 15
    most_jobs_for_cliques = 130

    # Beside local search, larger tasks than these leave it no chance in the usual time.
    usual_seconds = 9
    most_operations = 250  # in a shop
    most_jobs_in_sequences, most_jobs_with_earliness = 19, 40  # the first is under changeovers or prmu

    # A minimum, which is sought in rounds.
    first_effort = 3.0
    growth = 8  # of the effort, from round to round
    steps_per_effort = 1e9  # as a heuristic counts them
    shop_trial = 0.15  # a short first round, so that an easy shop does not load the heuristic
    operations_in_full_trial = 100  # with more, that round is shorter
    trial = 0.03  # outside shops: the round that decides whether the heuristic goes first
    fewest_jobs_to_give_way = 40  # fewer are often proved by search alone, however weak the bound

    # A front.
    first_front_effort = 0.1
    front_growth = 1.25  # of the effort, after a run that proves nothing
    weight_octaves = 6  # over which the random weights of the criteria spread
