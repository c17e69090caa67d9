"""Tabu search on a critical path, with the moves of Zhang, Li, Guan and Rao (2007) and, for a choice of machines, of
Mastrolilli and Gambardella (2000). A move is judged by the longest path through what it changes (Balas and
Vazacopoulos, 1998). All times are ticks, and all lengths are positive.
"""

from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below

NEVER = -(2**55)  # the delivery time of an operation whose end does not count
# The rows of `graph`, by operation. One more column stands for no operation. A HEAD is an earliest start, and a TAIL
# the longest path from that start on. ORDER is a topological order, and PLACE says where an operation stands in it.
JOB_BEFORE, JOB_AFTER, BEFORE, AFTER, MACHINE, LENGTH, RELEASE, DELIVERY, HEAD, TAIL, ORDER, PLACE = range(12)
PATH, MOVED, SCRATCH, BEST_ORDER, BEST_MACHINE = range(12, 17)
# The entries of `dials`. From ESTIMATE on they describe the best move so far: MOVER goes to TARGET, behind LEADER.
ITERATION, BEST, BEST_AT, ESTIMATE, TIES, MOVER, TARGET, LEADER = range(8)
_TABU_PENALTY = 2**56


class Shop(NamedTuple):
    graph: Array
    first_on: Array  # by machine
    first_choice: Array  # by operation
    choices: Array  # rows of machine and length
    tabu: Array  # by the hash of an arc or of a choice: until which iteration it may not come back
    dials: Array
    chance: Array
    tenure: int
    patience: int  # the iterations without a gain after which the kernel returns


@kernel
def tabu_search(alarm: Array, shop: Shop, iterations: int, enough: int) -> int:
    """Returns the iterations that it took. It stops early if it stalls, or the longest path is short enough."""
    graph, dials, count = shop.graph, shop.dials, shop.graph.shape[1] - 1
    _update_paths(graph, 0, count - 1)
    for done in range(iterations):
        longest, length = _critical_path(shop)
        if longest < dials[BEST]:
            dials[BEST], dials[BEST_AT] = longest, dials[ITERATION]
            for index in range(count):
                graph[BEST_ORDER, index], graph[BEST_MACHINE, index] = graph[ORDER, index], graph[MACHINE, index]
        if alarm[0] or longest <= enough or dials[ITERATION] - dials[BEST_AT] >= shop.patience:
            return done
        dials[ITERATION], dials[ESTIMATE], dials[MOVER], first = dials[ITERATION] + 1, 4 * _TABU_PENALTY, count, 0
        for index in range(length):
            operation = graph[PATH, index]
            _try_machines(shop, operation)
            if index + 1 == length or graph[AFTER, operation] != graph[PATH, index + 1]:
                _try_block(shop, first, index)
                first = index + 1
        if dials[MOVER] == count:
            dials[BEST_AT] = -shop.patience
            return done
        _move(shop, dials[MOVER], dials[TARGET], dials[LEADER])
    return iterations


@subroutine
def _update_paths(graph: Array, low: int, high: int) -> None:
    """The heads from one place of the order on, and the tails up to another."""
    for place in range(low, graph.shape[1] - 1):
        operation = graph[ORDER, place]
        graph[HEAD, operation] = max(_ready(graph, operation), _end(graph, graph[BEFORE, operation]))
    for place in range(high, -1, -1):
        operation = graph[ORDER, place]
        graph[TAIL, operation] = graph[LENGTH, operation] + max(
            _rest(graph, operation), graph[TAIL, graph[AFTER, operation]]
        )


@inlined
def _end(graph: Array, operation: int) -> int:
    return int(graph[HEAD, operation] + graph[LENGTH, operation])


@inlined
def _ready(graph: Array, operation: int) -> int:
    """When its job lets it start."""
    return int(max(graph[RELEASE, operation], _end(graph, graph[JOB_BEFORE, operation])))


@inlined
def _rest(graph: Array, operation: int) -> int:
    """The longest path from its end through its job."""
    return int(max(graph[DELIVERY, operation], graph[TAIL, graph[JOB_AFTER, operation]]))


@subroutine
def _critical_path(shop: Shop) -> tuple[int, int]:
    """The length of the longest path, and the number of operations on a random one, which it puts into PATH."""
    graph, none = shop.graph, shop.graph.shape[1] - 1
    longest, ties, operation = 2 * NEVER, 0, none
    for other in range(none):
        if graph[HEAD, other] == graph[RELEASE, other] and graph[HEAD, other] + graph[TAIL, other] >= longest:
            ties = ties + 1 if graph[HEAD, other] + graph[TAIL, other] == longest else 1
            longest, operation = (
                graph[HEAD, other] + graph[TAIL, other],
                operation if below(shop.chance, ties) else other,
            )
    length = 0
    while operation != none:
        graph[PATH, length], length = operation, length + 1
        rest, in_job, on_machine = (
            graph[TAIL, operation] - graph[LENGTH, operation],
            graph[JOB_AFTER, operation],
            graph[AFTER, operation],
        )
        operation = in_job if graph[TAIL, in_job] == rest else none
        if graph[TAIL, on_machine] == rest and (operation == none or below(shop.chance, 2)):
            operation = on_machine
    return longest, length


@subroutine
def _try_block(shop: Shop, first: int, last: int) -> None:
    """Between either end of a run on one machine and each other place of it, in both directions."""
    for index in range(first + 1, last + 1):
        _try_shift(shop, first, index)
        if index > first + 1:
            _try_shift(shop, index, first)
        if index < last:
            _try_shift(shop, index, last)
        if index < last - 1:
            _try_shift(shop, last, index)


@subroutine
def _try_shift(shop: Shop, source: int, target: int) -> None:
    """The operation at one place of the path passes all up to another, unless that might close a circle."""
    graph, low, high, is_forward = shop.graph, min(source, target), max(source, target), source < target
    mover, passed = graph[PATH, source], graph[PATH, target]
    if is_forward and (graph[JOB_AFTER, mover] == passed or graph[TAIL, passed] < graph[TAIL, graph[JOB_AFTER, mover]]):
        return
    if not is_forward and (
        graph[JOB_BEFORE, mover] == passed or _end(graph, passed) < _end(graph, graph[JOB_BEFORE, mover])
    ):
        return
    leader, is_tabu, estimate = graph[BEFORE, graph[PATH, low]], False, 2 * NEVER
    time, tail = _end(graph, leader), graph[TAIL, graph[AFTER, graph[PATH, high]]]
    for index in range(low, high + 1):
        operation = mover if index == target else graph[PATH, index + (1 if is_forward else -1)]
        graph[SCRATCH, index] = time = max(time, _ready(graph, operation))
        time += graph[LENGTH, operation]
        if index != target:
            arc = _slot(shop, operation, mover) if is_forward else _slot(shop, mover, operation)
            is_tabu = is_tabu or shop.tabu[arc] > shop.dials[ITERATION]
    for index in range(high, low - 1, -1):
        operation = mover if index == target else graph[PATH, index + (1 if is_forward else -1)]
        tail = graph[LENGTH, operation] + max(tail, _rest(graph, operation))
        estimate = max(estimate, graph[SCRATCH, index] + tail)
    _consider(shop, estimate, is_tabu, mover, graph[MACHINE, mover], passed if is_forward else leader)


@subroutine
def _try_machines(shop: Shop, mover: int) -> None:
    """Each place on another machine after all that may lead to the operation, and before all that may follow it."""
    graph, none = shop.graph, shop.graph.shape[1] - 1
    ready, rest, before, after = (
        _ready(graph, mover),
        _rest(graph, mover),
        graph[JOB_BEFORE, mover],
        graph[JOB_AFTER, mover],
    )
    for entry in range(shop.first_choice[mover], shop.first_choice[mover + 1]):
        machine, length = shop.choices[entry, 0], shop.choices[entry, 1]
        if machine == graph[MACHINE, mover]:
            continue
        is_tabu = shop.tabu[_slot(shop, mover, none + 1 + machine)] > shop.dials[ITERATION]
        leader, follower = none, shop.first_on[machine]
        while (
            leader == none
            or after == none
            or (leader != after and graph[TAIL, leader] > graph[TAIL, after] - graph[LENGTH, after])
        ):
            if (
                follower == none
                or before == none
                or (follower != before and _end(graph, follower) > graph[HEAD, before])
            ):
                estimate = max(ready, _end(graph, leader)) + length + max(rest, graph[TAIL, follower])
                _consider(shop, estimate, is_tabu, mover, machine, leader)
            if follower == none or graph[TAIL, follower] <= rest:
                break
            leader, follower = follower, graph[AFTER, follower]


@inlined
def _slot(shop: Shop, first: int, second: int) -> int:
    return (first * 4099 + second) & (len(shop.tabu) - 1)


@inlined
def _consider(shop: Shop, estimate: int, is_tabu: bool, mover: int, machine: int, leader: int) -> None:
    """A tabu move counts if it promises a new best. Otherwise it is a last resort, and then any will do."""
    dials = shop.dials
    if is_tabu and estimate >= dials[BEST]:
        estimate = _TABU_PENALTY
    if estimate <= dials[ESTIMATE]:
        dials[TIES] = dials[TIES] + 1 if estimate == dials[ESTIMATE] else 1
        if below(shop.chance, dials[TIES]) == 0:
            dials[ESTIMATE], dials[MOVER], dials[TARGET], dials[LEADER] = estimate, mover, machine, leader


@subroutine
def _move(shop: Shop, mover: int, machine: int, leader: int) -> None:
    graph, none, old = shop.graph, shop.graph.shape[1] - 1, shop.graph[MACHINE, mover]
    until = shop.dials[ITERATION] + shop.tenure + below(shop.chance, shop.tenure)
    before, after = graph[BEFORE, mover], graph[AFTER, mover]
    if machine != old:
        shop.tabu[_slot(shop, mover, none + 1 + old)] = until + shop.tenure
    elif leader != none and graph[PLACE, leader] > graph[PLACE, mover]:
        passed = mover
        while passed != leader:
            passed = graph[AFTER, passed]
            shop.tabu[_slot(shop, mover, passed)] = until
    else:
        passed = before
        while passed != leader:
            shop.tabu[_slot(shop, passed, mover)], passed = until, graph[BEFORE, passed]
    _link(shop, old, before, after)
    follower = shop.first_on[machine] if leader == none else graph[AFTER, leader]
    _link(shop, machine, leader, mover)
    _link(shop, machine, mover, follower)
    for entry in range(shop.first_choice[mover], shop.first_choice[mover + 1]):
        if shop.choices[entry, 0] == machine:
            graph[MACHINE, mover], graph[LENGTH, mover] = machine, shop.choices[entry, 1]
    source = target = graph[PLACE, mover]
    if leader != none and graph[PLACE, leader] > source:
        target = graph[PLACE, leader]
    elif follower != none and graph[PLACE, follower] < source:
        target = graph[PLACE, follower]
    _reorder(graph, source, target)
    _update_paths(graph, min(source, target), max(source, target))


@inlined
def _link(shop: Shop, machine: int, before: int, after: int) -> None:
    none = shop.graph.shape[1] - 1
    if before == none:
        shop.first_on[machine] = after
    else:
        shop.graph[AFTER, before] = after
    if after != none:
        shop.graph[BEFORE, after] = before


@inlined
def _reorder(graph: Array, source: int, target: int) -> None:
    """Take the operation at one place of the order past another, with all between that must stay on its far side."""
    step = 1 if target > source else -1
    in_job, on_machine, count, place = JOB_BEFORE if step > 0 else JOB_AFTER, BEFORE if step > 0 else AFTER, 0, source
    for index in range(source, target + step, step):
        operation = graph[ORDER, index]
        if index == source or graph[MOVED, graph[in_job, operation]] or graph[MOVED, graph[on_machine, operation]]:
            graph[MOVED, operation], graph[SCRATCH, count], count = 1, operation, count + 1
        else:
            graph[ORDER, place], graph[PLACE, operation], place = operation, place, place + step
    for index in range(count):
        operation = graph[SCRATCH, index]
        graph[ORDER, place], graph[PLACE, operation], graph[MOVED, operation], place = operation, place, 0, place + step
