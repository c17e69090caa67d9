"""The backward lattice as its kernels read it. Each chain is listed from its last block to its first."""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, subroutine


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
    """What `visit` finds out."""

    block: Array  # by chain: the next to be taken, or the first of the next chain
    rate: Array  # by column: what a unit of delay adds
    reserve: Array  # by column: the least that the rest of the schedule adds
    floor: Array  # by column: a value so low that a lower one gains nothing


@subroutine
def visit(lattice: Lattice, columns: Columns, here: Position, position: int, setup: Value) -> None:
    """`setup` is that of the open batch, which is still to come."""
    delay = lattice.start + setup
    most_time = latest = lattice.start
    for column in range(len(here.rate)):
        here.rate[column], here.reserve[column] = columns.pace[column], 0
        here.floor[column] = columns.nothing
    for chain in range(len(lattice.stride)):
        taken = position // lattice.stride[chain] % (lattice.first[chain + 1] - lattice.first[chain] + 1)
        here.block[chain] = lattice.first[chain] + taken
        place = here.block[chain] + chain
        delay += lattice.time_left[place]
        most_time, latest = most_time + lattice.most_time_left[place], max(latest, lattice.latest_left[place])
        for column in range(len(here.rate)):
            here.rate[column] += lattice.weight[place, column]
            here.reserve[column] += lattice.cost_left[place, column]
    for column in range(len(here.rate)):
        here.reserve[column] += here.rate[column] * delay
    if columns.drops_slack:
        here.floor[-1] = -(min(most_time, latest) + setup)


@inlined
def is_hopeless(columns: Columns, here: Position, column: int, value: Value) -> bool:
    return bool(value > columns.nothing and value + here.reserve[column] > columns.ceiling[column])


@inlined
def block_cost(blocks: Blocks, block: int, column: int, end: Value) -> Value:
    return blocks.slope[block, column] * end + blocks.intercept[block, column]
