"""Moves between two machines."""

import math

from sched_cli.solvers.general.local_search.dynasearch_lanes import (
    COUNT,
    REACH,
    RISE,
    TIME,
    Lanes,
    cost,
    least_shift_cost,
    machine_cost,
    own_cost,
    refresh,
    relocate,
    shift_cost,
)
from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, subroutine

# The rows of a layer of states.
_SCORE, _COST, _FREE = range(3)  # _FREE + 1 is the other machine's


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
