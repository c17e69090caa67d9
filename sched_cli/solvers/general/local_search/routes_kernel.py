"""Annealing for machines that never wait, so that a job's setup and length are an arc of its machine's route.

A move exchanges two runs of jobs, of which one may be empty. The arcs at their ends price it at once.
"""

import math
from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below, distance, fraction

# The rows of `sums`, by place on the only machine: its end, and the cost and the costs' slopes up to there.
_END, _COST, RISE = range(3)
SLOPE, WEIGHT, DUE = range(3)  # a job that ends at t costs SLOPE t + WEIGHT max(0, t - DUE)
_LONGEST_RUN = 3  # that changes its machine
_MOST_PLACES = 12  # that are tried for it
_OVERLOAD = 4.0  # the weight of a load above the makespan to beat, where all load has weight 1

Run = tuple[int, int]  # from one place up to another


class Routes(NamedTuple):
    """Job n is the depot, with which each route begins and ends."""

    arcs: Array  # by machine, job before and job after
    prices: Array  # by job
    favourites: Array  # by job: the machines from its fastest on
    neighbours: (
        Array  # on the first machine: by job, those that follow it at least cost; and then those that precede it
    )
    places: Array  # by job, on the only machine
    routes: Array  # by machine and place; the last entry of a row is its number of jobs
    best: Array  # likewise
    least: Array  # the value of the best
    loads: Array  # by machine
    sums: Array
    spare: Array  # two routes
    chance: Array


@kernel
def anneal_makespan(alarm: Array, state: Routes, moves: int, heat: float, resolution: float) -> None:
    """It minimises the total load, with a penalty on all that would not beat the best makespan.

    A run goes to one of its faster machines, where it takes the best of some places or swaps with the best job.
    """
    arcs, routes, loads, chance, machines = state.arcs, state.routes, state.loads, state.chance, len(state.routes)
    for machine in range(machines):
        loads[machine] = _length(arcs[machine], routes[machine], 0, routes[machine, -1] + 1)
    _keep_if_best(state, _longest(loads))
    for _ in range(0 if alarm[0] else moves):
        one, target = below(chance, machines), state.least[0] - resolution
        if not routes[one, -1]:
            continue
        run, size = _run(chance, routes[one, -1], _LONGEST_RUN, 1), below(chance, 2)
        other = state.favourites[routes[one, run[0]], distance(chance, machines) - 1]
        change, gain, other_gain, other_run = math.inf, 0.0, 0.0, run
        first = 1 + below(chance, max(1, routes[other, -1] + 2 - size - _MOST_PLACES))
        for low in range(first, min(first + _MOST_PLACES, routes[other, -1] + 2 - size)):
            tried = low, low + size
            if one != other:
                own = _change_between(arcs[one], routes[one], run, routes[other], tried)
                others = _change_between(arcs[other], routes[other], tried, routes[one], run)
            elif tried[1] < run[0] + size or low > run[1] - size:
                early, late = (tried, run) if low < run[0] else (run, tried)
                own, others = _change_within(arcs[one], routes[one], early, late), 0.0
            else:
                continue
            excess = max(target, loads[one] + own) + max(target, loads[other] + others)
            excess -= max(target, loads[one]) + max(target, loads[other])
            if own + others + _OVERLOAD * excess < change:
                change, gain, other_gain, other_run = own + others + _OVERLOAD * excess, own, others, tried
        if change <= 0 or (change < 16 * heat and change <= -heat * math.log(fraction(chance))):
            if one == other and other_run[0] < run[0]:
                run, other_run = other_run, run
            _exchange(state, one, run, other, other_run)
            loads[one] += gain
            loads[other] += other_gain
            if min(gain, other_gain) < 0 and max(loads[one], loads[other]) <= target:
                _keep_if_best(state, _longest(loads))


@kernel
def anneal_sum(alarm: Array, state: Routes, moves: int, heat: float) -> None:
    """On one machine. A move is timed only until it is sure to be turned down."""
    arcs, route, sums, chance, jobs = state.arcs[0], state.routes[0], state.sums, state.chance, state.routes[0, -1]
    _add_up(state, 1)
    _keep_if_best(state, sums[_COST, jobs])
    for _ in range(0 if alarm[0] else moves):
        if below(chance, 4):
            run, other_run = _runs_by_neighbours(state, route, jobs)
        else:
            run, other_run = _run(chance, jobs, jobs // 2 + 1, 1), _run(chance, jobs, _LONGEST_RUN, below(chance, 2))
        if other_run < run:
            run, other_run = other_run, run
        if run[1] > other_run[0] or (run[1] == other_run[0] and (run[0] == run[1] or other_run[0] == other_run[1])):
            continue
        delay = _change_within(arcs, route, run, other_run)
        # The costs are convex, so the jobs after both runs cost at least what their slopes say.
        room, after = sums[_COST, jobs] - heat * math.log(fraction(chance)), other_run[1] - 1
        tail = max(0.0, sums[_COST, jobs] - sums[_COST, after] + delay * (sums[RISE, jobs] - sums[RISE, after]))
        time, cost, last = sums[_END, run[0] - 1], sums[_COST, run[0] - 1], route[run[0] - 1]
        for low, high, rest in (
            (*other_run, tail),
            (run[1], other_run[0], tail),
            (*run, tail),
            (after + 1, jobs + 1, 0.0),
        ):
            for place in range(low, high):
                time, last = time + arcs[last, route[place]], route[place]
                cost += state.prices[last, SLOPE] * time + state.prices[last, WEIGHT] * max(
                    0.0, time - state.prices[last, DUE]
                )
                if cost + rest > room:
                    cost = math.inf
                    break
        if cost <= room:
            _exchange(state, 0, run, 0, other_run)
            _add_up(state, run[0])
            _keep_if_best(state, sums[_COST, jobs])


@inlined
def _runs_by_neighbours(state: Routes, route: Array, jobs: int) -> tuple[Run, Run]:
    """Two runs side by side, whose exchange makes one short arc or two. Both are empty if the draw is of no use."""
    chance, most, cut = state.chance, state.neighbours.shape[2], 1 + below(state.chance, jobs + 1)
    head = state.places[state.neighbours[0, route[cut - 1], below(chance, most)]]
    end = head + distance(chance, _LONGEST_RUN + 1)
    if cut <= jobs and below(chance, 2):
        end = 1 + state.places[state.neighbours[1, route[cut], below(chance, most)]]
    if cut < head < end <= jobs + 1:
        return (cut, head), (head, end)
    return ((head, end), (end, cut)) if head < end < cut else ((cut, cut), (cut, cut))


@inlined
def _run(chance: Array, jobs: int, longest: int, has_jobs: int) -> Run:
    if not (jobs and has_jobs):
        low = 1 + below(chance, jobs + 1)
        return low, low
    low = 1 + below(chance, jobs)
    return low, min(jobs + 1, low + (1 if below(chance, 2) else distance(chance, longest)))


@inlined
def _length(arcs: Array, route: Array, low: int, high: int) -> Value:
    """From the job at one place to that at another."""
    length = 0.0
    for place in range(low, high):
        length += arcs[route[place], route[place + 1]]
    return length


@inlined
def _joint(arcs: Array, before: int, route: Array, run: Run, after: int) -> Value:
    """The arcs that tie a run between two jobs."""
    return arcs[before, after] if run[0] == run[1] else arcs[before, route[run[0]]] + arcs[route[run[1] - 1], after]


@inlined
def _change_between(arcs: Array, route: Array, old: Run, source: Array, new: Run) -> Value:
    before, after = route[old[0] - 1], route[old[1]]
    added = _joint(arcs, before, source, new, after) + _length(arcs, source, new[0], new[1] - 1)
    return added - _length(arcs, route, old[0] - 1, old[1])


@inlined
def _change_within(arcs: Array, route: Array, early: Run, late: Run) -> Value:
    before, after = route[early[0] - 1], route[late[1]]
    if early[1] < late[0]:
        first, last = route[early[1]], route[late[0] - 1]
        old = _joint(arcs, before, route, early, first) + _joint(arcs, last, route, late, after)
        return _joint(arcs, before, route, late, first) + _joint(arcs, last, route, early, after) - old
    if early[0] == early[1] or late[0] == late[1]:
        return 0.0
    old = _joint(arcs, before, route, early, route[late[0]]) + arcs[route[late[1] - 1], after]
    return _joint(arcs, before, route, late, route[early[0]]) + arcs[route[early[1] - 1], after] - old


@subroutine
def _exchange(state: Routes, one: int, run: Run, other: int, other_run: Run) -> None:
    """On one machine, the first run is the earlier."""
    routes, spare = state.routes, state.spare
    for row, machine in enumerate((one, other)):
        for place in range(routes[machine, -1] + 2):
            spare[row, place] = routes[machine, place]
    ends = routes[one, -1] + 2, routes[other, -1] + 2
    if one == other:
        place = _copy(spare[0], other_run, routes[one], run[0])
        _copy(spare[0], run, routes[one], _copy(spare[0], (run[1], other_run[0]), routes[one], place))
        return
    routes[one, -1] = (
        _copy(spare[0], (run[1], ends[0]), routes[one], _copy(spare[1], other_run, routes[one], run[0])) - 2
    )
    place = _copy(spare[0], run, routes[other], other_run[0])
    routes[other, -1] = _copy(spare[1], (other_run[1], ends[1]), routes[other], place) - 2


@inlined
def _copy(source: Array, run: Run, target: Array, place: int) -> int:
    for index in range(run[0], run[1]):
        target[place + index - run[0]] = source[index]
    return place + run[1] - run[0]


@subroutine
def _add_up(state: Routes, low: int) -> None:
    route, sums, prices = state.routes[0], state.sums, state.prices
    for place in range(low, route[-1] + 1):
        job = route[place]
        state.places[job] = place
        sums[_END, place] = time = sums[_END, place - 1] + state.arcs[0, route[place - 1], job]
        lateness = max(0.0, time - prices[job, DUE])
        sums[_COST, place] = sums[_COST, place - 1] + prices[job, SLOPE] * time + prices[job, WEIGHT] * lateness
        sums[RISE, place] = sums[RISE, place - 1] + prices[job, SLOPE] + prices[job, WEIGHT] * (lateness > 0)


@subroutine
def _keep_if_best(state: Routes, value: Value) -> None:
    if value < state.least[0]:
        state.least[0] = value
        for machine in range(len(state.routes)):
            state.best[machine, -1] = state.routes[machine, -1]
            for place in range(state.routes[machine, -1] + 2):
                state.best[machine, place] = state.routes[machine, place]


@inlined
def _longest(loads: Array) -> Value:
    longest = 0.0
    for load in loads:
        longest = max(longest, load)
    return longest
