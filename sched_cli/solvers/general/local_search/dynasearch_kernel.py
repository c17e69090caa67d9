"""Kick, descend to a local optimum, and keep it or go back. A call takes up where the last one stopped."""

import math
from typing import NamedTuple

from sched_cli.solvers.general.local_search.dynasearch_moves import (
    CHANGED,
    COUNT,
    DEADLINE,
    FINE,
    REACH,
    STALE_FROM,
    STALE_TO,
    TIME,
    Lanes,
    dynasearch,
    exchange,
    machine_cost,
    redeal,
    refresh,
    trade,
)
from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below, fraction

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
