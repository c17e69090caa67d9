"""The best idle time for a fixed order on one machine (Garey, Tarjan and Wilfong, 1988). It runs exact or compiled."""

from sched_cli.timing import Value, subroutine
from sched_cli.timing.plant import Table

# The rows of a chain, which has a column for each operation in its order. An operation ends from EARLIEST to LATEST,
# and at least GAP after the one before it. Its cost has one slope BEFORE its DUE time and a slope of 0 or more AFTER
# it, which is no less. END is the answer, and the last two rows are scratch.
EARLIEST, LATEST, GAP, DUE, BEFORE, AFTER, END, _BEND, _STEEPNESS = range(9)
ROWS = _STEEPNESS + 1


@subroutine
def best_ends(chain: Table, count: int) -> None:
    """Fill in the ends of least total cost for so many operations. Where the two clash, EARLIEST beats LATEST.

    With the gaps taken out, the ends only need to rise. The least cost so far, as a function of the last end, is then
    convex and falls up to its last bend. The bends stand sorted, each with how much steeper it is to its left.
    """
    bends, offset, floor = 0, chain[GAP][0] * 0, chain[EARLIEST][0] - chain[GAP][0]
    for index in range(count):
        offset += chain[GAP][index]
        floor = max(floor, chain[EARLIEST][index] - offset)
        bends = _add_bend(chain, bends, chain[DUE][index] - offset, chain[AFTER][index] - chain[BEFORE][index])
        rise = chain[AFTER][index]
        while bends and rise >= chain[_STEEPNESS][bends - 1]:
            bends, rise = bends - 1, rise - chain[_STEEPNESS][bends - 1]
        if bends:
            chain[_STEEPNESS][bends - 1] -= rise
        ceiling, steepness = chain[LATEST][index] - offset, rise * 0
        while bends and chain[_BEND][bends - 1] > ceiling:
            bends, steepness = bends - 1, steepness + chain[_STEEPNESS][bends - 1]
        bends = _add_bend(chain, bends, ceiling, steepness)
        chain[END][index] = (max(floor, chain[_BEND][bends - 1]) if bends else floor) + offset
    for index in range(count - 1, 0, -1):
        chain[END][index - 1] = min(chain[END][index - 1], chain[END][index] - chain[GAP][index])


@subroutine
def _add_bend(chain: Table, bends: int, time: Value, steepness: Value) -> int:
    if steepness <= 0:
        return bends
    place = bends
    while place and chain[_BEND][place - 1] > time:
        chain[_BEND][place], chain[_STEEPNESS][place] = chain[_BEND][place - 1], chain[_STEEPNESS][place - 1]
        place -= 1
    chain[_BEND][place], chain[_STEEPNESS][place] = time, steepness
    return bends + 1
