"""Sorts rows and picks those that no other dominates. Rows are named by their index, and stay where they are.

In lexicographic order a row can only be dominated by an earlier one, and so its first free column needs no test.
"""

from sched_cli.solvers.support.kernels.compiling import Array, inlined, subroutine

MOST_QUICK_COLUMNS = 3  # with more free columns, sifting is quadratic


@subroutine
def sift_rows(values: Array, keys: int, begin: int, end: int, order: Array, spare: Array) -> int:
    """List the nondominated rows from `begin` up to `end` in `order`, sorted, and return their number.

    It takes O(m log m) for m rows with up to three free columns, and O(m) if they come in a few sorted runs.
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
