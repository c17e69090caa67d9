"""The labels of all states, one state after another.

A kernel fills the states in order, each from earlier ones: it offers candidates to the open state and then closes it.
"""

from typing import NamedTuple

from sched_cli.solvers.kernels.compiling import Array, inlined, subroutine

OPEN_STATE, LABEL_COUNT = range(2)  # the entries of `cursor`


class Labels(NamedTuple):
    """A label is a row of `values`. Less is better in every column but the first `keys`, which must be equal."""

    keys: int
    values: Array
    parent: Array  # the label that it extends, or -1
    move: Array  # the step from there, in the kernel's own code
    first: Array  # state s has the labels from first[s] up to first[s + 1], in lexicographic order
    cursor: Array
    candidate: Array  # the row that `offer` offers


@inlined
def is_full(labels: Labels) -> bool:
    """Whether a candidate may have been lost. The kernel must then return with the state open, to get more room."""
    return bool(labels.cursor[LABEL_COUNT] == len(labels.parent))


@inlined
def close_state(labels: Labels) -> None:
    labels.cursor[OPEN_STATE] += 1
    labels.first[labels.cursor[OPEN_STATE]] = labels.cursor[LABEL_COUNT]


@inlined
def move_label(labels: Labels, source: int, target: int) -> None:
    for column in range(labels.values.shape[1]):
        labels.values[target, column] = labels.values[source, column]
    labels.parent[target], labels.move[target] = labels.parent[source], labels.move[source]


@subroutine
def offer(labels: Labels, parent: int, move: int) -> None:
    """Add the candidate to the open state unless a label there dominates it, and drop those that it dominates."""
    if is_full(labels):
        return
    values, candidate, keys = labels.values, labels.candidate, labels.keys
    begin, end, width = labels.first[labels.cursor[OPEN_STATE]], labels.cursor[LABEL_COUNT], len(candidate)
    place = _place_of_candidate(labels, begin, end)
    # With two free columns the second falls as the first rises, so only neighbours can dominate.
    is_staircase = width - keys <= 2
    for rival in range(place - 1, begin - 1, -1):
        if not _has_same_keys(labels, rival):
            break
        column = keys + 1
        while column < width and values[rival, column] <= candidate[column]:
            column += 1
        if column >= width:
            return
        if is_staircase:
            break
    kept = scanned = place
    while scanned < end and _has_same_keys(labels, scanned):
        column = keys + 1
        while column < width and candidate[column] <= values[scanned, column]:
            column += 1
        if column < width:
            if is_staircase:
                break
            if kept < scanned:
                move_label(labels, scanned, kept)
            kept += 1
        scanned += 1
    _make_room(labels, place, kept, scanned, end)
    for column in range(width):
        values[place, column] = candidate[column]
    labels.parent[place], labels.move[place] = parent, move


@inlined
def _place_of_candidate(labels: Labels, low: int, high: int) -> int:
    """The first label that sorts after the candidate."""
    values, candidate = labels.values, labels.candidate
    while low < high:
        middle, column = (low + high) // 2, 0
        while column < len(candidate) - 1 and values[middle, column] == candidate[column]:
            column += 1
        if values[middle, column] <= candidate[column]:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _has_same_keys(labels: Labels, label: int) -> bool:
    column = 0
    while column < labels.keys and labels.values[label, column] == labels.candidate[column]:
        column += 1
    return column == labels.keys


@inlined
def _make_room(labels: Labels, place: int, kept: int, scanned: int, end: int) -> None:
    """Close the gap from `kept` to `scanned`, and open one of a single label at `place`."""
    shift = kept + 1 - scanned
    if shift > 0:
        kept = end
    elif shift < 0:
        for label in range(scanned, end):
            move_label(labels, label, label + shift)
    for label in range(kept - 1, place - 1, -1):
        move_label(labels, label, label + 1)
    labels.cursor[LABEL_COUNT] = end + shift
