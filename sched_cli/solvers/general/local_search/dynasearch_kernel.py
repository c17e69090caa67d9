"""Iterated dynasearch: kick, descend by moves that running sums price, and keep the local optimum or go back.

Dynasearch finds the best set of moves on one machine of which no two overlap.
Such moves do not affect each other, so their gains add up. The state is a number of first places, and a step adds
one job as it is, or a stretch whose end jobs swap, or one of which jumps over the rest (Congram, Potts and van de
Velde, 2002; Grosso, Della Croce and Tadei, 2004).
"""

import math
from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below, fraction

# A job that ends at t costs SLOPE t + WEIGHT max(0, t - DUE) + FINE max(0, t - DEADLINE).
SLOPE, WEIGHT, DUE, FINE, DEADLINE = range(5)
# Running sums over the jobs before a place. RISE adds up the slopes of their costs.
TIME, COST, RISE = range(3)
# A machine's number of jobs, when it last changed, and the places that dynasearch has yet to see.
COUNT, CHANGED, STALE_FROM, STALE_TO = range(4)

# How many places apart the jobs of one move may be.
REACH = 1_000

_STAY, _SWAP, _TO_FRONT, _TO_BACK = range(4)
# The rows of the scratch table, by place.
_CHANGE, _FIRST, _MOVE, _ADVANCE = range(4)

# The rows of a layer of states.
_SCORE, _COST, _FREE = range(3)  # _FREE + 1 is the other machine's


class Lanes(NamedTuple):
    prices: Array  # by job
    length: Array  # by machine and job
    jobs: Array  # by machine and place
    sums: Array  # by machine and place
    status: Array  # by machine
    clock: Array  # counts changes


@inlined
def cost(prices: Array, job: int, time: Value) -> Value:
    tardiness, overrun = max(0.0, time - prices[job, DUE]), max(0.0, time - prices[job, DEADLINE])
    return prices[job, SLOPE] * time + prices[job, WEIGHT] * tardiness + prices[job, FINE] * overrun


@inlined
def own_cost(sums: Array, machine: int, place: int) -> Value:
    return sums[machine, place + 1, COST] - sums[machine, place, COST]


@inlined
def least_shift_cost(sums: Array, machine: int, low: int, high: int, shift: Value) -> Value:
    """A lower bound on `shift_cost`, since costs are convex."""
    return shift * (sums[machine, high, RISE] - sums[machine, low, RISE])


@inlined
def shift_cost(lanes: Lanes, machine: int, low: int, high: int, shift: Value) -> Value:
    """What it adds to delay the jobs from `low` up to `high` by so much."""
    total = lanes.sums[machine, low, COST] - lanes.sums[machine, high, COST]
    for place in range(low, high):
        total += cost(lanes.prices, lanes.jobs[machine, place], lanes.sums[machine, place + 1, TIME] + shift)
    return total


@subroutine
def refresh(lanes: Lanes, machine: int, low: int, high: int) -> None:
    """Take note that the jobs from `low` up to `high` have other places or times."""
    prices, sums, status = lanes.prices, lanes.sums, lanes.status
    for place in range(low, status[machine, COUNT]):
        job = lanes.jobs[machine, place]
        time = sums[machine, place, TIME] + lanes.length[machine, job]
        rise = prices[job, SLOPE] + prices[job, WEIGHT] * (time > prices[job, DUE])
        rise += prices[job, FINE] * (time > prices[job, DEADLINE])
        sums[machine, place + 1, TIME] = time
        sums[machine, place + 1, COST] = sums[machine, place, COST] + cost(prices, job, time)
        sums[machine, place + 1, RISE] = sums[machine, place, RISE] + rise
    lanes.clock[0] += 1
    status[machine, CHANGED] = lanes.clock[0]
    if status[machine, STALE_FROM] < status[machine, STALE_TO]:
        low, high = min(low, status[machine, STALE_FROM]), max(high, status[machine, STALE_TO])
    status[machine, STALE_FROM], status[machine, STALE_TO] = low, high


@inlined
def machine_cost(lanes: Lanes, machine: int) -> Value:
    return lanes.sums[machine, lanes.status[machine, COUNT], COST]


@subroutine
def relocate(lanes: Lanes, machine: int, place: int, other: int, other_place: int) -> None:
    """Take a job out, and put it in so that it has the other place."""
    jobs, status, job = lanes.jobs, lanes.status, lanes.jobs[machine, place]
    status[machine, COUNT] -= 1
    for index in range(place, status[machine, COUNT]):
        jobs[machine, index] = jobs[machine, index + 1]
    for index in range(status[other, COUNT], other_place, -1):
        jobs[other, index] = jobs[other, index - 1]
    jobs[other, other_place] = job
    status[other, COUNT] += 1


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


@subroutine
def trade(lanes: Lanes, machine: int, other: int, noise: Value) -> int:
    """Make the best swap of two jobs or move of one to the other machine, and return the steps of work."""
    prices, sums, jobs = lanes.prices, lanes.sums, lanes.jobs
    count, other_count = lanes.status[machine, COUNT], lanes.status[other, COUNT]
    best, best_place, best_target, is_swap, steps = -noise, -1, -1, False, 0
    for place in range(count):
        job, begin, job_cost = jobs[machine, place], sums[machine, place, TIME], own_cost(sums, machine, place)
        length, length_there = lanes.length[machine, job], lanes.length[other, job]
        removal = shift_cost(lanes, machine, place + 1, count, -length)
        centre = place * other_count // count
        for target in range(max(0, centre - REACH), min(other_count, centre + REACH) + 1):
            arrival = cost(prices, job, sums[other, target, TIME] + length_there) - job_cost
            if arrival + removal + least_shift_cost(sums, other, target, other_count, length_there) < best:
                change = arrival + removal + shift_cost(lanes, other, target, other_count, length_there)
                steps += 2 * (other_count - target)
                if change < best:
                    best, best_place, best_target, is_swap = change, place, target, False
            if target == other_count or machine > other:
                continue
            rival = jobs[other, target]
            shift, other_shift = lanes.length[machine, rival] - length, length_there - lanes.length[other, rival]
            change = arrival + cost(prices, rival, begin + length + shift) - own_cost(sums, other, target)
            least = least_shift_cost(sums, other, target + 1, other_count, other_shift)
            if change + least + least_shift_cost(sums, machine, place + 1, count, shift) < best:
                change += shift_cost(lanes, machine, place + 1, count, shift)
                change += shift_cost(lanes, other, target + 1, other_count, other_shift)
                steps += 2 * (count - place + other_count - target)
                if change < best:
                    best, best_place, best_target, is_swap = change, place, target, True
        steps += 2 * (count - place) + 6 * min(other_count, 2 * REACH) + 20
    if best_place >= 0:
        exchange(lanes, machine, best_place, other, best_target, is_swap)
    return steps


@subroutine
def exchange(lanes: Lanes, machine: int, place: int, other: int, target: int, is_swap: bool) -> None:
    if is_swap:
        lanes.jobs[machine, place], lanes.jobs[other, target] = lanes.jobs[other, target], lanes.jobs[machine, place]
    else:
        relocate(lanes, machine, place, other, target)
    if machine == other:
        refresh(lanes, machine, min(place, target), max(place, target) + 1)
    else:
        refresh(lanes, machine, place, lanes.status[machine, COUNT])
        refresh(lanes, other, target, lanes.status[other, COUNT])


@subroutine
def redeal(
    lanes: Lanes, machine: int, other: int, layers: Array, trail: Array, width: Value, lean: Value, noise: Value
) -> int:
    """Merge two machines' jobs into one order, deal them out again in the best way, and return the steps of work.

    The state is how far one machine is ahead of the other, in buckets of this width around the present schedule, and
    a step gives the next job to either. Where two deals fall into one bucket, the better is kept, so on identical
    machines with whole times and a width of 1 nothing within the buckets is lost. That takes in every swap, move
    and exchange of tails that keeps the order, all at once.
    """
    prices, sums, jobs = lanes.prices, lanes.sums, lanes.jobs
    count, other_count = lanes.status[machine, COUNT], lanes.status[other, COUNT]
    buckets = layers.shape[1]
    for bucket in range(buckets):
        layers[0, bucket, _SCORE] = math.inf
    layers[0, 0, _SCORE] = layers[0, 0, _COST] = 0.0
    layers[0, 0, _FREE] = layers[0, 0, _FREE + 1] = sums[machine, 0, TIME]
    place = target = 0
    for step in range(count + other_count):
        if target == other_count or (place < count and _goes_first(sums, machine, place, other, target, lean)):
            job, place = jobs[machine, place], place + 1
        else:
            job, target = jobs[other, target], target + 1
        trail[step, buckets], old, new = job, step % 2, 1 - step % 2
        lowest = sums[machine, place, TIME] - sums[other, target, TIME] - width * (buckets // 2 + 0.5)
        # The price of a unit of time on either machine, for the jobs that are still to come.
        rise = sums[machine, count, RISE] - sums[machine, place, RISE]
        rise = (rise + sums[other, other_count, RISE] - sums[other, target, RISE]) / 2
        length, other_length = lanes.length[machine, job], lanes.length[other, job]
        for bucket in range(buckets):
            layers[new, bucket, _SCORE] = math.inf
        for bucket in range(buckets):
            if layers[old, bucket, _SCORE] == math.inf:
                continue
            for side in range(2):
                free = layers[old, bucket, _FREE] + (0.0 if side else length)
                other_free = layers[old, bucket, _FREE + 1] + (other_length if side else 0.0)
                offset = (free - other_free - lowest) * (1 / width)
                if 0 <= offset < buckets:
                    total = layers[old, bucket, _COST] + cost(prices, job, other_free if side else free)
                    score, into = total + rise * (free + other_free), int(offset)
                    if score < layers[new, into, _SCORE]:
                        layers[new, into, _SCORE], layers[new, into, _COST] = score, total
                        layers[new, into, _FREE], layers[new, into, _FREE + 1] = free, other_free
                        trail[step, into] = 2 * bucket + side

    best, best_bucket = machine_cost(lanes, machine) + machine_cost(lanes, other) - noise, -1
    for bucket in range(buckets):
        if layers[(count + other_count) % 2, bucket, _SCORE] < best:
            best, best_bucket = layers[(count + other_count) % 2, bucket, _SCORE], bucket
    if best_bucket >= 0:
        _deal(lanes, machine, other, trail, best_bucket)
    return int(8 * buckets * (count + other_count))


@inlined
def _goes_first(sums: Array, machine: int, place: int, other: int, target: int, lean: Value) -> bool:
    """By Smith's ratio if `lean` is negative and both costs rise; otherwise by that part of the way through each."""
    length = sums[machine, place + 1, TIME] - sums[machine, place, TIME]
    other_length = sums[other, target + 1, TIME] - sums[other, target, TIME]
    rise = sums[machine, place + 1, RISE] - sums[machine, place, RISE]
    other_rise = sums[other, target + 1, RISE] - sums[other, target, RISE]
    if lean < 0 and rise > 0 and other_rise > 0:
        return bool(rise * other_length >= other_rise * length)
    return bool(sums[machine, place, TIME] + abs(lean) * length <= sums[other, target, TIME] + abs(lean) * other_length)


@inlined
def _deal(lanes: Lanes, machine: int, other: int, trail: Array, bucket: int) -> None:
    status, steps = lanes.status, lanes.status[machine, COUNT] + lanes.status[other, COUNT]
    for step in range(steps - 1, -1, -1):
        bucket, trail[step, 0] = trail[step, bucket] // 2, trail[step, bucket] % 2
    status[machine, COUNT] = status[other, COUNT] = 0
    for step in range(steps):
        taker = other if trail[step, 0] else machine
        lanes.jobs[taker, status[taker, COUNT]] = trail[step, trail.shape[1] - 1]
        status[taker, COUNT] += 1
    for taker in (machine, other):
        refresh(lanes, taker, 0, status[taker, COUNT])


# The lineups that are kept. Each machine's row ends with its number of jobs.
ACCEPTED, BEST = range(2)
# The entries of `Memory.dials`. The accepted value includes the fines for missed deadlines.
BEST_VALUE, ACCEPTED_VALUE, TEMPERATURE, BUCKET_WIDTH, USUAL_FINE = range(5)
_TRADE, _REDEAL = range(2)

_NOISE = 1e-12
_SHARE_KEPT = 0.1
_COOLING = 0.1
# While the accepted lineup misses a deadline, all fines rise to a firm level, and those of the late jobs rise beyond.
_RISE, _OWN_RISE, _FALL, _SLOW_FALL = 1.2, 1.5, 0.9, 0.985
_LEAST_FINE, FIRM_FINE, _GREATEST_FINE = 0.1, 20, 1e6  # times the usual one
_MOST_KICKS = 5
_MOST_JOBS_TO_TRADE = 400  # among more, one move at a time gains too little for its price


class Memory(NamedTuple):
    lineups: Array
    dials: Array
    seen: Array  # by neighbourhood and two machines: when it last had nothing to offer
    chance: Array
    table: Array  # scratch, like the rest
    layers: Array
    trail: Array


@kernel
def iterate_dynasearch(alarm: Array, lanes: Lanes, memory: Memory, steps: int) -> None:
    dials, status, spent = memory.dials, lanes.status, 0
    while spent < steps and not alarm[0]:
        value, is_late = _worth(lanes)
        if not is_late and value < dials[BEST_VALUE]:
            dials[BEST_VALUE] = value
            _save(lanes, memory.lineups[BEST])
        noise = _NOISE * abs(value) + 1e-300
        before = lanes.clock[0]
        spent += 2 * len(lanes.prices) + 100
        for machine in range(len(status)):
            if status[machine, STALE_FROM] < status[machine, STALE_TO]:
                spent += dynasearch(alarm, lanes, machine, memory.table, noise)
        for neighbourhood in (_TRADE, _REDEAL):
            if lanes.clock[0] == before:
                spent += _visit_pairs(alarm, lanes, memory, neighbourhood, noise)
        if lanes.clock[0] == before:
            _keep_or_go_back(lanes, memory, value, noise)
            _kick(lanes, memory.chance)


@inlined
def _visit_pairs(alarm: Array, lanes: Lanes, memory: Memory, neighbourhood: int, noise: Value) -> int:
    status, seen, spent = lanes.status, memory.seen, 0
    for machine in range(len(status)):
        for other in range(len(status) if neighbourhood == _TRADE else machine):
            changed = max(status[machine, CHANGED], status[other, CHANGED])
            if machine == other or seen[neighbourhood, machine, other] >= changed or alarm[0]:
                continue
            seen[neighbourhood, machine, other] = lanes.clock[0]
            if neighbourhood == _REDEAL:
                width, lean = memory.dials[BUCKET_WIDTH], 2 * fraction(memory.chance) - 1
                spent += redeal(lanes, machine, other, memory.layers, memory.trail, width, lean, noise)
            elif status[machine, COUNT] + status[other, COUNT] <= _MOST_JOBS_TO_TRADE:
                spent += trade(lanes, machine, other, noise)
    return spent


@subroutine
def _keep_or_go_back(lanes: Lanes, memory: Memory, value: Value, noise: Value) -> None:
    """The temperature is steered so that a steady share of the worse local optima is kept."""
    dials, status = memory.dials, lanes.status
    loss = value - dials[ACCEPTED_VALUE]
    is_kept = loss <= noise - dials[TEMPERATURE] * math.log(fraction(memory.chance))
    if loss > noise:
        dials[TEMPERATURE] *= 1 + _COOLING * (_SHARE_KEPT - is_kept)
    if is_kept:
        _save(lanes, memory.lineups[ACCEPTED])
    else:
        for machine in range(len(status)):
            status[machine, COUNT] = memory.lineups[ACCEPTED, machine, len(lanes.prices)]
            for place in range(status[machine, COUNT]):
                lanes.jobs[machine, place] = memory.lineups[ACCEPTED, machine, place]
    is_late = False
    for machine in range(len(status)):
        is_late |= _fine_late_jobs(lanes, machine)
    usual, prices = dials[USUAL_FINE], lanes.prices
    for job in range(len(prices)):
        fine = prices[job, FINE] * (_SLOW_FALL if is_late else _FALL)
        if is_late:
            fine = max(fine, min(prices[job, FINE] * _RISE, FIRM_FINE * usual))
        prices[job, FINE] = min(max(fine, _LEAST_FINE * usual), _GREATEST_FINE * usual)
    dials[ACCEPTED_VALUE] = 0.0
    for machine in range(len(status)):
        refresh(lanes, machine, 0, status[machine, COUNT])
        dials[ACCEPTED_VALUE] += machine_cost(lanes, machine)
        if not is_late:  # still a local optimum
            status[machine, CHANGED] = status[machine, STALE_TO] = 0


@subroutine
def _fine_late_jobs(lanes: Lanes, machine: int) -> bool:
    """Raise the fines of the jobs that miss their deadlines, so that others make way; say whether there are any."""
    time, is_late = lanes.sums[machine, 0, TIME], False
    for place in range(lanes.status[machine, COUNT]):
        job = lanes.jobs[machine, place]
        time += lanes.length[machine, job]
        if time > lanes.prices[job, DEADLINE]:
            lanes.prices[job, FINE] *= _OWN_RISE
            is_late = True
    return is_late


@subroutine
def _kick(lanes: Lanes, chance: Array) -> None:
    """A few random swaps and moves, all in one part of the schedule."""
    status, part = lanes.status, fraction(chance)
    for _ in range(1 + below(chance, _MOST_KICKS)):
        machine, other = below(chance, len(status)), below(chance, len(status))
        count, other_count = status[machine, COUNT], status[other, COUNT]
        if count:
            is_swap = other_count > 0 and below(chance, 2) == 0
            room = other_count + (machine != other and not is_swap)
            exchange(lanes, machine, _place_near(chance, part, count), other, _place_near(chance, part, room), is_swap)


@inlined
def _place_near(chance: Array, part: float, places: int) -> int:
    window = min(places, REACH)
    low = min(max(0, int(part * places) - window // 2), places - window)
    return low + below(chance, window)


@inlined
def _worth(lanes: Lanes) -> tuple[Value, bool]:
    """The total cost, and whether any job misses its deadline."""
    total, is_late = 0.0, False
    for machine in range(len(lanes.status)):
        total += machine_cost(lanes, machine)
        for place in range(lanes.status[machine, COUNT]):
            is_late |= lanes.sums[machine, place + 1, TIME] > lanes.prices[lanes.jobs[machine, place], DEADLINE]
    return total, is_late


@subroutine
def _save(lanes: Lanes, lineup: Array) -> None:
    for machine in range(len(lanes.status)):
        lineup[machine, len(lanes.prices)] = lanes.status[machine, COUNT]
        for place in range(lanes.status[machine, COUNT]):
            lineup[machine, place] = lanes.jobs[machine, place]
