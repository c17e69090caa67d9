"""Makes a move the walk's state, and keeps the states that are worth keeping."""

from sched_cli.solvers.general.local_search.annealing_energy import joined, over_other_lanes
from sched_cli.solvers.general.local_search.annealing_state import (
    CEILING,
    COUNT,
    EMPTY,
    FIRST,
    HEAD,
    HIGH,
    IS_SUM,
    JOB,
    JOIN,
    LANE,
    LOW,
    MACHINE,
    MARK,
    NEW_MARK,
    OPEN,
    OPENS,
    ORDER,
    OWN,
    PLACE,
    PRESENT,
    TAIL,
    TOTAL,
    TRIED,
    Archive,
)
from sched_cli.solvers.general.local_search.lineup import JOINS
from sched_cli.solvers.support.kernels.compiling import Array, subroutine

_ROUNDING = 1e-12


@subroutine
def commit(lists: Array, facts: Array, columns: Array, edits: Array, arrivals: Array, used: int, lanes: int) -> int:
    """Carry out so many of the edits, and return how many jobs that went over."""
    if used == 2:
        _make_room(lists, edits)
    touched = 0
    for edit in range(used):
        lane, low, high = edits[edit, LANE], edits[edit, LOW], edits[edit, LOW] + edits[edit, COUNT]
        for place in range(low, high):
            job = lists[ORDER, place] = arrivals[edit, place - low, JOB]
            lists[PLACE, job] = place
            lists[MARK, job] = max(OPEN, arrivals[edit, place - low, NEW_MARK]) if facts[job, TRIED, OPENS] else JOIN
            for fact in range(facts.shape[2]):
                facts[job, PRESENT, fact] = facts[job, TRIED, fact]
        begin, end = lists[FIRST, lane], lists[FIRST, lane + 1]
        _accumulate(lists, facts, columns, HEAD, low, end, 1, low > begin)
        _accumulate(lists, facts, columns, TAIL, high - 1, begin - 1, -1, high < end)
        touched += end - begin
    for column in range(columns.shape[1]):
        columns[TOTAL, column] = over_other_lanes(lists, facts, columns, column, lanes, lanes, lanes)
    return touched


@subroutine
def _accumulate(
    lists: Array, facts: Array, columns: Array, layer: int, first: int, stop: int, step: int, goes_on: bool
) -> None:
    for column in range(columns.shape[1]):
        is_sum = columns[IS_SUM, column]
        value = facts[lists[ORDER, first - step], layer, column] if goes_on else columns[EMPTY, column]
        for place in range(first, stop, step):
            value = joined(is_sum, value, facts[lists[ORDER, place], PRESENT, OWN + column])
            facts[lists[ORDER, place], layer, column] = value


@subroutine
def _make_room(lists: Array, edits: Array) -> None:
    """Slide the jobs between two edits, of which one grows by as many jobs as the other shrinks."""
    early = 0 if edits[0, LANE] < edits[1, LANE] else 1
    low, high = edits[early, HIGH], edits[1 - early, LOW]
    growth = edits[early, COUNT] - (low - edits[early, LOW])
    for step in range(high - low if growth else 0):
        place = high - 1 - step if growth > 0 else low + step
        lists[ORDER, place + growth] = lists[ORDER, place]
        lists[PLACE, lists[ORDER, place]] = place + growth
    for lane in range(edits[early, LANE], edits[1 - early, LANE]):
        lists[FIRST, lane + 1] += growth
    edits[1 - early, LOW] += growth


@subroutine
def record(lists: Array, facts: Array, columns: Array, archive: Archive, objectives: int) -> bool:
    """Keep the state if it meets every limit, nothing kept is as good, and there is room; say whether it was kept."""
    for column in range(columns.shape[1]):
        if not columns[TOTAL, column] <= columns[CEILING, column]:
            return False
    size, points, lineups = archive
    count, new, axes = size[0], len(points) - 1, points.shape[1]
    for axis in range(axes):
        points[new, axis] = 0.0
    for objective in range(objectives):
        points[new, objective % axes] += columns[TOTAL, objective]
    for kept in range(count):
        if _covers(points, kept, new):
            return False
    for kept in range(count - 1, -1, -1):
        if _covers(points, new, kept):
            count -= 1
            for axis in range(axes):
                points[kept, axis] = points[count, axis]
            for place in range(len(facts) if kept < count else 0):
                lineups[kept, 0, place], lineups[kept, 1, place] = lineups[count, 0, place], lineups[count, 1, place]
    if count == new:
        return False
    for axis in range(axes):
        points[count, axis] = points[new, axis]
    for place in range(len(facts)):
        job = lineups[count, 0, place] = lists[ORDER, place]
        lineups[count, 1, place] = JOINS if lists[MARK, job] == JOIN else int(facts[job, PRESENT, MACHINE])
    size[0] = count + 1
    return True


@subroutine
def _covers(points: Array, row: int, other: int) -> bool:
    for axis in range(points.shape[1]):
        if points[row, axis] > points[other, axis] + _ROUNDING * abs(points[other, axis]):
            return False
    return True
