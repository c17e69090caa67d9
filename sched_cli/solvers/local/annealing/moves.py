"""Draws a move. Nearly all are one exchange of two runs of jobs, of which the second may be empty.

That covers swaps and insertions of jobs, batches and families, within a machine and between two, and swaps of two
machines' tails.
"""

from sched_cli.solvers.kernels.compiling import inlined, subroutine
from sched_cli.solvers.local.annealing.state import (
    ABSENT,
    COUNT,
    END,
    HIGH,
    JOIN,
    LANE,
    LOW,
    ON_MACHINE,
    OPEN,
    Model,
    Trial,
    Walk,
)
from sched_cli.solvers.local.chance import below, distance


@inlined
def propose(model: Model, walk: Walk, trial: Trial) -> int:
    """Write a move into the trial, and return its number of edits; 0 if the draw changes nothing."""
    chance, first, lanes = walk.chance, walk.first, len(walk.first) - 1
    source = below(chance, len(walk.order))
    lane = other = _lane_at(walk, source)
    if (model.is_batching or (model.is_coupled and model.machines > 1)) and below(chance, 12) == 0:
        _change_mark(model, walk, trial, lane, source)
        return 1
    if lanes > 1 and below(chance, 4):
        other = (lane + 1 + below(chance, lanes - 1)) % lanes
        target = _counterpart(walk, source, other)
    else:
        reach = distance(chance, first[lane + 1] - first[lane])
        target = source + reach if below(chance, 2) else source - reach
        if not first[lane] <= target <= first[lane + 1]:
            target = first[lane] + below(chance, first[lane + 1] - first[lane] + 1)

    moves_units = (model.is_batching or model.splits != ABSENT) and below(chance, 5) == 0
    moves_tails = lane != other and below(chance, 16) == 0
    if moves_units or moves_tails:
        source, target = _unit_start(model, walk, lane, source), _unit_start(model, walk, other, target)
    source_end, target_end = first[lane + 1], first[other + 1]
    if not moves_tails:
        source_end = _run_end(model, walk, lane, source, moves_units)
        target_end = _run_end(model, walk, other, target, moves_units) if below(chance, 2) else target
    keeps_slots = not (moves_units or moves_tails)

    if lane != other:
        _replace(model, walk, trial, 0, lane, source, source_end, target, target_end, keeps_slots)
        _replace(model, walk, trial, 1, other, target, target_end, source, source_end, keeps_slots)
        return 2
    if target < source:
        source, source_end, target, target_end = target, target_end, source, source_end
    if source_end > target or source == target:
        return 0
    _exchange(model, walk, trial, lane, source, source_end, target, target_end, keeps_slots)
    return 1


@inlined
def begin_edit(model: Model, walk: Walk, trial: Trial, edit: int, lane: int, place: int) -> None:
    """Start an edit far enough before the place for a scan to begin there."""
    low = place
    if model.is_coupled:
        low = walk.first[lane]
    elif model.is_batching and place > walk.first[lane]:
        low = _unit_start(model, walk, lane, place - 1)
    trial.edits[edit, LANE], trial.edits[edit, LOW], trial.edits[edit, COUNT] = lane, low, 0
    append_run(walk, trial, edit, low, place)


@inlined
def append_run(walk: Walk, trial: Trial, edit: int, low: int, high: int) -> None:
    count = trial.edits[edit, COUNT]
    for place in range(low, high):
        trial.jobs[edit, count], trial.marks[edit, count] = walk.order[place], walk.mark[walk.order[place]]
        count += 1
    trial.edits[edit, COUNT], trial.edits[edit, HIGH] = count, high


@subroutine
def _change_mark(model: Model, walk: Walk, trial: Trial, lane: int, place: int) -> None:
    """Split a batch, merge two, or send one to another machine."""
    begin_edit(model, walk, trial, 0, lane, place)
    index = trial.edits[0, COUNT]
    append_run(walk, trial, 0, place, place + 1)
    if model.is_coupled and (not model.is_batching or below(walk.chance, 2)):
        trial.marks[0, index] = OPEN if below(walk.chance, 2) else ON_MACHINE + below(walk.chance, model.machines)
    else:
        trial.marks[0, index] = OPEN if trial.marks[0, index] == JOIN else JOIN


@subroutine
def _replace(
    model: Model,
    walk: Walk,
    trial: Trial,
    edit: int,
    lane: int,
    low: int,
    high: int,
    new_low: int,
    new_high: int,
    keeps_slots: bool,
) -> None:
    # A family that arrives may already be anywhere on the machine.
    begin_edit(model, walk, trial, edit, lane, low if model.splits == ABSENT else walk.first[lane])
    append_run(walk, trial, edit, trial.edits[edit, HIGH], low)
    slot = trial.edits[edit, COUNT]
    append_run(walk, trial, edit, new_low, new_high)
    append_run(walk, trial, edit, high, min(high + model.is_batching, walk.first[lane + 1]))
    if keeps_slots and model.is_batching:
        _fill_slot(walk, trial, edit, slot, new_high - new_low, low, high)


@subroutine
def _exchange(
    model: Model,
    walk: Walk,
    trial: Trial,
    lane: int,
    low: int,
    high: int,
    late_low: int,
    late_high: int,
    keeps_slots: bool,
) -> None:
    begin_edit(model, walk, trial, 0, lane, low)
    slot = trial.edits[0, COUNT]
    append_run(walk, trial, 0, late_low, late_high)
    append_run(walk, trial, 0, high, late_low)
    late_slot = trial.edits[0, COUNT]
    append_run(walk, trial, 0, low, high)
    append_run(walk, trial, 0, late_high, min(late_high + model.is_batching, walk.first[lane + 1]))
    if not (keeps_slots and model.is_batching):
        return
    if below(walk.chance, 8):
        _fill_slot(walk, trial, 0, slot, late_high - late_low, low, high)
        _fill_slot(walk, trial, 0, late_slot, high - low, late_low, late_high)
        return
    # The batches keep their numbers of jobs, and the jobs slide through them; so full batches stay full.
    for index in range(trial.edits[0, COUNT]):
        trial.marks[0, index] = walk.mark[walk.order[trial.edits[0, LOW] + index]]


@inlined
def _fill_slot(walk: Walk, trial: Trial, edit: int, slot: int, arrivals: int, low: int, high: int) -> None:
    """Set the marks so that arrivals take over the batch of the jobs that left from `low` up to `high`."""
    marks, following = trial.marks, slot + arrivals
    if high > low:
        if arrivals or (following < trial.edits[edit, COUNT] and marks[edit, following] == JOIN):
            marks[edit, slot] = walk.mark[walk.order[low]]
        return
    style = below(walk.chance, 4)  # two join the batch before; one leads the next; one makes a batch of its own
    marks[edit, slot] = JOIN if style < 2 else OPEN
    if style >= 2 and following < trial.edits[edit, COUNT]:
        marks[edit, following] = JOIN if style == 2 else max(OPEN, marks[edit, following])


@inlined
def _lane_at(walk: Walk, place: int) -> int:
    low, high = 0, len(walk.first) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if walk.first[middle] <= place else (low, middle)
    return low


@inlined
def _counterpart(walk: Walk, place: int, lane: int) -> int:
    """A place in another lane, most often at about the same time."""
    low: int = walk.first[lane]
    high: int = walk.first[lane + 1]
    if below(walk.chance, 4) == 0:
        return low + below(walk.chance, high - low + 1)
    time = walk.facts[walk.order[place], END]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if walk.facts[walk.order[middle], END] < time else (low, middle)
    return low - 1 if low > walk.first[lane] and below(walk.chance, 2) else low


@inlined
def _continues_unit(model: Model, walk: Walk, place: int) -> bool:
    """Whether the job belongs to the batch, or to the stretch of a family, of the one before it."""
    if model.splits != ABSENT:
        return bool(model.kind[walk.order[place]] == model.kind[walk.order[place - 1]])
    return bool(walk.mark[walk.order[place]] == JOIN)


@inlined
def _unit_start(model: Model, walk: Walk, lane: int, place: int) -> int:
    while walk.first[lane] < place < walk.first[lane + 1] and _continues_unit(model, walk, place):
        place -= 1
    return place


@inlined
def _run_end(model: Model, walk: Walk, lane: int, place: int, is_unit: bool) -> int:
    last: int = walk.first[lane + 1]
    end = place + 1
    if is_unit:
        while end < last and _continues_unit(model, walk, end):
            end += 1
    elif below(walk.chance, 5) == 0:
        end += 1 if below(walk.chance, 2) else distance(walk.chance, 16)
    return min(end, last)
