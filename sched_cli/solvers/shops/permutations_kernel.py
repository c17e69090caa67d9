"""Iterated greedy for the makespan of a permutation flow shop, with Taillard's (1990) test of all places at once."""

import math

from sched_cli.solvers.support.kernels import Array, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below, fraction

# The rows of `orders`, and of these the first two are entries of `values` too.
BEST, PRESENT, _TRIED, _TURNS = range(4)
_REMOVED = 4


@kernel
def iterate_greedy(
    alarm: Array, lengths: Array, orders: Array, values: Array, paths: Array, chance: Array, heat: float, steps: int
) -> None:
    """`lengths` is by job and machine, and `paths` is scratch."""
    jobs, order, turns = len(lengths), orders[_TRIED], orders[_TURNS]
    cost = 4 * lengths.size
    while steps > 0 and not alarm[0]:
        for place in range(jobs):
            order[place] = orders[PRESENT, place]
        removed, value = min(_REMOVED, jobs), 0
        for count in range(jobs, jobs - removed, -1):
            _to_end(order, below(chance, count), count)
        for count in range(jobs - removed, jobs):
            value = _insert(lengths, order, count, paths, chance)
        turn = futile = 0
        while futile < jobs and not alarm[0]:
            other = turn + below(chance, jobs - turn)
            turns[turn], turns[other] = turns[other], turns[turn]
            place = 0
            while order[place] != turns[turn]:
                place += 1
            _to_end(order, place, jobs)
            found = _insert(lengths, order, jobs - 1, paths, chance)
            futile, value, turn, steps = 0 if found < value else futile + 1, found, (turn + 1) % jobs, steps - cost
        for row in BEST, PRESENT:
            if value <= values[row] - (heat * math.log(fraction(chance)) if row == PRESENT else 1):
                values[row] = value
                for place in range(jobs):
                    orders[row, place] = order[place]


@subroutine
def _to_end(order: Array, place: int, count: int) -> None:
    """Of the first so many jobs, this one becomes the last."""
    job = order[place]
    for index in range(place, count - 1):
        order[index] = order[index + 1]
    order[count - 1] = job


@subroutine
def _insert(lengths: Array, order: Array, count: int, paths: Array, chance: Array) -> int:
    """Put the job that follows the first so many at a best place among them. Returns their makespan."""
    job, machines, heads, tails = order[count], lengths.shape[1], paths[0], paths[1]
    for machine in range(machines):
        tails[count, machine] = 0
    for place in range(count):
        early, late, end, tail = order[place], order[count - 1 - place], 0, 0
        for machine in range(machines):
            back = machines - 1 - machine
            heads[place + 1, machine] = end = max(end, heads[place, machine]) + lengths[early, machine]
            tails[count - 1 - place, back] = tail = max(tail, tails[count - place, back]) + lengths[late, back]
    least, best, ties = 0, 0, 0
    for place in range(count + 1):
        end = makespan = 0
        for machine in range(machines):
            end = max(end, heads[place, machine]) + lengths[job, machine]
            makespan = max(makespan, end + tails[place, machine])
        if not ties or makespan <= least:
            ties = ties + 1 if makespan == least else 1
            least, best = makespan, best if below(chance, ties) else place
    for place in range(count, best, -1):
        order[place] = order[place - 1]
    order[best] = job
    return least
