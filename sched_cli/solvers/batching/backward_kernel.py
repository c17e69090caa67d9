"""The two kernels of `backward.py`, and their arrays. Each chain is listed from its last block to its first."""

from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.labels import (
    LABEL_COUNT,
    OPEN_STATE,
    Labels,
    append,
    close_sorted_state,
    close_state,
    is_full,
)

X, Y = range(2)  # the columns of `fill_pairs`


class Lattice(NamedTuple):
    """A phase is a kind and a setup that a batch can have. Chain c with k blocks taken is at place first[c] + c + k."""

    start: Value
    is_parallel: bool
    orders_batches: bool  # the order within a batch matters, and the chains do not settle it
    first: Array  # by chain, and one more: its first block
    stride: Array  # by chain
    setup: Array  # by phase
    admits: Array  # by phase and chain
    weight: Array  # by place and column: what a unit of delay adds to a sum over the blocks taken
    time_left: Array  # by place: the least that the other blocks need
    cost_left: Array  # by place and column: the least that they add to a sum
    most_time_left: Array  # by place: the most that they need
    latest_left: Array  # by place: the last of their deadlines


class Blocks(NamedTuple):
    length: Array
    slope: Array  # and by column: its cost is a line in the time at which its batch ends
    intercept: Array
    penalty: Array  # and by column: its cost if it is given up as late
    may_be_late: Array
    may_wait: Array  # it counts in no sum


class Columns(NamedTuple):
    nothing: Value  # a maximum over no job
    is_sum: Array
    pace: Array  # what a unit of delay adds, the weights of sums aside
    ceiling: Array
    drops_slack: bool  # the last column is the lateness against the deadlines, and exact


class Position(NamedTuple):
    """What holds at one position of the lattice. `_visit` fills it."""

    block: Array  # by chain: the next to be taken, or the first of the next chain
    rate: Array  # by column: what a unit of delay adds
    least_rest: Array  # by column: the least that the rest of the schedule adds
    floor: Array  # by column: a value so low that a lower one gains nothing


class Arrays(NamedTuple):
    lattice: Lattice
    blocks: Blocks
    columns: Columns
    here: Position


@subroutine
def _visit(lattice: Lattice, columns: Columns, here: Position, position: int, setup: Value) -> None:
    """`setup` is that of the open batch, which is still to come."""
    delay = lattice.start + setup
    most_time = latest = lattice.start
    for column in range(len(here.rate)):
        here.rate[column], here.least_rest[column] = columns.pace[column], 0
        here.floor[column] = columns.nothing
    for chain in range(len(lattice.stride)):
        taken = position // lattice.stride[chain] % (lattice.first[chain + 1] - lattice.first[chain] + 1)
        here.block[chain] = lattice.first[chain] + taken
        place = here.block[chain] + chain
        delay += lattice.time_left[place]
        most_time, latest = most_time + lattice.most_time_left[place], max(latest, lattice.latest_left[place])
        for column in range(len(here.rate)):
            here.rate[column] += lattice.weight[place, column]
            here.least_rest[column] += lattice.cost_left[place, column]
    for column in range(len(here.rate)):
        here.least_rest[column] += here.rate[column] * delay
    if columns.drops_slack:
        here.floor[-1] = -(min(most_time, latest) + setup)


@inlined
def _breaks_limit(columns: Columns, here: Position, column: int, value: Value) -> bool:
    return bool(value > columns.nothing and value + here.least_rest[column] > columns.ceiling[column])


@inlined
def _block_cost(blocks: Blocks, block: int, column: int, end: Value) -> Value:
    return blocks.slope[block, column] * end + blocks.intercept[block, column]


@kernel
def fill_open_batches(alarm: Array, labels: Labels, arrays: Arrays) -> None:
    """One block at a time, for any number of criteria, mixed batches and late jobs.

    A position has a state for each phase of an open batch, and then a closed one. A label's first free column is the
    length of its open batch. A move is the state that a block was put in front of, or ~b for a block b that is late.
    Steps that follow from the others are left out of the path: their labels take over their source's parent and move.
    """
    lattice, blocks, columns, here = arrays
    closed = len(lattice.setup)
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        position, phase = state // (closed + 1), state % (closed + 1)
        _visit(lattice, columns, here, position, lattice.setup[phase] if phase < closed else lattice.start * 0)
        if state == closed:
            for column in range(len(labels.candidate)):
                labels.candidate[column] = 0 if columns.is_sum[column] else columns.nothing
            append(labels, -1, 0)
        for chain in range(len(lattice.stride)):
            block, source = here.block[chain] - 1, (position - lattice.stride[chain]) * (closed + 1)
            if block < lattice.first[chain] or not (phase == closed or lattice.admits[phase, chain]):
                continue
            # New batches come first, being the shortest, which keeps the candidates sorted.
            for earlier in range(2 if phase < closed else 0):
                origin, is_recorded = source + (phase if earlier else closed), lattice.orders_batches or not earlier
                _take(labels, arrays, origin, block, is_recorded)
            if blocks.may_be_late[block]:
                _make_late(labels, blocks, columns, here, source + phase, block)
        for opened in range(closed if phase == closed else 0):
            _set_up(labels, arrays, state - closed + opened, opened)
        if is_full(labels) or alarm[0]:
            return
        close_state(labels)


@inlined
def _take(labels: Labels, arrays: Arrays, source: int, block: int, is_recorded: bool) -> None:
    """Put the block in front of the source's labels, in their open batch or in a new one."""
    lattice, blocks, columns, here = arrays
    values, candidate, length = labels.values, labels.candidate, blocks.length[block]
    for label in range(labels.first[source], labels.first[source + 1]):
        span = values[label, labels.keys]
        delay = max(length, span) - span if lattice.is_parallel else length
        for column in range(len(candidate)):
            value = _delayed(columns, here, column, values[label, column], delay)
            if columns.is_sum[column]:
                value += _block_cost(blocks, block, column, span)  # the rate has charged it the delay
            else:
                value = max(value, _block_cost(blocks, block, column, span + delay))
            candidate[column] = value
        if _is_of_use(columns, here, candidate):
            parent, move = (label, source) if is_recorded else (labels.parent[label], labels.move[label])
            append(labels, parent, move)


@inlined
def _make_late(labels: Labels, blocks: Blocks, columns: Columns, here: Position, source: int, block: int) -> None:
    for label in range(labels.first[source], labels.first[source + 1]):
        for column in range(len(labels.candidate)):
            labels.candidate[column] = labels.values[label, column] + blocks.penalty[block, column]
        if _is_of_use(columns, here, labels.candidate):
            append(labels, label, ~block)


@inlined
def _set_up(labels: Labels, arrays: Arrays, source: int, phase: int) -> None:
    """Close the source's batches, but for those that another block can join at no cost."""
    lattice, blocks, columns, here = arrays
    values, candidate = labels.values, labels.candidate
    for label in range(labels.first[source], labels.first[source + 1]):
        span, has_room = values[label, labels.keys], False
        for chain in range(len(lattice.stride)):
            block = here.block[chain]
            if block < lattice.first[chain + 1] and lattice.admits[phase, chain] and blocks.may_wait[block]:
                is_free = not lattice.is_parallel or blocks.length[block] <= span
                for column in range(len(candidate)):
                    if not columns.is_sum[column]:
                        is_free &= _block_cost(blocks, block, column, span) <= values[label, column]
                has_room |= is_free
        if not has_room:
            for column in range(len(candidate)):
                candidate[column] = _delayed(columns, here, column, values[label, column], lattice.setup[phase])
            candidate[labels.keys] = 0
            if _is_of_use(columns, here, candidate):
                append(labels, labels.parent[label], labels.move[label])


@inlined
def _is_of_use(columns: Columns, here: Position, candidate: Array) -> bool:
    """Whether the candidate may keep the limits. It is raised to the floors, so that more labels are comparable."""
    is_of_use = True
    for column in range(len(candidate)):
        candidate[column] = max(candidate[column], here.floor[column])
        is_of_use &= not _breaks_limit(columns, here, column, candidate[column])
    return is_of_use


@inlined
def _delayed(columns: Columns, here: Position, column: int, value: Value, delay: Value) -> Value:
    return value + here.rate[column] * delay if value > columns.nothing else value


class Live(NamedTuple):
    """What is left of each staircase for longer batches to extend; by state and chain."""

    head: Array  # how many of the state's first labels are of no more use to that chain's batches
    tail: Array  # and how many of its last
    depth: Array  # the most blocks in a batch that begins here and can still grow


class Pruning(NamedTuple):
    incumbents: Array  # the staircase of some whole schedules; a label that cannot match it is dropped
    beam_width: int  # the most labels of a state; where that binds, the pass is a heuristic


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
def fill_pairs(alarm: Array, labels: Labels, arrays: Arrays, live: Live, pruning: Pruning) -> None:
    """One batch at a time, for two columns and batches that each draw on one chain: phase c has only chain c.

    A state is a position, and its labels form a staircase: x rises and y falls. A batch moves all of them alike, so
    staircases merge in linear time. A label that is dominated by one from a nearer source stays so, since the nearer
    batch stays the shorter as both grow. So each staircase shrinks from its ends, and soon has nothing left to offer.
    A label's move is not kept, for its parent's state tells it.
    """
    lattice, _, columns, here = arrays
    room, unchanged = len(labels.parent), _Change(lattice.start * 0, columns.nothing)
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        _visit(lattice, columns, here, state, lattice.start * 0)
        begin = end = labels.first[state]
        if state == 0:
            for column in range(2):
                labels.values[0, column] = 0 if columns.is_sum[column] else columns.nothing
            labels.parent[0], end = -1, 1
        for chain in range(len(lattice.stride)):
            stairs = _try_batches(labels, arrays, live, state, chain, _Stairs(end, end, room))
            if stairs.right - stairs.left <= end - begin:
                labels.cursor[LABEL_COUNT] = room
                return
            stairs = _merge(labels.values, labels.parent, stairs, begin, end, unchanged, unchanged, True)[0]
            end = _move_rows(labels.values, labels.parent, stairs.bottom, stairs.left, begin)
            end = _move_rows(labels.values, labels.parent, stairs.right, room, end)
        end = _drop_dominated(labels.values, labels.parent, begin, end, columns, here, pruning.incumbents)
        labels.cursor[LABEL_COUNT] = _thin_out(labels.values, labels.parent, begin, end, pruning.beam_width)
        if is_full(labels) or alarm[0]:
            return
        close_sorted_state(labels)


@inlined
def _try_batches(labels: Labels, arrays: Arrays, live: Live, state: int, chain: int, stairs: _Stairs) -> _Stairs:
    """Merge in what each batch of the chain leads to, the smallest first. Out of room, the stairs have no gap."""
    lattice, blocks, columns, here = arrays
    values, following, stride = labels.values, here.block[chain], lattice.stride[chain]
    if following == lattice.first[chain]:
        return stairs
    can_defer = following < lattice.first[chain + 1] and blocks.may_wait[following]
    span = lattice.setup[chain]
    x_cost, y_cost = 0 if columns.is_sum[X] else columns.nothing, 0 if columns.is_sum[Y] else columns.nothing
    for size in range(1, live.depth[state - stride, chain] + 2):
        source, block = state - size * stride, following - size
        span = (lattice.setup[chain] if lattice.is_parallel else span) + blocks.length[block]
        x_cost, y_cost = _joined(columns, blocks, block, X, x_cost), _joined(columns, blocks, block, Y, y_cost)
        low, high = labels.first[source] + live.head[source, chain], labels.first[source + 1] - live.tail[source, chain]
        if low >= high:
            continue
        x = _change(columns, here, X, values[low, X], span, x_cost)
        y = _change(columns, here, Y, values[low, Y], span, y_cost)
        while low < high and _breaks_limit(columns, here, X, _changed(values[high - 1, X], x)):
            high -= 1
        while low < high and _breaks_limit(columns, here, Y, _changed(values[low, Y], y)):
            low += 1
        while low + 1 < high and values[low + 1, X] + x.shift <= x.floor:
            low += 1
        while low + 1 < high and values[high - 2, Y] + y.shift <= y.floor:
            high -= 1
        begin, end = low, high
        if can_defer:
            # A label that the following block would not raise waits for a batch that has it.
            if columns.is_sum[Y] or blocks.intercept[following, Y] <= columns.nothing:
                end, cost = low, columns.nothing if columns.is_sum[X] else _block_cost(blocks, following, X, span)
                while end < high and _changed(values[end, X], x) < cost:
                    end += 1
            elif columns.is_sum[X] or blocks.intercept[following, X] <= columns.nothing:
                begin, cost = high, _block_cost(blocks, following, Y, span)
                while begin > low and _changed(values[begin - 1, Y], y) < cost:
                    begin -= 1
        if stairs.right - stairs.left <= end - begin:
            return _Stairs(stairs.bottom, stairs.right, stairs.right)
        stairs, first_kept, last_kept = _merge(values, labels.parent, stairs, begin, end, x, y, False)
        low, high = first_kept if begin == low else low, last_kept + 1 if end == high else high
        live.head[source, chain], live.tail[source, chain] = low - labels.first[source], labels.first[source + 1] - high
        if low < high:
            live.depth[state, chain] = size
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
def _drop_dominated(
    values: Array, parent: Array, begin: int, end: int, columns: Columns, here: Position, incumbents: Array
) -> int:
    """Keep the labels that no incumbent would dominate if the rest of their schedule cost only its lower bound."""
    kept, place = begin, 0
    for label in range(begin, end):
        x, y = values[label, X], values[label, Y]
        if x > columns.nothing and y > columns.nothing:
            while place < len(incumbents) and incumbents[place, X] <= x + here.least_rest[X]:
                place += 1
            if place and incumbents[place - 1, Y] < y + here.least_rest[Y]:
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
