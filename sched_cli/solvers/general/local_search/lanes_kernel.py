"""The annealing walk on lanes."""

import math

from sched_cli.solvers.general.local_search.annealing_kernel import (
    ABSENT,
    EMPTY,
    IS_SUM,
    MOVES_BETWEEN_ADJUSTMENTS,
    REACH,
    REST,
    SCANNED,
    TARGET,
    TOTAL,
    Archive,
    adjust_penalties,
    admit,
    energy,
    highest_accepted,
    joined,
    steer,
)
from sched_cli.solvers.general.local_search.lanes_moves import HOPELESS, heated_place, propose, rewrite_lane
from sched_cli.solvers.general.local_search.lanes_scan import scan
from sched_cli.solvers.general.local_search.lanes_state import (
    COUNT,
    FIRST,
    HEAD,
    HIGH,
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
    RISE,
    TAIL,
    TRIED,
    Model,
    Walk,
    over_other_lanes,
    set_aside,
)
from sched_cli.solvers.general.local_search.lineup import JOINS
from sched_cli.solvers.support.kernels import Array, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below
from sched_cli.solvers.support.kernels.tables import Costs
from sched_cli.timing.rule import Timing

_SMALLEST_GAIN = 1e-9
_MOVES_PER_COLD_ONE = 3  # where only a stretch is heated; those let the rest of the order follow
# Rough costs in steps.
_PER_MOVE, _PER_JOB_TIMED, _PER_JOB_COMMITTED = 100, 15, 4


@kernel
def anneal(
    alarm: Array,
    model: Model,
    walk: Walk,
    archive: Archive,
    timing: Timing,
    costs: Costs,
    steps: int,
    first_acceptance: float,
    last_acceptance: float,
) -> None:
    """Walk for so many steps of work, while the share of accepted uphill moves falls from the first to the last."""
    lists, _, _, _, edits, arrivals, facts, columns, _, dials, chance = walk
    stale_lanes, spent, moves = model.lanes, 0, 0
    current, acceptance = 0.0, first_acceptance
    while stale_lanes or (spent < steps and not alarm[0]):
        is_reload = stale_lanes > 0
        if is_reload:
            stale_lanes -= 1
            rewrite_lane(model, lists, edits[0], arrivals[0], stale_lanes)
            used, threshold, is_heated = 1, math.inf, False
        else:
            moves += 1
            if moves % MOVES_BETWEEN_ADJUSTMENTS == 0:
                adjust_penalties(columns)
                current = energy(model.is_geometric, columns, TOTAL)
                acceptance = first_acceptance * (last_acceptance / first_acceptance) ** (spent / steps)
            origin, threshold = below(chance, len(facts)), current
            is_heated = dials[REACH] == 1 or moves % _MOVES_PER_COLD_ONE > 0
            if is_heated:
                threshold = highest_accepted(dials, chance, current)
                origin = heated_place(model, lists, dials, chance, origin) if dials[REACH] < 1 else origin
            used = propose(model, walk, timing, costs, origin, threshold)
        spent += _PER_MOVE
        if used == HOPELESS and is_heated:
            steer(dials, acceptance, current, math.inf, False)
        if used <= 0:
            continue

        set_aside(lists, facts, columns, model.lanes, edits[0, LANE], edits[used - 1, LANE])
        stands = True
        for edit in range(used):
            stands, timed = scan(
                model, walk, timing, costs, edit, threshold if edit == used - 1 else math.inf, used == 1
            )
            spent += _PER_JOB_TIMED * timed
            if not stands:
                break
            for column in range(columns.shape[1]):
                columns[REST, column] = joined(columns[IS_SUM, column], columns[REST, column], columns[SCANNED, column])
        tried = energy(model.is_geometric, columns, REST) if stands else math.inf
        if is_heated:
            steer(dials, acceptance, current, tried, tried <= threshold)
        if not (is_reload or tried <= threshold):
            continue
        spent += _PER_JOB_COMMITTED * commit(lists, facts, columns, edits, arrivals, used, model.lanes)
        for edit in range(used if model.has_sieve else 0):
            _add_up_rises(lists, facts, columns, edits[edit, LANE], edits[edit, LOW])
        current = energy(model.is_geometric, columns, TOTAL)
        if not stale_lanes and record(lists, facts, columns, archive, costs.objectives) and model.excess != ABSENT:
            best = columns[TOTAL, 0]
            dials[TARGET], stale_lanes = best - max(model.resolution, _SMALLEST_GAIN * abs(best)), model.lanes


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
def _add_up_rises(lists: Array, facts: Array, columns: Array, lane: int, low: int) -> None:
    """From this place on. A maximum rises like the job that sets it."""
    count = columns.shape[1]
    for entry in range(count + 1):
        rise = facts[lists[ORDER, low - 1], RISE, entry] if low > lists[FIRST, lane] else 0.0
        is_sum = entry == count or columns[IS_SUM, entry] > 0
        for job in lists[ORDER, low : lists[FIRST, lane + 1]]:
            if is_sum:
                rise += facts[job, PRESENT, OWN + count + entry]
            elif facts[job, PRESENT, OWN + entry] == facts[job, HEAD, entry]:
                rise = facts[job, PRESENT, OWN + count + entry]
            facts[job, RISE, entry] = rise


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
    """Whether the archive takes the present state, as its jobs and their machines."""
    index, lineups = admit(columns, archive, objectives), archive.solutions
    for place in range(len(facts) if index != ABSENT else 0):
        job = lineups[index, 0, place] = lists[ORDER, place]
        lineups[index, 1, place] = JOINS if lists[MARK, job] == JOIN else int(facts[job, PRESENT, MACHINE])
    return index != ABSENT
