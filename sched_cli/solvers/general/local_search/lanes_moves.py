"""Draws a move. Nearly all are one exchange of two runs of jobs, of which the second may be empty.

That covers swaps and insertions of jobs, batches and families, within a machine and between two, and swaps of two
machines' tails.
"""

import math

from sched_cli.solvers.general.local_search.annealing_kernel import ABSENT, OFFSET, REACH
from sched_cli.solvers.general.local_search.lanes_sieve import least_energy
from sched_cli.solvers.general.local_search.lanes_state import (
    BY_LENGTH,
    COUNT,
    END,
    FIRST,
    HIGH,
    JOB,
    JOIN,
    KIND,
    LANE,
    LOW,
    MARK,
    NEW_MARK,
    ON_MACHINE,
    OPEN,
    ORDER,
    PLACE,
    PRESENT,
    RANK,
    Model,
    Run,
    Walk,
)
from sched_cli.solvers.support.kernels import Array, Value, inlined, subroutine
from sched_cli.solvers.support.kernels.chance import below, distance, fraction
from sched_cli.solvers.support.kernels.tables import Costs
from sched_cli.timing.plant import NO_FAMILY
from sched_cli.timing.rule import Timing, setup_before

HOPELESS = -1
_MOST_DRAWS = 8


@inlined
def heated_place(model: Model, lists: Array, dials: Array, chance: Array, place: int) -> int:
    """One in the same lane, within the stretch that is heated."""
    lane = _lane_at(lists, model.lanes, place)
    first, count = lists[FIRST, lane], lists[FIRST, lane + 1] - lists[FIRST, lane]
    share = dials[OFFSET] + dials[REACH] * fraction(chance)
    return int(first + min(share * count, count - 1))


@inlined
def propose(model: Model, walk: Walk, timing: Timing, costs: Costs, origin: int, threshold: Value) -> int:
    """Write a move into the edits, and return their number.

    It is 0 if the draw changes nothing, and HOPELESS if the sieve shows that the energy would be above the threshold.
    """
    lists, facts, edits, arrivals, chance = walk.lists, walk.facts, walk.edits, walk.arrivals, walk.chance
    lane = other = _lane_at(lists, model.lanes, origin)
    if (model.is_batching or (model.is_coupled and model.machines > 1)) and below(chance, 12) == 0:
        _change_mark(model, lists, edits[0], arrivals[0], chance, lane, origin)
        return 1
    moves_units = (model.is_batching or model.splits != ABSENT) and below(chance, 5) == 0
    least, run, other_run, moves_tails = math.inf, (0, 0), (0, 0), False
    # Most moves would add long setups. Of a few, the one that adds least work is tried.
    for _ in range(distance(chance, _MOST_DRAWS) if model.has_changeovers else 1):
        source, (drawn, target) = origin, _target(model, lists, facts, chance, lane, origin)
        target = _within_window(lists, facts, chance, timing, lists[ORDER, origin], drawn, target)
        are_tails = lane != drawn and below(chance, 16) == 0
        if moves_units or are_tails:
            source, target = _unit_start(model, lists, lane, source), _unit_start(model, lists, drawn, target)
        source_end, target_end = lists[FIRST, lane + 1], lists[FIRST, drawn + 1]
        if not are_tails:
            source_end = _run_end(model, lists, chance, source, source_end, moves_units)
            target_end = _run_end(model, lists, chance, target, target_end, moves_units) if below(chance, 2) else target
        own, others, work = (source, source_end), (target, target_end), 0.0
        if lane == drawn and (source == target or source < target < source_end or target < source < target_end):
            continue
        if model.has_changeovers:
            work = _added_work(model, lists, timing, lane, own, others) + _added_work(
                model, lists, timing, drawn, others, own
            )
        if work < least:
            least, other, run, other_run, moves_tails = work, drawn, own, others, are_tails
    if least == math.inf:
        return 0
    source = run[0]
    if lane == other and other_run[0] < source:
        run, other_run = other_run, run
    is_sifted = model.has_sieve and lane != model.bin and other != model.bin
    if is_sifted and least_energy(model, walk, timing, costs, lane, run, other, other_run) > threshold:
        return HOPELESS
    keeps_batches = model.is_batching and not (moves_units or moves_tails)

    if lane != other:
        _replace(model, lists, edits[0], arrivals[0], chance, lane, run, other_run, keeps_batches)
        _replace(model, lists, edits[1], arrivals[1], chance, other, other_run, run, keeps_batches)
    else:
        _exchange(model, lists, edits[0], arrivals[0], chance, lane, run, other_run, keeps_batches)
    last = int(lane != other)
    if moves_units and model.is_batching and below(chance, 4):
        _adopt_neighbour(arrivals[last], edits[last, COUNT], lists[ORDER, source])
    return last + 1


@inlined
def _target(model: Model, lists: Array, facts: Array, chance: Array, lane: int, source: int) -> tuple[int, int]:
    """A lane and a place in it; the source itself if the draw finds none."""
    if below(chance, 2 if model.is_parallel else 10) == 0:
        # Jobs of like length swap with little harm, and share a parallel batch with little waste.
        reach = distance(chance, 12)
        rank = lists[RANK, lists[ORDER, source]] + (reach if below(chance, 2) else -reach)
        if not 0 <= rank < len(facts):
            return lane, source
        target = lists[PLACE, lists[BY_LENGTH, rank]]
        return _lane_at(lists, model.lanes, target), target + below(chance, 2)
    if model.lanes > 1 and below(chance, 4):
        other = (lane + 1 + below(chance, model.lanes - 1)) % model.lanes
        if model.has_changeovers and below(chance, 2):
            return other, lists[FIRST, other] + below(chance, lists[FIRST, other + 1] - lists[FIRST, other] + 1)
        return other, _place_at(lists, facts, chance, other, facts[lists[ORDER, source], PRESENT, END])
    low, high = lists[FIRST, lane], lists[FIRST, lane + 1]
    reach = distance(chance, high - low)
    target = source + reach if below(chance, 2) else source - reach
    return lane, target if low <= target <= high else low + below(chance, high - low + 1)


@inlined
def _within_window(lists: Array, facts: Array, chance: Array, timing: Timing, job: int, lane: int, place: int) -> int:
    """A place before the job's release date, or after its deadline, mostly gives way to one at that time."""
    if place < lists[FIRST, lane + 1] and facts[lists[ORDER, place], PRESENT, END] < timing.release[job]:
        return _place_at(lists, facts, chance, lane, timing.release[job])
    if place > lists[FIRST, lane] and facts[lists[ORDER, place - 1], PRESENT, END] > timing.deadline[job]:
        return _place_at(lists, facts, chance, lane, timing.deadline[job])
    return place


@inlined
def _added_work(model: Model, lists: Array, timing: Timing, lane: int, old: Run, new: Run) -> Value:
    """Roughly, where one run of a lane gives way to another: by the setups at their ends and their first jobs."""
    if lane == model.bin:
        return 0.0
    work, before = 0.0, timing.family[lists[ORDER, old[0] - 1]] if old[0] > lists[FIRST, lane] else NO_FAMILY
    for sign, (low, high) in (-1, old), (1, new):
        family = before
        if low < high:
            job, family = lists[ORDER, low], timing.family[lists[ORDER, high - 1]]
            work += sign * (setup_before(timing, timing.plant, lane, (before, 0.0, 0.0), job) + timing.base[lane, job])
        if old[1] < lists[FIRST, lane + 1]:
            work += sign * setup_before(timing, timing.plant, lane, (family, 0.0, 0.0), lists[ORDER, old[1]])
    return work


@subroutine
def _adopt_neighbour(arrivals: Array, count: int, leader: int) -> None:
    """The batch that has moved takes in the job before it, which could not have waited for it where it was."""
    for index in range(1, count):
        if arrivals[index, JOB] == leader:
            arrivals[index - 1, NEW_MARK], arrivals[index, NEW_MARK] = arrivals[index, NEW_MARK], JOIN


@subroutine
def rewrite_lane(model: Model, lists: Array, edit: Array, arrivals: Array, lane: int) -> None:
    """The edit that changes nothing, but has the whole lane scanned."""
    _begin(model, lists, edit, arrivals, lane, lists[FIRST, lane])
    _append(lists, edit, arrivals, lists[FIRST, lane], lists[FIRST, lane + 1])


@subroutine
def _begin(model: Model, lists: Array, edit: Array, arrivals: Array, lane: int, place: int) -> None:
    """Start an edit far enough before the place for a scan to begin there."""
    low = place
    if model.is_coupled:
        low = lists[FIRST, lane]
    elif model.is_batching and place > lists[FIRST, lane]:
        low = _unit_start(model, lists, lane, place - 1)
    edit[LANE], edit[LOW], edit[COUNT] = lane, low, 0
    _append(lists, edit, arrivals, low, place)


@subroutine
def _append(lists: Array, edit: Array, arrivals: Array, low: int, high: int) -> None:
    count = edit[COUNT]
    for place in range(low, high):
        arrivals[count, JOB], arrivals[count, NEW_MARK] = lists[ORDER, place], lists[MARK, lists[ORDER, place]]
        count += 1
    edit[COUNT], edit[HIGH] = count, high


@subroutine
def _change_mark(
    model: Model, lists: Array, edit: Array, arrivals: Array, chance: Array, lane: int, place: int
) -> None:
    """Split a batch, merge two, or send one to another machine."""
    _begin(model, lists, edit, arrivals, lane, place)
    index = edit[COUNT]
    _append(lists, edit, arrivals, place, place + 1)
    if model.is_coupled and (not model.is_batching or below(chance, 2)):
        arrivals[index, NEW_MARK] = OPEN if below(chance, 2) else ON_MACHINE + below(chance, model.machines)
    else:
        arrivals[index, NEW_MARK] = OPEN if arrivals[index, NEW_MARK] == JOIN else JOIN


@subroutine
def _replace(
    model: Model,
    lists: Array,
    edit: Array,
    arrivals: Array,
    chance: Array,
    lane: int,
    old: Run,
    new: Run,
    keeps_batches: bool,
) -> None:
    # A family that arrives may already be anywhere on the machine.
    _begin(model, lists, edit, arrivals, lane, old[0] if model.splits == ABSENT else lists[FIRST, lane])
    _append(lists, edit, arrivals, edit[HIGH], old[0])
    slot = edit[COUNT]
    _append(lists, edit, arrivals, new[0], new[1])
    _append(lists, edit, arrivals, old[1], min(old[1] + keeps_batches, lists[FIRST, lane + 1]))
    if keeps_batches:
        _fill_slot(lists, arrivals, chance, edit[COUNT], slot, old, new)


@subroutine
def _exchange(
    model: Model,
    lists: Array,
    edit: Array,
    arrivals: Array,
    chance: Array,
    lane: int,
    early: Run,
    late: Run,
    keeps_batches: bool,
) -> None:
    _begin(model, lists, edit, arrivals, lane, early[0])
    slot = edit[COUNT]
    _append(lists, edit, arrivals, late[0], late[1])
    _append(lists, edit, arrivals, early[1], late[0])
    late_slot = edit[COUNT]
    _append(lists, edit, arrivals, early[0], early[1])
    _append(lists, edit, arrivals, late[1], min(late[1] + keeps_batches, lists[FIRST, lane + 1]))
    if keeps_batches and below(chance, 8):
        _fill_slot(lists, arrivals, chance, edit[COUNT], slot, early, late)
        _fill_slot(lists, arrivals, chance, edit[COUNT], late_slot, late, early)
    elif keeps_batches:  # the jobs slide through the batches, so that full batches stay full
        for index in range(edit[COUNT]):
            arrivals[index, NEW_MARK] = lists[MARK, lists[ORDER, edit[LOW] + index]]


@subroutine
def _fill_slot(lists: Array, arrivals: Array, chance: Array, count: int, slot: int, old: Run, new: Run) -> None:
    """Set the marks so that the new jobs take over the batch of the old ones."""
    following = slot + new[1] - new[0]
    if old[0] < old[1]:
        if following > slot or (following < count and arrivals[following, NEW_MARK] == JOIN):
            arrivals[slot, NEW_MARK] = lists[MARK, lists[ORDER, old[0]]]
    elif following > slot:
        style = below(chance, 4)  # two join the batch before; one leads the next; one makes a batch of its own
        arrivals[slot, NEW_MARK] = JOIN if style < 2 else OPEN
        if style >= 2 and following < count:
            arrivals[following, NEW_MARK] = JOIN if style == 2 else max(OPEN, arrivals[following, NEW_MARK])


@subroutine
def _lane_at(lists: Array, lanes: int, place: int) -> int:
    low, high = 0, lanes
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if lists[FIRST, middle] <= place else (low, middle)
    return low


@subroutine
def _place_at(lists: Array, facts: Array, chance: Array, lane: int, time: Value) -> int:
    """A place in the lane, most often at about this time."""
    low: int = lists[FIRST, lane]
    high: int = lists[FIRST, lane + 1]
    if below(chance, 4) == 0:
        return low + below(chance, high - low + 1)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if facts[lists[ORDER, middle], PRESENT, END] < time else (low, middle)
    return low - 1 if low > lists[FIRST, lane] and below(chance, 2) else low


@subroutine
def _continues_unit(model: Model, lists: Array, place: int) -> bool:
    """Whether the job belongs to the batch, or to the stretch of a family, of the one before it."""
    if model.splits != ABSENT:
        return bool(lists[KIND, lists[ORDER, place]] == lists[KIND, lists[ORDER, place - 1]])
    return bool(lists[MARK, lists[ORDER, place]] == JOIN)


@subroutine
def _unit_start(model: Model, lists: Array, lane: int, place: int) -> int:
    while lists[FIRST, lane] < place < lists[FIRST, lane + 1] and _continues_unit(model, lists, place):
        place -= 1
    return place


@subroutine
def _run_end(model: Model, lists: Array, chance: Array, place: int, last: int, is_unit: bool) -> int:
    end = place + 1
    if is_unit:
        while end < last and _continues_unit(model, lists, end):
            end += 1
    elif below(chance, 2 if model.has_changeovers else 5) == 0:
        end += 1 if below(chance, 2) else distance(chance, 16)
    return min(end, last)
