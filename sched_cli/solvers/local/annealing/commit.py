"""Makes a trial the walk's state, and keeps the states that are worth keeping."""

from sched_cli.solvers.kernels.compiling import Value, inlined, subroutine
from sched_cli.solvers.kernels.lookup import Costs
from sched_cli.solvers.local.annealing.scan import joined
from sched_cli.solvers.local.annealing.state import (
    CEILING,
    COUNT,
    EMPTY,
    HIGH,
    JOIN,
    LANE,
    LOW,
    MACHINE,
    OPEN,
    OPENS,
    OWN,
    TOTAL,
    Archive,
    Trial,
    Walk,
)
from sched_cli.solvers.local.lineup import JOINS

_ROUNDING = 1e-12


@subroutine
def commit(walk: Walk, trial: Trial, edits: int) -> int:
    """Returns how many jobs it went over."""
    if edits == 2:
        _make_room(walk, trial)
    touched = 0
    for edit in range(edits):
        lane, low, count = trial.edits[edit, LANE], trial.edits[edit, LOW], trial.edits[edit, COUNT]
        for index in range(count):
            job = walk.order[low + index] = trial.jobs[edit, index]
            walk.mark[job] = max(OPEN, trial.marks[edit, index]) if trial.facts[job, OPENS] else JOIN
            for fact in range(walk.facts.shape[1]):
                walk.facts[job, fact] = trial.facts[job, fact]
        begin, end = walk.first[lane], walk.first[lane + 1]
        for column in range(walk.columns.shape[1]):
            value = walk.head[walk.order[low - 1], column] if low > begin else walk.columns[EMPTY, column]
            for place in range(low, end):
                value = joined(walk, column, value, walk.facts[walk.order[place], OWN + column])
                walk.head[walk.order[place], column] = value
            value = walk.tail[walk.order[low + count], column] if low + count < end else walk.columns[EMPTY, column]
            for place in range(low + count - 1, begin - 1, -1):
                value = joined(walk, column, value, walk.facts[walk.order[place], OWN + column])
                walk.tail[walk.order[place], column] = value
        touched += end - begin
    for column in range(walk.columns.shape[1]):
        walk.columns[TOTAL, column] = over_other_lanes(walk, column, -1, -1)
    return touched


@inlined
def _make_room(walk: Walk, trial: Trial) -> None:
    """Slide the jobs between two edits, of which one grows by as many jobs as the other shrinks."""
    edits = trial.edits
    early = 0 if edits[0, LANE] < edits[1, LANE] else 1
    low, high = edits[early, HIGH], edits[1 - early, LOW]
    growth = edits[early, COUNT] - (low - edits[early, LOW])
    for step in range(high - low if growth else 0):
        place = high - 1 - step if growth > 0 else low + step
        walk.order[place + growth] = walk.order[place]
    for lane in range(edits[early, LANE], edits[1 - early, LANE]):
        walk.first[lane + 1] += growth
    edits[1 - early, LOW] += growth


@inlined
def over_lane(walk: Walk, column: int, lane: int) -> Value:
    is_idle = walk.first[lane] == walk.first[lane + 1]
    return walk.columns[EMPTY, column] if is_idle else walk.tail[walk.order[walk.first[lane]], column]


@inlined
def over_other_lanes(walk: Walk, column: int, lane: int, second_lane: int) -> Value:
    value = walk.columns[EMPTY, column]
    for other in range(len(walk.first) - 1):
        if other != lane and other != second_lane:
            value = joined(walk, column, value, over_lane(walk, column, other))
    return value


@subroutine
def record(walk: Walk, archive: Archive, costs: Costs) -> bool:
    """Keep the state if it meets every limit, nothing kept is as good, and there is room; say whether it was kept.

    The archive's last row is scratch.
    """
    for column in range(walk.columns.shape[1]):
        if not walk.columns[TOTAL, column] <= walk.columns[CEILING, column]:
            return False
    points, count = archive.points, archive.count[0]
    new, axes = len(points) - 1, points.shape[1]
    for axis in range(axes):
        points[new, axis] = 0.0
    for objective in range(costs.objectives):
        points[new, objective % axes] += walk.columns[TOTAL, objective]
    for kept in range(count):
        if _covers(archive, kept, new):
            return False
    for kept in range(count - 1, -1, -1):
        if _covers(archive, new, kept):
            count -= 1
            for axis in range(axes):
                points[kept, axis] = points[count, axis]
            for place in range(len(walk.order)):
                archive.jobs[kept, place] = archive.jobs[count, place]
                archive.machines[kept, place] = archive.machines[count, place]
    if count == new:
        return False
    for axis in range(axes):
        points[count, axis] = points[new, axis]
    for place in range(len(walk.order)):
        job = archive.jobs[count, place] = walk.order[place]
        archive.machines[count, place] = JOINS if walk.mark[job] == JOIN else int(walk.facts[job, MACHINE])
    archive.count[0] = count + 1
    return True


@inlined
def _covers(archive: Archive, row: int, other: int) -> bool:
    for axis in range(archive.points.shape[1]):
        if archive.points[row, axis] > archive.points[other, axis] + _ROUNDING * abs(archive.points[other, axis]):
            return False
    return True
