"""The labels of all states, one state after another.

A kernel fills the states in order, each from earlier ones: it offers candidates to the open state and then closes it.
"""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, inlined, subroutine
from sched_cli.solvers.support.labels.sifting import sift_rows

# The entries of `cursor`. The open state's labels before SIFTED_COUNT are sorted, and none dominates another.
OPEN_STATE, LABEL_COUNT, SIFTED_COUNT = range(3)


class Labels(NamedTuple):
    """A label is a row of `values`. Less is better in every column but the first `keys`, which must be equal."""

    keys: int
    values: Array
    parent: Array  # the label that it extends, or -1
    move: Array  # the step from there, in the kernel's own code
    first: Array  # state s has the labels from first[s] up to first[s + 1], in lexicographic order
    cursor: Array
    candidate: Array  # the row that `offer` and `append` add
    order: Array  # scratch, like `spare`
    spare: Array


@inlined
def is_full(labels: Labels) -> bool:
    """Whether a candidate may have been lost. The kernel must then return with the state open, to get more room."""
    # Sifting needs as much room again as the open state has.
    count = labels.cursor[LABEL_COUNT]
    return bool(2 * count - labels.first[labels.cursor[OPEN_STATE]] + 2 > len(labels.parent))


@inlined
def append(labels: Labels, parent: int, move: int) -> None:
    """Add the candidate to the open state. This is cheapest where candidates come in a few sorted runs."""
    if not is_full(labels):
        label = labels.cursor[LABEL_COUNT]
        for column in range(len(labels.candidate)):
            labels.values[label, column] = labels.candidate[column]
        labels.parent[label], labels.move[label] = parent, move
        labels.cursor[LABEL_COUNT] = label + 1


@subroutine
def offer(labels: Labels, parent: int, move: int) -> None:
    """Like `append`, where candidates are many and most of them are dominated."""
    if not is_dominated(labels):
        append(labels, parent, move)
        sifted = labels.cursor[SIFTED_COUNT]
        if labels.cursor[LABEL_COUNT] - sifted > sifted - labels.first[labels.cursor[OPEN_STATE]]:
            sift(labels)


@inlined
def is_dominated(labels: Labels) -> bool:
    """True only if the candidate is of no use. It asks just the sifted label that would stand before it."""
    values, candidate = labels.values, labels.candidate
    low = begin = labels.first[labels.cursor[OPEN_STATE]]
    high = min(labels.cursor[SIFTED_COUNT], labels.cursor[LABEL_COUNT])
    while low < high:
        middle, column = (low + high) >> 1, 0
        while column < len(candidate) - 1 and values[middle, column] == candidate[column]:
            column += 1
        if values[middle, column] <= candidate[column]:
            low = middle + 1
        else:
            high = middle
    if low == begin:
        return False
    for column in range(len(candidate)):
        value = values[low - 1, column]
        if value > candidate[column] or (column < labels.keys and value != candidate[column]):
            return False
    return True


@subroutine
def sift(labels: Labels) -> None:
    """Sort the open state's labels, and drop the dominated ones."""
    if is_full(labels):
        return
    begin, end, order = labels.first[labels.cursor[OPEN_STATE]], labels.cursor[LABEL_COUNT], labels.order
    count = sift_rows(labels.values, labels.keys, begin, end, order, labels.spare)
    # A label whose place is taken before its own turn waits behind the state.
    for index in range(count):
        if order[index] < begin + index:
            move_label(labels, order[index], end + index)
            order[index] = end + index
    for index in range(count):
        if order[index] != begin + index:
            move_label(labels, order[index], begin + index)
    labels.cursor[LABEL_COUNT] = labels.cursor[SIFTED_COUNT] = begin + count


@inlined
def close_state(labels: Labels) -> None:
    """Call this only if the store is not full."""
    sift(labels)
    close_sorted_state(labels)


@inlined
def close_sorted_state(labels: Labels) -> None:
    """For a kernel that has sifted the labels in a way of its own."""
    labels.cursor[OPEN_STATE] += 1
    labels.first[labels.cursor[OPEN_STATE]] = labels.cursor[LABEL_COUNT]


@inlined
def move_label(labels: Labels, source: int, target: int) -> None:
    for column in range(labels.values.shape[1]):
        labels.values[target, column] = labels.values[source, column]
    labels.parent[target], labels.move[target] = labels.parent[source], labels.move[source]
