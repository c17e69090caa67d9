"""The backward lattice one block at a time, for any number of criteria, mixed batches and late jobs.

A position has a state for each phase of an open batch, and then a closed one. The first free column of a label is the
length of its open batch. A move is the state that a block was put in front of, or ~b for a block b that is late. Steps
that follow from the others are left out of the path: their labels take over their source's parent and move.
"""

from sched_cli.solvers.batching.backward_lattice import (
    Blocks,
    Columns,
    Lattice,
    Position,
    block_cost,
    is_hopeless,
    visit,
)
from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, kernel
from sched_cli.solvers.support.labels.store import OPEN_STATE, Labels, append, close_state, is_full


@kernel
def fill_open_batches(
    alarm: Array, labels: Labels, lattice: Lattice, blocks: Blocks, columns: Columns, here: Position
) -> None:
    closed = len(lattice.setup)
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        position, phase = state // (closed + 1), state % (closed + 1)
        visit(lattice, columns, here, position, lattice.setup[phase] if phase < closed else lattice.start * 0)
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
                origin, is_noted = source + (phase if earlier else closed), lattice.orders_batches or not earlier
                _take(labels, lattice, blocks, columns, here, origin, block, is_noted)
            if blocks.may_be_late[block]:
                _give_up(labels, blocks, columns, here, source + phase, block)
        for opened in range(closed if phase == closed else 0):
            _set_up(labels, lattice, blocks, columns, here, state - closed + opened, opened)
        if is_full(labels) or alarm[0]:
            return
        close_state(labels)


@inlined
def _take(
    labels: Labels,
    lattice: Lattice,
    blocks: Blocks,
    columns: Columns,
    here: Position,
    source: int,
    block: int,
    is_noted: bool,
) -> None:
    """Put the block in front of the source's labels, in their open batch or in a new one."""
    values, candidate, length = labels.values, labels.candidate, blocks.length[block]
    for label in range(labels.first[source], labels.first[source + 1]):
        span = values[label, labels.keys]
        delay = max(length, span) - span if lattice.is_parallel else length
        for column in range(len(candidate)):
            value = _delayed(columns, here, column, values[label, column], delay)
            if columns.is_sum[column]:
                value += block_cost(blocks, block, column, span)  # the rate has charged it the delay
            else:
                value = max(value, block_cost(blocks, block, column, span + delay))
            candidate[column] = value
        if _is_of_use(columns, here, candidate):
            append(labels, label if is_noted else labels.parent[label], source if is_noted else labels.move[label])


@inlined
def _give_up(labels: Labels, blocks: Blocks, columns: Columns, here: Position, source: int, block: int) -> None:
    for label in range(labels.first[source], labels.first[source + 1]):
        for column in range(len(labels.candidate)):
            labels.candidate[column] = labels.values[label, column] + blocks.penalty[block, column]
        if _is_of_use(columns, here, labels.candidate):
            append(labels, label, ~block)


@inlined
def _set_up(
    labels: Labels, lattice: Lattice, blocks: Blocks, columns: Columns, here: Position, source: int, phase: int
) -> None:
    """Close the source's batches, but for those that another block can join at no cost."""
    values, candidate = labels.values, labels.candidate
    for label in range(labels.first[source], labels.first[source + 1]):
        span, has_room = values[label, labels.keys], False
        for chain in range(len(lattice.stride)):
            block = here.block[chain]
            if block < lattice.first[chain + 1] and lattice.admits[phase, chain] and blocks.may_wait[block]:
                is_free = not lattice.is_parallel or blocks.length[block] <= span
                for column in range(len(candidate)):
                    if not columns.is_sum[column]:
                        is_free &= block_cost(blocks, block, column, span) <= values[label, column]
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
        is_of_use &= not is_hopeless(columns, here, column, candidate[column])
    return is_of_use


@inlined
def _delayed(columns: Columns, here: Position, column: int, value: Value, delay: Value) -> Value:
    return value + here.rate[column] * delay if value > columns.nothing else value
