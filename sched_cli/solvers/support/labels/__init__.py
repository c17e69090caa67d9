"""The labels of all states, one state after another, and the removal of the dominated ones.

A kernel fills the states in order, each from earlier ones: it offers candidates to the open state and then closes it.
"""

from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, inlined, subroutine

# The entries of `cursor`. The open state's labels before SIFTED_COUNT are sorted, and none dominates another.
OPEN_STATE, LABEL_COUNT, SIFTED_COUNT = range(3)
MOST_QUICK_COLUMNS = 3  # with more free columns, sifting is quadratic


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


@subroutine
def sift_rows(values: Array, keys: int, begin: int, end: int, order: Array, spare: Array) -> int:
    """List the nondominated rows from `begin` up to `end` in `order`, sorted, and return their number.

    In lexicographic order a row can only be dominated by an earlier one, so the first free column needs no test. It
    takes O(m log m) for m rows with up to three free columns, and O(m) if they come in a few sorted runs.
    """
    count, is_sorted = end - begin, False
    for index in range(count):
        spare[index] = begin + index
    while not is_sorted:
        count, is_sorted = _merge_runs(values, keys, spare, count, order)
        if not is_sorted:
            for index in range(count):
                spare[index] = order[index]
    free = values.shape[1] - keys
    if free <= 2:
        return count
    kept = low = 0
    while low < count:
        high = low + 1
        while high < count and _share_keys(values, keys, order[low], order[high]):
            high += 1
        if free == MOST_QUICK_COLUMNS:
            kept = _sift_by_staircase(values, order, low, high, kept, spare)
        else:
            kept = _sift_by_scanning(values, keys, order, low, high, kept)
        low = high
    return kept


@inlined
def _merge_runs(values: Array, keys: int, source: Array, count: int, target: Array) -> tuple[int, bool]:
    """Merge sorted runs in pairs, and drop each row that the one before it dominates. True once one run is left."""
    left = kept = pairs = 0
    while left < count:
        right = middle = _end_of_run(values, source, left, count)
        end, first = _end_of_run(values, source, middle, count), kept
        while left < middle or right < end:
            if right == end or (left < middle and _in_order(values, source[left], source[right])):
                row, left = source[left], left + 1
            else:
                row, right = source[right], right + 1
            if kept == first or not _dominates(values, keys, target[kept - 1], row):
                target[kept], kept = row, kept + 1
        left, pairs = end, pairs + 1
    return kept, pairs <= 1


@inlined
def _end_of_run(values: Array, rows: Array, begin: int, count: int) -> int:
    end = min(begin + 1, count)
    while end < count and _in_order(values, rows[end - 1], rows[end]):
        end += 1
    return end


@inlined
def _in_order(values: Array, row: int, other: int) -> bool:
    column = 0
    while column < values.shape[1] - 1 and values[row, column] == values[other, column]:
        column += 1
    return bool(values[row, column] <= values[other, column])


@inlined
def _share_keys(values: Array, keys: int, row: int, other: int) -> bool:
    column = 0
    while column < keys and values[row, column] == values[other, column]:
        column += 1
    return column == keys


@inlined
def _dominates(values: Array, keys: int, row: int, later: int) -> bool:
    column = values.shape[1] - 1
    while column > keys and values[row, column] <= values[later, column]:
        column -= 1
    return column <= keys and _share_keys(values, keys, row, later)


@inlined
def _sift_by_scanning(values: Array, keys: int, order: Array, low: int, high: int, kept: int) -> int:
    first = kept
    for index in range(low, high):
        rival = kept - 1
        while rival >= first and not _dominates(values, keys, order[rival], order[index]):
            rival -= 1
        if rival < first:
            order[kept], kept = order[index], kept + 1
    return kept


@inlined
def _sift_by_staircase(values: Array, order: Array, low: int, high: int, kept: int, stairs: Array) -> int:
    """`stairs` lists the rows so far that are nondominated in the last two columns, x rising and y falling.

    Its free room is a gap after the last insertion, and a search gallops on from the last one, so rows that come with
    rising x cost O(1) each.
    """
    x, y = values.shape[1] - 2, values.shape[1] - 1
    size = gap_at = place = 0
    for index in range(low, high):
        row, gap = order[index], high - low - size
        last = size
        if place and values[_step(stairs, place - 1, gap_at, gap), x] > values[row, x]:
            place, last = 0, place - 1
        else:
            stride = 1
            while (
                place + stride <= size and values[_step(stairs, place + stride - 1, gap_at, gap), x] <= values[row, x]
            ):
                place, stride = place + stride, 2 * stride
            last = min(size, place + stride - 1)
        while place < last:
            middle = (place + last) >> 1
            if values[_step(stairs, middle, gap_at, gap), x] <= values[row, x]:
                place = middle + 1
            else:
                last = middle
        if place and values[_step(stairs, place - 1, gap_at, gap), y] <= values[row, y]:
            continue
        for step in range(gap_at, place):
            stairs[step] = stairs[step + gap]
        for step in range(gap_at - 1, place - 1, -1):
            stairs[step + gap] = stairs[step]
        while place < size and values[stairs[place + gap], y] >= values[row, y]:
            size, gap = size - 1, gap + 1
        stairs[place], order[kept] = row, row
        size, place, gap_at, kept = size + 1, place + 1, place + 1, kept + 1
    return kept


@inlined
def _step(stairs: Array, index: int, gap_at: int, gap: int) -> int:
    row: int = stairs[index if index < gap_at else index + gap]
    return row
