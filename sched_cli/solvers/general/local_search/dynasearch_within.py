"""Dynasearch: the best set of moves on one machine of which no two overlap.

Such moves do not affect each other, so their gains add up. The state is a number of first places, and a step adds
one job as it is, or a stretch whose end jobs swap, or one of which jumps over the rest (Congram, Potts and van de
Velde, 2002; Grosso, Della Croce and Tadei, 2004).
"""

from sched_cli.solvers.general.local_search.dynasearch_lanes import (
    COUNT,
    REACH,
    STALE_FROM,
    STALE_TO,
    TIME,
    Lanes,
    cost,
    least_shift_cost,
    own_cost,
    refresh,
    shift_cost,
)
from sched_cli.solvers.support.kernels.compiling import Array, Value, subroutine

_STAY, _SWAP, _TO_FRONT, _TO_BACK = range(4)
# The rows of the scratch table, by place.
_CHANGE, _FIRST, _MOVE, _ADVANCE = range(4)


@subroutine
def dynasearch(alarm: Array, lanes: Lanes, machine: int, table: Array, noise: Value) -> int:
    """Make the best set of moves around the stale places, and return the steps of work."""
    prices, sums, jobs, status = lanes.prices, lanes.sums, lanes.jobs, lanes.status
    stale_from, stale_to = status[machine, STALE_FROM], status[machine, STALE_TO]
    low, high = max(0, stale_from - REACH), min(status[machine, COUNT], stale_to + REACH)
    table[_CHANGE, low], steps = 0.0, 0
    for last in range(low, high):
        if alarm[0]:
            return steps
        job, end, job_cost = jobs[machine, last], sums[machine, last + 1, TIME], own_cost(sums, machine, last)
        length = lanes.length[machine, job]
        best, best_first, best_move = table[_CHANGE, last] - noise, last, _STAY
        # What it adds to delay the jobs from `first` on by this job, and to advance those after `first` by that one.
        delay = table[_ADVANCE, last] = 0.0
        for first in range(last - 1, max(low, last - REACH) - 1, -1):
            rival, rival_cost = jobs[machine, first], own_cost(sums, machine, first)
            rival_length = lanes.length[machine, rival]
            delay += cost(prices, rival, sums[machine, first + 1, TIME] + length) - rival_cost
            table[_ADVANCE, first] += cost(prices, job, end - rival_length) - job_cost
            in_front = cost(prices, job, sums[machine, first, TIME] + length) - job_cost
            at_back = cost(prices, rival, end) - rival_cost
            before = table[_CHANGE, first]
            if before + in_front + delay < best:
                best, best_first, best_move = before + in_front + delay, first, _TO_FRONT
            if before + at_back + table[_ADVANCE, first] < best:
                best, best_first, best_move = before + at_back + table[_ADVANCE, first], first, _TO_BACK
            swapped, shift = before + in_front + at_back, length - rival_length
            if swapped + least_shift_cost(sums, machine, first + 1, last, shift) < best and (
                first < stale_to and last >= stale_from
            ):
                swapped += shift_cost(lanes, machine, first + 1, last, shift)
                steps += 2 * (last - first)
                if swapped < best:
                    best, best_first, best_move = swapped, first, _SWAP
        steps += 8 * min(last - low, REACH) + 20
        table[_CHANGE, last + 1] = table[_CHANGE, last] if best_move == _STAY else best
        table[_FIRST, last], table[_MOVE, last] = best_first, best_move

    changed_from, changed_to, last = high, low, high - 1
    while last >= low:
        first, move = int(table[_FIRST, last]), table[_MOVE, last]
        if move != _STAY:
            changed_from, changed_to = first, max(changed_to, last + 1)
        if move == _SWAP:
            jobs[machine, first], jobs[machine, last] = jobs[machine, last], jobs[machine, first]
        else:
            for step in range(last - first):
                place = first + step if move == _TO_BACK else last - 1 - step
                jobs[machine, place], jobs[machine, place + 1] = jobs[machine, place + 1], jobs[machine, place]
        last = first - 1
    status[machine, STALE_FROM] = status[machine, STALE_TO] = 0
    if changed_from < changed_to:
        refresh(lanes, machine, changed_from, changed_to)
    return steps
