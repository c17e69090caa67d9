"""The machines' sequences, with running sums that price a move in constant time."""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, subroutine

# A job that ends at t costs SLOPE t + WEIGHT max(0, t - DUE) + FINE max(0, t - DEADLINE).
SLOPE, WEIGHT, DUE, FINE, DEADLINE = range(5)
# Running sums over the jobs before a place. RISE adds up the slopes of their costs.
TIME, COST, RISE = range(3)
# A machine's number of jobs, when it last changed, and the places that dynasearch has yet to see.
COUNT, CHANGED, STALE_FROM, STALE_TO = range(4)

# How many places apart the jobs of one move may be.
REACH = 100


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
