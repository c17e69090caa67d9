"""The backward lattice one batch at a time, for two columns and batches that each draw on one chain.

A state is a position, and its labels form a staircase: x rises and y falls. A batch moves all of them alike, so
staircases merge in linear time. Once a label is beaten by one from a nearer source it always will be, since the nearer
batch stays the shorter as both grow. Each staircase is therefore worn away from its ends, and soon has nothing left.
"""

from typing import NamedTuple

from sched_cli.solvers.batching.backward_lattice import (
    Blocks,
    Columns,
    Lattice,
    Position,
    block_cost,
    is_hopeless,
    visit,
)
from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.labels.store import LABEL_COUNT, OPEN_STATE, Labels, close_sorted_state, is_full

X, Y = range(2)


class Wear(NamedTuple):
    """By state and chain."""

    head: Array  # how many of the state's first labels are of no more use to that chain's batches
    tail: Array  # and how many of its last
    depth: Array  # the most blocks in a batch that begins here and can still grow


class Pruning(NamedTuple):
    rivals: Array  # the staircase of some whole schedules; a label that cannot match it is dropped
    most: int  # labels for each state. Where that binds, the schedules are only good ones


class _Change(NamedTuple):
    """What a batch does to a column: it adds the shift, and then raises the value to the floor."""

    shift: Value
    floor: Value


class _Stairs(NamedTuple):
    """A staircase under construction: from `bottom` up to `left`, and on from `right` to the end of the store."""

    bottom: int
    left: int
    right: int


@kernel
def fill_pairs(
    alarm: Array,
    labels: Labels,
    lattice: Lattice,
    blocks: Blocks,
    columns: Columns,
    here: Position,
    wear: Wear,
    pruning: Pruning,
) -> None:
    """Chain c is the only one of phase c. A label's move is not kept, for its parent's state tells it."""
    room, unchanged = len(labels.parent), _Change(lattice.start * 0, columns.nothing)
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        visit(lattice, columns, here, state, lattice.start * 0)
        begin = end = labels.first[state]
        if state == 0:
            for column in range(2):
                labels.values[0, column] = 0 if columns.is_sum[column] else columns.nothing
            labels.parent[0], end = -1, 1
        for chain in range(len(lattice.stride)):
            stairs = _try_batches(labels, lattice, blocks, columns, here, wear, state, chain, _Stairs(end, end, room))
            if stairs.right - stairs.left <= end - begin:
                labels.cursor[LABEL_COUNT] = room
                return
            stairs = _merge(labels.values, labels.parent, stairs, begin, end, unchanged, unchanged, True)[0]
            end = _move_rows(labels.values, labels.parent, stairs.bottom, stairs.left, begin)
            end = _move_rows(labels.values, labels.parent, stairs.right, room, end)
        end = _drop_beaten(labels.values, labels.parent, begin, end, columns, here, pruning.rivals)
        labels.cursor[LABEL_COUNT] = _thin_out(labels.values, labels.parent, begin, end, pruning.most)
        if is_full(labels) or alarm[0]:
            return
        close_sorted_state(labels)


@inlined
def _try_batches(
    labels: Labels,
    lattice: Lattice,
    blocks: Blocks,
    columns: Columns,
    here: Position,
    wear: Wear,
    state: int,
    chain: int,
    stairs: _Stairs,
) -> _Stairs:
    """Merge in what each batch of the chain leads to, the smallest first. Out of room, the stairs have no gap."""
    values, following, stride = labels.values, here.block[chain], lattice.stride[chain]
    if following == lattice.first[chain]:
        return stairs
    is_choosy = following < lattice.first[chain + 1] and blocks.may_wait[following]
    span = lattice.setup[chain]
    x_cost, y_cost = 0 if columns.is_sum[X] else columns.nothing, 0 if columns.is_sum[Y] else columns.nothing
    for size in range(1, wear.depth[state - stride, chain] + 2):
        source, block = state - size * stride, following - size
        span = (lattice.setup[chain] if lattice.is_parallel else span) + blocks.length[block]
        x_cost, y_cost = _joined(columns, blocks, block, X, x_cost), _joined(columns, blocks, block, Y, y_cost)
        low, high = labels.first[source] + wear.head[source, chain], labels.first[source + 1] - wear.tail[source, chain]
        if low >= high:
            continue
        x = _change(columns, here, X, values[low, X], span, x_cost)
        y = _change(columns, here, Y, values[low, Y], span, y_cost)
        while low < high and is_hopeless(columns, here, X, _changed(values[high - 1, X], x)):
            high -= 1
        while low < high and is_hopeless(columns, here, Y, _changed(values[low, Y], y)):
            low += 1
        while low + 1 < high and values[low + 1, X] + x.shift <= x.floor:
            low += 1
        while low + 1 < high and values[high - 2, Y] + y.shift <= y.floor:
            high -= 1
        begin, end = low, high
        if is_choosy:
            # A label that the following block would not raise waits for a batch that has it.
            if columns.is_sum[Y] or blocks.intercept[following, Y] <= columns.nothing:
                end, cost = low, columns.nothing if columns.is_sum[X] else block_cost(blocks, following, X, span)
                while end < high and _changed(values[end, X], x) < cost:
                    end += 1
            elif columns.is_sum[X] or blocks.intercept[following, X] <= columns.nothing:
                begin, cost = high, block_cost(blocks, following, Y, span)
                while begin > low and _changed(values[begin - 1, Y], y) < cost:
                    begin -= 1
        if stairs.right - stairs.left <= end - begin:
            return _Stairs(stairs.bottom, stairs.right, stairs.right)
        stairs, first_kept, last_kept = _merge(values, labels.parent, stairs, begin, end, x, y, False)
        low, high = first_kept if begin == low else low, last_kept + 1 if end == high else high
        wear.head[source, chain], wear.tail[source, chain] = low - labels.first[source], labels.first[source + 1] - high
        if low < high:
            wear.depth[state, chain] = size
    return stairs


@inlined
def _joined(columns: Columns, blocks: Blocks, block: int, column: int, cost: Value) -> Value:
    """The cost of a batch that ends at time 0, with one more block."""
    own = blocks.intercept[block, column]
    return cost + own if columns.is_sum[column] else max(cost, own)


@inlined
def _change(columns: Columns, here: Position, column: int, value: Value, span: Value, cost: Value) -> _Change:
    """`value` is any label's: they all have the same jobs, so a maximum is over no job in all of them or in none."""
    delay = here.rate[column] * span
    if columns.is_sum[column]:
        return _Change(delay + cost, columns.nothing)
    return _Change(delay if value > columns.nothing else span * 0, cost + delay if cost > columns.nothing else cost)


@inlined
def _changed(value: Value, change: _Change) -> Value:
    return max(value + change.shift, change.floor)


@subroutine
def _merge(
    values: Array, parent: Array, stairs: _Stairs, begin: int, end: int, x: _Change, y: _Change, is_own: bool
) -> tuple[_Stairs, int, int]:
    """Merge in a source's labels, or the open state's own. Also gives the first and the last of them that got in."""
    (bottom, left, right), room = stairs, len(parent)
    first_kept, last_kept = end, begin - 1
    while begin < end and left > bottom and values[left - 1, X] > _changed(values[begin, X], x):
        left, right = left - 1, right - 1
        values[right, X], values[right, Y], parent[right] = values[left, X], values[left, Y], parent[left]
    for label in range(begin, end):
        own_x, own_y = _changed(values[label, X], x), _changed(values[label, Y], y)
        while right < room and values[right, X] <= own_x:
            values[left, X], values[left, Y], parent[left] = values[right, X], values[right, Y], parent[right]
            left, right = left + 1, right + 1
        if left > bottom:
            if values[left - 1, Y] <= own_y:
                continue
            if values[left - 1, X] == own_x:
                left -= 1
        while right < room and values[right, Y] >= own_y:
            right += 1
        values[left, X], values[left, Y], parent[left] = own_x, own_y, parent[label] if is_own else label
        left, first_kept, last_kept = left + 1, min(first_kept, label), label
    return _Stairs(bottom, left, right), first_kept, last_kept


@inlined
def _drop_beaten(
    values: Array, parent: Array, begin: int, end: int, columns: Columns, here: Position, rivals: Array
) -> int:
    """Keep the labels that no rival would beat if the rest of their schedule cost only the reserve."""
    kept, rival = begin, 0
    for label in range(begin, end):
        x, y = values[label, X], values[label, Y]
        if x > columns.nothing and y > columns.nothing:
            while rival < len(rivals) and rivals[rival, X] <= x + here.reserve[X]:
                rival += 1
            if rival and rivals[rival - 1, Y] < y + here.reserve[Y]:
                continue
        values[kept, X], values[kept, Y], parent[kept] = x, y, parent[label]
        kept += 1
    return kept


@inlined
def _thin_out(values: Array, parent: Array, begin: int, end: int, most: int) -> int:
    if end - begin <= most:
        return end
    for index in range(most):
        label = begin + index * (end - begin - 1) // (most - 1)
        _move_rows(values, parent, label, label + 1, begin + index)
    return begin + most


@subroutine
def _move_rows(values: Array, parent: Array, begin: int, end: int, place: int) -> int:
    for label in range(begin, end):
        values[place, X], values[place, Y], parent[place] = values[label, X], values[label, Y], parent[label]
        place += 1
    return place
