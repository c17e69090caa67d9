"""The annealing walk on an agenda. Most moves act on a critical path (van Laarhoven, Aarts and Lenstra, 1992)."""

from sched_cli.solvers.general.local_search.agenda_state import (
    ANY_MACHINE,
    BLOCKER,
    HOLD,
    IS_OUT,
    LAST,
    MACHINE,
    NOBODY,
    ORDER,
    PLACE,
    READY,
    SHUNS,
    START,
    WISH,
    Walk,
    Works,
    evaluate,
    weigh_dates,
)
from sched_cli.solvers.general.local_search.annealing_kernel import (
    ABSENT,
    CAP,
    IS_SUM,
    MOVES_BETWEEN_ADJUSTMENTS,
    SCANNED,
    TOTAL,
    WEIGHT,
    Archive,
    adjust_penalties,
    admit,
    energy,
    highest_accepted,
    steer,
)
from sched_cli.solvers.support.kernels import Array, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below, distance
from sched_cli.solvers.support.kernels.tables import Costs, cost_at
from sched_cli.timing.rule import Timing

_PER_MOVE = 50  # steps, beside those of timing the list
_JUST_BEFORE = 1 - 1e-9


@kernel
def anneal(
    alarm: Array,
    works: Works,
    walk: Walk,
    archive: Archive,
    timing: Timing,
    costs: Costs,
    steps_per_list: int,
    steps: int,
    first_acceptance: float,
    last_acceptance: float,
) -> None:
    """Walk on from the state in row 0, and leave the last one there."""
    columns, row, spent, moves = walk.columns, 0, 0, 0
    current, acceptance = 0.0, first_acceptance
    while not moves or (spent < steps and not alarm[0]):
        is_pause = moves % MOVES_BETWEEN_ADJUSTMENTS == 0
        _copy_state(walk, row, 1 - row)
        if is_pause and moves:
            adjust_penalties(columns)
            acceptance = first_acceptance * (last_acceptance / first_acceptance) ** (spent / steps)
            _sort_by_start(works, walk, row)
        if is_pause and works.may_idle:
            weigh_dates(walk, costs)
        moves, spent = moves + 1, spent + _PER_MOVE
        if not (is_pause or _propose(works, walk, timing, costs, row)):
            continue
        evaluate(works, walk, timing, costs, 1 - row)
        tried, spent = energy(False, columns, SCANNED), spent + steps_per_list
        if not is_pause:
            is_accepted = tried <= highest_accepted(walk.dials, walk.chance, current)
            steer(walk.dials, acceptance, current, tried, is_accepted)
            if not is_accepted:
                continue
        row, current = 1 - row, tried
        for column in range(columns.shape[1]):
            columns[TOTAL, column] = columns[SCANNED, column]
        index = admit(columns, archive, costs.objectives)
        for place in range(len(works.job) if index != ABSENT else 0):
            operation = archive.solutions[index, 0, place] = walk.operations[row, ORDER, place]
            archive.solutions[index, 1, place] = walk.operations[row, MACHINE, operation]
            archive.solutions[index, 2, place] = walk.times[row, HOLD, operation]
    _copy_state(walk, row, 0)


@subroutine
def _copy_state(walk: Walk, source: int, target: int) -> None:
    for index in range(walk.operations.shape[2]):
        walk.operations[target, ORDER, index] = walk.operations[source, ORDER, index]
        walk.operations[target, WISH, index] = walk.operations[source, WISH, index]
    for job in range(walk.jobs.shape[2]):
        walk.jobs[target, SHUNS, job] = walk.jobs[source, SHUNS, job]


@subroutine
def _sort_by_start(works: Works, walk: Walk, row: int) -> None:
    """In the other row, so that neighbours in the list are neighbours in time. Nothing passes a rejected job."""
    order, machine, start = walk.operations[1 - row, ORDER], walk.operations[row, MACHINE], walk.times[row, START]
    for index in range(0 if works.moves_jobs else len(order)):
        operation, place = order[index], index
        while (
            place
            and min(machine[operation], machine[order[place - 1]]) >= 0
            and start[order[place - 1]] > start[operation]
        ):
            order[place], place = order[place - 1], place - 1
        order[place] = operation


@subroutine
def _propose(works: Works, walk: Walk, timing: Timing, costs: Costs, row: int) -> bool:
    """Make a move in the other row, which holds a copy of the state. False if the draw is of no use."""
    chance, count = walk.chance, len(works.job)
    operation = below(chance, count)
    if works.may_reject and below(chance, 6) == 0:
        job = works.job[operation]
        walk.jobs[1 - row, SHUNS, job] = not walk.jobs[row, IS_OUT, job]
        if walk.jobs[row, IS_OUT, job] and below(chance, 2):
            _move_at_random(works, walk, row, operation, True)
        other = below(chance, len(works.is_optional))
        if (
            below(chance, 2)
            and works.is_optional[other]
            and walk.jobs[row, IS_OUT, other] != walk.jobs[row, IS_OUT, job]
        ):
            walk.jobs[1 - row, SHUNS, other] = walk.jobs[row, IS_OUT, job]
        return bool(works.is_optional[job])
    if works.pairs_jobs and below(chance, 2):
        return _pair_jobs(works, walk, row, operation)
    is_plain = not (works.has_resources or works.may_idle or works.may_reject or works.moves_jobs)
    length = _critical_path(works, walk, timing, costs, row) if below(chance, 16 if is_plain else 2) else 0
    index = below(chance, length)
    if length:
        operation = walk.held[index]
    if walk.jobs[row, IS_OUT, works.job[operation]]:
        return False
    if works.has_choices and below(chance, 3) == 0:
        return _reassign(works, walk, timing, row, operation)
    if works.has_families and below(chance, 4) == 0:
        return _join_family(works, walk, timing, row, operation)
    if index + 1 < length and not works.moves_jobs and below(chance, 6 if works.shares_machines else 1):
        return _overtake_blockers(works, walk, row, index, length)
    return _move_at_random(works, walk, row, operation, works.moves_jobs or below(chance, 2) == 0)


@subroutine
def _critical_path(works: Works, walk: Walk, timing: Timing, costs: Costs, row: int) -> int:
    """Put into `held` the operations that a costly job waits for, the last first, and return their number."""
    columns, chance, column, seen = walk.columns, walk.chance, ABSENT, 0
    for other in range(columns.shape[1]):
        if columns[WEIGHT, other] or columns[TOTAL, other] > columns[CAP, other]:
            seen += 1
            column = other if below(chance, seen) == 0 else column
    jobs, length = len(works.is_optional), 0
    offset = below(chance, jobs)
    for turn in range(jobs if seen else 0):
        job = (offset + turn) % jobs
        end = walk.times[row, READY, job]
        if column == len(costs.empty):
            is_costly = end > timing.deadline[job]
        elif columns[IS_SUM, column]:
            sooner = min(cost_at(costs, column, job, timing.start), cost_at(costs, column, job, end * _JUST_BEFORE))
            is_costly = cost_at(costs, column, job, end) > sooner
        else:
            is_costly = cost_at(costs, column, job, end) >= columns[TOTAL, column]
        if is_costly and not walk.jobs[row, IS_OUT, job]:
            operation = walk.jobs[row, LAST, job]
            while operation != NOBODY:
                walk.held[length], operation = operation, walk.operations[row, BLOCKER, operation]
                length += 1
            break
    return length


@inlined
def _reassign(works: Works, walk: Walk, timing: Timing, row: int, operation: int) -> bool:
    """To the faster of two machines drawn, or to whichever ends it first; now and then at another place too."""
    chance, low = walk.chance, works.first_choice[operation]
    count = works.first_choice[operation + 1] - low
    one, other = works.choice[low + below(chance, count)], works.choice[low + below(chance, count)]
    wish = one if timing.base[one, operation] <= timing.base[other, operation] else other
    walk.operations[1 - row, WISH, operation] = wish if below(chance, 4) else ANY_MACHINE
    if not works.moves_jobs and below(chance, 2):
        _move_at_random(works, walk, row, operation, False)
    return bool(wish != walk.operations[row, MACHINE, operation])


@inlined
def _join_family(works: Works, walk: Walk, timing: Timing, row: int, operation: int) -> bool:
    """Move the operation beside one of its family, on that one's machine."""
    present, chance, count = walk.operations[row], walk.chance, len(works.job)
    source, direction = present[PLACE, operation], 1 if below(chance, 2) else -1
    target = source + direction * distance(chance, count)
    while 0 <= target < count:
        other = present[ORDER, target]
        machine, is_kin = present[MACHINE, other], timing.family[other] == timing.family[operation]
        if (
            is_kin
            and machine >= 0
            and works.job[other] != works.job[operation]
            and timing.is_choice[machine, operation]
        ):
            walk.operations[1 - row, WISH, operation] = machine
            return _shift(works, walk, 1 - row, source, target, works.moves_jobs)
        target += direction
    return False


@inlined
def _pair_jobs(works: Works, walk: Walk, row: int, operation: int) -> bool:
    """At every stage, the operation's job swaps with another, or goes just before or after it."""
    chance, present, order = walk.chance, walk.operations[row, ORDER], walk.operations[1 - row, ORDER]
    job, first = works.job[operation], works.first_operation
    reach = (first[job + 1] - first[job]) * distance(chance, len(works.is_optional))
    other = works.job[
        present[(walk.operations[row, PLACE, operation] + (reach if below(chance, 2) else -reach)) % len(order)]
    ]
    if other == job or first[other + 1] - first[other] != first[job + 1] - first[job]:
        return False
    swaps, goes_after, offset, place = below(chance, 3) == 0, below(chance, 2), first[job] - first[other], 0
    for own in present:
        if works.job[own] == other and not swaps:
            order[place + goes_after], order[place + 1 - goes_after], place = own + offset, own, place + 2
        elif works.job[own] != job or swaps:
            order[place] = own + offset * (int(works.job[own] == other) - int(works.job[own] == job))
            place += 1
    return True


@subroutine
def _move_at_random(works: Works, walk: Walk, row: int, operation: int, as_job: bool) -> bool:
    """Some way along the list. The job that stood there may take the place that is left, which makes a swap."""
    chance, count, source = walk.chance, len(works.job), walk.operations[row, PLACE, operation]
    job = works.job[operation]
    stride = works.first_operation[job + 1] - works.first_operation[job] if works.moves_jobs else 1
    reach = stride * distance(chance, max(1, count // stride))
    target = max(0, min(count - 1, source + (reach if below(chance, 2) else -reach)))
    other, order = walk.operations[row, ORDER, target], walk.operations[1 - row, ORDER]
    if not _shift(works, walk, 1 - row, source, target, as_job):
        return False
    if below(chance, 3) == 0:
        place = target
        while order[place] != other:
            place += 1 if target < source else -1
        _shift(works, walk, 1 - row, place, source, as_job)
    return True


@subroutine
def _shift(works: Works, walk: Walk, row: int, source: int, target: int, as_job: bool) -> bool:
    """Move the operation at one place to another, with all that must stay on its far side, or with its whole job."""
    order, is_moved, held = walk.operations[row, ORDER], walk.flags, walk.held
    mover, step = works.job[order[source]], 1 if target > source else -1
    if works.moves_jobs:
        while 0 <= source - step < len(order) and works.job[order[source - step]] == mover:
            source -= step
        while 0 <= target + step < len(order) and works.job[order[target + step]] == works.job[order[target]]:
            target += step
    for job in range(len(works.is_optional)):
        is_moved[job] = False
    count, place = 0, source
    for index in range(source, target + step, step):
        operation, job = order[index], works.job[order[index]]
        goes_along = index == source or (is_moved[job] and (job != mover or as_job or not works.is_open))
        for arc in range(works.first_successor[job], works.first_successor[job + 1]):
            if step < 0:
                goes_along = goes_along or is_moved[works.successor[arc]]
            elif goes_along:
                is_moved[works.successor[arc]] = True
        if goes_along:
            held[count], is_moved[job], count = operation, True, count + 1
        else:
            order[place], place = operation, place + step
    for index in range(count):
        order[place + index * step] = held[index]
    return place != source


@subroutine
def _overtake_blockers(works: Works, walk: Walk, row: int, index: int, length: int) -> bool:
    """The operation at this index of the critical path passes some that it waits for, and no other order changes.

    Those and all that follow from them are held back. False if the operation follows from them in some other way too.
    """
    path, present, order = walk.held, walk.operations[row], walk.operations[1 - row, ORDER]
    mover, is_within_job = path[index], works.job[path[index]] == works.job[path[index + 1]]
    line = works.job if is_within_job else present[MACHINE]
    if (is_within_job and not works.is_open) or line[path[index + 1]] != line[mover]:
        return False
    index += 1
    while index + 1 < length and line[path[index + 1]] == line[mover] and below(walk.chance, 2):
        index += 1
    is_held, jobs, place, count = walk.flags, len(works.is_optional), present[PLACE, path[index]], 0
    for flag in range(len(is_held)):
        is_held[flag] = False
    for source in range(place, present[PLACE, mover]):
        operation = order[source]
        job, machine = works.job[operation], jobs + max(0, present[MACHINE, operation])
        if count and not is_held[job] and not is_held[machine]:
            order[place], place = operation, place + 1
            continue
        is_held[job] = is_held[machine] = True
        for arc in range(works.first_successor[job], works.first_successor[job + 1]):
            is_held[works.successor[arc]] = True
        walk.held[count], count = operation, count + 1
    order[place] = mover
    for offset in range(count):
        order[place + 1 + offset] = walk.held[offset]
    return not is_held[jobs + present[MACHINE, mover] if is_within_job else works.job[mover]]
