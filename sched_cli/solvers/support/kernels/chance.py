"""Random numbers for kernels, by Marsaglia's xorshift. They are the same compiled and interpreted."""

from sched_cli.solvers.support.kernels import Array, inlined

STATES = 2**32


@inlined
def below(chance: Array, count: int) -> int:
    """One of 0 to count - 1. `chance[0]` is the state, which is never 0."""
    state: int = chance[0]
    state ^= (state << 13) & (STATES - 1)
    state ^= state >> 17
    state ^= (state << 5) & (STATES - 1)
    chance[0] = state
    return (state * count) >> 32


@inlined
def fraction(chance: Array) -> float:
    """Above 0 and at most 1."""
    return (below(chance, 2**30) + 1) / 2**30


@inlined
def distance(chance: Array, most: int) -> int:
    """One of 1 to `most`, and each order of magnitude about as often."""
    digits = 1
    while most >> digits:
        digits += 1
    return 1 + below(chance, min(most, 2 << below(chance, digits)))
