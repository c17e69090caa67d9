"""The kernel of the backward lattice. Chains are listed from their last block to their first."""

from typing import NamedTuple

from sched_cli.solvers.kernels.compiling import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.labels.store import OPEN_STATE, Labels, append, close_state, is_full


class Lattice(NamedTuple):
    """A position has a state for each phase, that is, each kind and setup of an open batch, and then a closed one.

    One more state, after all positions, holds whole schedules.
    """

    first: Array  # by chain, and one more: the number of its first block
    stride: Array  # by chain, in states
    admits: Array  # by phase and chain
    may_be_late: Array  # by block
    # These are by place. Chain c with k blocks taken is at place first[c] + c + k.
    weight: Array  # and by column: what a unit of delay adds to a sum over the blocks taken
    time_left: Array  # the least that the other blocks need
    cost_left: Array  # and by column: the least that they add to a sum


class Moves(NamedTuple):
    """Each block on time, each block late, the setup of each phase, and at last the start of the schedule."""

    length: Array
    slope: Array  # and by column: the block's cost is a line in the length of its batch
    intercept: Array
    is_parallel: bool


class Columns(NamedTuple):
    span: int  # the length of the open batch, kept like a sum
    nothing: Value  # a maximum over no job
    is_sum: Array
    pace: Array  # what a unit of delay adds, the weights of sums aside
    ceiling: Array
    rate: Array  # scratch: what a unit of delay adds in the source
    reserve: Array  # scratch: the least that the rest of the schedule adds


@kernel
def fill_backward(alarm: Array, labels: Labels, lattice: Lattice, moves: Moves, columns: Columns) -> None:
    (phases, chains), blocks, last = lattice.admits.shape, lattice.first[-1], len(labels.first) - 2
    for state in range(labels.cursor[OPEN_STATE], last + 1):
        phase = state % (phases + 1)
        if state == phases:
            for column in range(len(labels.candidate)):
                labels.candidate[column] = 0 if columns.is_sum[column] else columns.nothing
            append(labels, -1, 0)
        elif state == last:
            for column in range(len(labels.candidate)):
                columns.reserve[column] = 0
            _extend(labels, lattice, moves, columns, state - 1, len(moves.length) - 1)
        else:
            _set_reserve(lattice, moves, columns, state, phase)
            for chain in range(chains):
                block, source = _place(lattice, state, chain) - chain - 1, state - lattice.stride[chain]
                if block < lattice.first[chain] or not (phase == phases or lattice.admits[phase, chain]):
                    continue
                if phase < phases:
                    _extend(labels, lattice, moves, columns, source + phases - phase, block)
                    _extend(labels, lattice, moves, columns, source, block)
                if lattice.may_be_late[block]:
                    _extend(labels, lattice, moves, columns, source, blocks + block)
            for opened in range(phases if phase == phases else 0):
                _extend(labels, lattice, moves, columns, state - phases + opened, 2 * blocks + opened)
        if is_full(labels) or alarm[0]:
            return
        close_state(labels)


@inlined
def _place(lattice: Lattice, state: int, chain: int) -> int:
    taken = state // lattice.stride[chain] % (lattice.first[chain + 1] - lattice.first[chain] + 1)
    place: int = lattice.first[chain] + chain + taken
    return place


@subroutine
def _set_rates(lattice: Lattice, columns: Columns, state: int) -> None:
    for column in range(len(columns.rate)):
        columns.rate[column] = columns.pace[column]
    for chain in range(len(lattice.stride)):
        place = _place(lattice, state, chain)
        for column in range(len(columns.rate)):
            columns.rate[column] += lattice.weight[place, column]


@inlined
def _set_reserve(lattice: Lattice, moves: Moves, columns: Columns, state: int, phase: int) -> None:
    delay = moves.length[-1]
    if phase < len(lattice.admits):
        delay += moves.length[2 * lattice.first[-1] + phase]
    for column in range(len(columns.rate)):
        columns.reserve[column] = 0
    for chain in range(len(lattice.stride)):
        place = _place(lattice, state, chain)
        delay += lattice.time_left[place]
        for column in range(len(columns.rate)):
            columns.reserve[column] += lattice.cost_left[place, column]
    _set_rates(lattice, columns, state)
    for column in range(len(columns.rate)):
        columns.reserve[column] += columns.rate[column] * delay


@subroutine
def _extend(labels: Labels, lattice: Lattice, moves: Moves, columns: Columns, source: int, move: int) -> None:
    """Make the move from every label of the source."""
    if labels.first[source] == labels.first[source + 1]:
        return
    _set_rates(lattice, columns, source)
    values, candidate, length = labels.values, labels.candidate, moves.length[move]
    closes = move >= 2 * lattice.first[-1]
    for label in range(labels.first[source], labels.first[source + 1]):
        span = values[label, columns.span]
        delay = max(length, span) - span if moves.is_parallel and not closes else length
        is_hopeful = True
        for column in range(len(candidate)):
            value, cost = (
                values[label, column],
                moves.slope[move, column] * (span + delay) + moves.intercept[move, column],
            )
            if columns.is_sum[column]:
                value += columns.rate[column] * delay + cost
            else:
                value = max(value + columns.rate[column] * delay, cost) if value > columns.nothing else cost
            candidate[column] = value
            if value > columns.nothing and value + columns.reserve[column] > columns.ceiling[column]:
                is_hopeful = False
        if closes:
            candidate[columns.span] = 0
        if is_hopeful:
            append(labels, label, move)
