"""Shortest paths through a network of nodes (job, completion time), and the changes made to the network.

Nodes are in order of time, from the source to the sink. Passing a node weighs its cost less its job's price.
The kernels without an alarm make a single quick pass.
"""

import math
from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, inlined, kernel

INFINITY = math.inf


class Arcs(NamedTuple):
    """The arcs into node v come from `tail[first[v] : first[v + 1]]`."""

    first: Array
    tail: Array


class Jobs(NamedTuple):
    """The columns of a CostGrid that decide whether two neighbours should swap."""

    length: Array
    release: Array
    deadline: Array
    costs: Array
    precedes: Array


@kernel
def shortest_walk(
    job: Array, start: Array, end: Array, cost: Array, price: Array, distance: Array, nearest: Array, path: Array
) -> int:
    """Before there are arcs: any node may follow any that ends when it starts, unless both have the same job.

    `nearest[t]` holds the two nearest nodes that end at t. Returns the length of `path`, which runs from the sink back.
    """
    idle, nowhere = len(price) - 1, len(job)
    distance[0], distance[nowhere] = 0, INFINITY
    for time in range(len(nearest)):
        nearest[time, 0] = nearest[time, 1] = nowhere
    nearest[0, 0] = 0
    for node in range(1, nowhere):
        own = distance[_before(job, nearest, node, start[node], idle)] + (cost[node] - price[job[node]])
        distance[node], time = own, end[node]
        if own < distance[nearest[time, 1]]:
            if own < distance[nearest[time, 0]]:
                nearest[time, 1], nearest[time, 0] = nearest[time, 0], node
            else:
                nearest[time, 1] = node
    count, node = 0, nowhere - 1
    while node and distance[node] < INFINITY:
        path[count], count = node, count + 1
        node = _before(job, nearest, node, start[node], idle)
    return count


@inlined
def _before(job: Array, nearest: Array, node: int, time: int, idle: int) -> int:
    other = nearest[time, 0]
    is_repeat = other < len(job) and job[other] == job[node] and job[node] != idle
    return int(nearest[time, 1] if is_repeat else other)


@kernel
def link_nodes(
    alarm: Array, job: Array, end: Array, ending: Array, distance: Array, room: Array, jobs: Jobs, arcs: Arcs
) -> int:
    """Make the arcs u -> v with distance[u] <= room[v] whose jobs are in a sensible order.

    The nodes that end at t begin at `ending[t]`. Returns the number of arcs, or -1 if `tail` is too short.
    """
    (first, tail), idle, count = arcs, len(jobs.length) - 1, 0
    first[0] = first[1] = 0
    for node in range(1, len(job)):
        second, finish = job[node], end[node]
        start = finish - jobs.length[second]
        if alarm[0] or count + ending[start + 1] - ending[start] > len(tail):
            return -1
        for other in range(ending[start], ending[start + 1]):
            if distance[other] > room[node]:
                continue
            if second == idle:
                is_sensible = True
            elif job[other] == idle:
                is_sensible = start == jobs.release[second]
            else:
                is_sensible = not _should_swap(jobs, job[other], second, finish)
            if is_sensible:
                tail[count], count = other, count + 1
        first[node + 1] = count
    return count


@inlined
def _should_swap(jobs: Jobs, early: int, late: int, end: int) -> bool:
    """Whether two neighbours that end at this time would do better swapped. In a tie the lower number goes first."""
    length, release, deadline, costs, precedes = jobs
    if early == late or precedes[late, early]:
        return True
    if precedes[early, late] or end > deadline[early] or end - length[early] - length[late] < release[late]:
        return False
    is_better = late < early
    for criterion in range(len(costs)):
        kept = costs[criterion, early, end - length[late]] + costs[criterion, late, end]
        swapped = costs[criterion, late, end - length[early]] + costs[criterion, early, end]
        if swapped > kept:
            return False
        is_better |= swapped < kept
    return is_better


@kernel
def shortest_path(
    first: Array, tail: Array, job: Array, cost: Array, price: Array, distance: Array, path: Array
) -> int:
    """Returns the length of `path`, which runs from the sink back."""
    distance[0] = 0
    for node in range(1, len(job)):
        nearest = INFINITY
        for arc in range(first[node], first[node + 1]):
            other = distance[tail[arc]]
            nearest = other if other < nearest else nearest
        distance[node] = nearest + (cost[node] - price[job[node]])
    count, node = 0, len(job) - 1
    while node and distance[node] < INFINITY:
        path[count], count = node, count + 1
        best = int(tail[first[node]])
        for arc in range(first[node], first[node + 1]):
            if distance[tail[arc]] < distance[best]:
                best = int(tail[arc])
        node = best
    return count


@kernel
def look_ahead(first: Array, tail: Array, weight: Array, rest: Array) -> None:
    """`rest`, infinite at first but for 0 at the sink, becomes the shortest way to the sink, the node included."""
    for node in range(len(weight) - 1, -1, -1):
        own = rest[node] = rest[node] + weight[node]
        for arc in range(first[node], first[node + 1]):
            other = rest[tail[arc]]
            rest[tail[arc]] = own if own < other else other


@kernel
def trace_jobs(first: Array, tail: Array, bit: Array, behind: Array, ahead: Array) -> None:
    """For one word of jobs, find those on some path (column 0) and on every path (1), up to each node and from it.

    The rows of `ahead` are (0, -1) at first, and (0, 0) at the sink.
    """
    for node in range(len(bit)):
        some, every = 0, -1 if node else 0
        for arc in range(first[node], first[node + 1]):
            some, every = some | behind[tail[arc], 0], every & behind[tail[arc], 1]
        behind[node, 0], behind[node, 1] = some | bit[node], every | bit[node]
    for node in range(len(bit) - 1, -1, -1):
        some, every = ahead[node, 0] | bit[node], ahead[node, 1] | bit[node]
        ahead[node, 0], ahead[node, 1] = some, every
        for arc in range(first[node], first[node + 1]):
            ahead[tail[arc], 0] |= some
            ahead[tail[arc], 1] &= every


@kernel
def drop_arcs(
    arcs: Arcs, job: Array, distance: Array, room: Array, around: Array, leaders: Array, everyone: Array, number: Array
) -> int:
    """Drop the arcs that are too long, or on whose paths a job is missed, repeated or ahead of a leader.

    Works in place. `number` gets each node's new number, or -1 if no arc is left to it. Returns how many nodes stay.
    """
    (first, tail), behind, ahead = arcs, around[0], around[1]
    nodes, count, begin = 1, 0, 0
    number[0] = 0
    for node in range(1, len(job)):
        stop = int(first[node + 1])
        for arc in range(begin, stop):
            other = tail[arc]
            if distance[other] > room[node] or number[other] < 0:
                continue
            faults = 0
            for word in range(len(everyone)):
                faults |= everyone[word] & ~(behind[word, other, 0] | ahead[word, node, 0])
                faults |= (behind[word, other, 1] | leaders[job[node], word]) & ahead[word, node, 1]
                faults |= leaders[job[node], word] & ~behind[word, other, 0]
            if not faults:
                tail[count], count = number[other], count + 1
        begin, number[node] = stop, -1
        if count > first[nodes] or node == len(job) - 1:
            number[node], first[nodes + 1], nodes = nodes, count, nodes + 1
    return nodes


class Copies(NamedTuple):
    number: Array  # by node and set of tracked jobs; -1 at first
    origin: Array  # by copy: its node
    distance: Array
    arcs: Arcs


@kernel
def split_nodes(alarm: Array, arcs: Arcs, bit: Array, ahead: Array, weight: Array, room: Array, copies: Copies) -> int:
    """Give each node a copy for every set of tracked jobs that can be done by then, so that each is visited once.

    Returns the number of copies, or -1 if they do not fit.
    """
    (first, tail), (number, origin, distance, (new_first, new_tail)) = arcs, copies
    nodes, count, everyone = 1, 0, number.shape[1] - 1
    number[0, 0] = origin[0] = new_first[0] = new_first[1] = 0
    distance[0] = 0
    for node in range(1, len(bit)):
        for done in range(everyone + 1):
            if done & bit[node] or (done | ahead[node, 0]) != everyone or done & ahead[node, 1]:
                continue
            if alarm[0] or nodes == len(origin) or count + first[node + 1] - first[node] > len(new_tail):
                return -1
            nearest = INFINITY
            for arc in range(first[node], first[node + 1]):
                other = number[tail[arc], done]
                if other >= 0 and distance[other] <= room[node]:
                    new_tail[count], count = other, count + 1
                    nearest = min(nearest, distance[other])
            if nearest < INFINITY or node == len(bit) - 1:
                number[node, done | bit[node]], origin[nodes], distance[nodes] = nodes, node, nearest + weight[node]
                new_first[nodes + 1], nodes = count, nodes + 1
    return nodes
