"""Simulated annealing on critical paths (van Laarhoven, Aarts and Lenstra, 1992), for any criteria and limits."""

import math
from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below, fraction

_STEPS_PER_STAGE = 256
_MOVES_PER_JOB_MOVE = 6
_STERNER, _STERNEST = 1.1, 1e3


class Works(NamedTuple):
    """A shop in ticks. Its criteria are the objectives and then the limits on sums, in floats."""

    job: Array  # by operation, like the next two
    machine: Array
    length: Array
    is_open: bool
    release: Array  # by job, like the next two
    deadline: Array
    first_successor: Array
    successor: Array
    is_sum: Array  # by criterion, like the next two
    ceiling: Array
    worth: Array  # what a unit of an objective, or of excess over a ceiling, adds to the score
    objectives: int
    first_term: Array  # by criterion; a term is one job's cost
    term_job: Array
    first_piece: Array  # by term; its cost adds up jump + slope * (t - tick) over its pieces whose tick is before t
    tick: Array
    jump: Array
    slope: Array


class Walk(NamedTuple):
    """A schedule is a list of all operations, each started as early as it can. Rows are two such schedules."""

    order: Array
    blocker: Array  # by row and operation: the one whose end it waits for, or -1
    last: Array  # by row and job: the operation that it waits for next, and in the end its last
    culprit: Array  # by row: jobs whose earlier end would improve the score
    best: Array  # the best order within the limits
    job_free: Array  # this and the rest are scratch
    machine_free: Array
    machine_last: Array
    path: Array
    chance: Array


@kernel
def anneal(alarm: Array, works: Works, walk: Walk, steps: int, hot: float, cold: float) -> bool:
    """Walk on from the order in row 0, and leave the last one there. Whether `best` holds an order of this stretch."""
    row, heat, sternness, record = 0, hot, 1.0, math.inf
    score, excess, culprits = _evaluate(works, walk, row)
    for step in range(steps):
        if not excess and score < record:
            record = score
            for place in range(len(walk.best)):
                walk.best[place] = walk.order[row, place]
        if alarm[0] or not culprits:
            break
        if not step % _STEPS_PER_STAGE:
            heat = hot * (cold / hot) ** (step / steps)
            sternness = min(_STERNEST, sternness * _STERNER) if excess else max(1.0, sternness / _STERNER)
        if _move(works, walk, row, walk.culprit[row, below(walk.chance, culprits)]):
            new_score, new_excess, new_culprits = _evaluate(works, walk, 1 - row)
            # Sternness mutes the score. Raising the excess instead would freeze a walk that is outside the limits.
            if (new_score - score) / sternness + new_excess - excess <= -heat * math.log(fraction(walk.chance)):
                row, score, excess, culprits = 1 - row, new_score, new_excess, new_culprits
    for place in range(len(walk.best)):
        walk.order[0, place] = walk.order[row, place]
    return record < math.inf


@subroutine
def _evaluate(works: Works, walk: Walk, row: int) -> tuple[float, float, int]:
    """The score, the excess over all limits, and the number of culprits."""
    _time(works, walk, row)
    ends, score, excess, culprits = walk.job_free, 0.0, 0.0, 0
    for job in range(len(ends)):
        if ends[job] > works.deadline[job]:
            excess += ends[job] - works.deadline[job]
            walk.culprit[row, culprits] = job
            culprits += 1
    for criterion in range(len(works.is_sum)):
        value, own = 0.0 if works.is_sum[criterion] else -math.inf, culprits
        for term in range(works.first_term[criterion], works.first_term[criterion + 1]):
            job, cost, has_risen = works.term_job[term], 0.0, False
            for piece in range(works.first_piece[term], works.first_piece[term + 1]):
                if ends[job] > works.tick[piece]:
                    cost += works.jump[piece] + works.slope[piece] * (ends[job] - works.tick[piece])
                    has_risen |= works.slope[piece] > 0 or piece > works.first_piece[term]
            if works.is_sum[criterion]:
                value += cost
                walk.culprit[row, own] = job
                own += has_risen
            elif cost > value:
                value, walk.culprit[row, culprits], own = cost, job, culprits + 1
        if criterion < works.objectives:
            score, culprits = score + works.worth[criterion] * value, own
        elif value > works.ceiling[criterion]:
            excess, culprits = excess + works.worth[criterion] * (value - works.ceiling[criterion]), own
    return score, excess, culprits


@inlined
def _time(works: Works, walk: Walk, row: int) -> None:
    job_free, machine_free = walk.job_free, walk.machine_free
    for job in range(len(job_free)):
        job_free[job], walk.last[row, job] = works.release[job], -1
    for machine in range(len(machine_free)):
        machine_free[machine] = -1
    for place in range(len(works.job)):
        operation = walk.order[row, place]
        job, machine = works.job[operation], works.machine[operation]
        by_job, by_machine = walk.last[row, job], walk.machine_last[machine]
        walk.blocker[row, operation] = by_machine if machine_free[machine] > job_free[job] else by_job
        job_free[job] = machine_free[machine] = end = (
            max(job_free[job], machine_free[machine]) + works.length[operation]
        )
        walk.last[row, job] = walk.machine_last[machine] = operation
        for entry in range(works.first_successor[job], works.first_successor[job + 1]):
            if end > job_free[works.successor[entry]]:
                job_free[works.successor[entry]], walk.last[row, works.successor[entry]] = end, operation


@subroutine
def _move(works: Works, walk: Walk, row: int, culprit: int) -> bool:
    """Into the other row: an operation on the culprit's critical path overtakes some that it waits for.

    Now and then its whole job does, which is what flow shops need.
    """
    path, size, operation = walk.path, 0, walk.last[row, culprit]
    while operation >= 0:
        path[size], operation = operation, walk.blocker[row, operation]
        size += 1
    if size < 2:
        return False
    index = below(walk.chance, size - 1)
    mover, is_within_job = path[index], works.job[path[index]] == works.job[path[index + 1]]
    line = works.job if is_within_job else works.machine
    if (is_within_job and not works.is_open) or line[path[index + 1]] != line[mover]:
        return False
    index += 1
    while index + 1 < size and line[path[index + 1]] == line[mover] and below(walk.chance, 2):
        index += 1
    if is_within_job or below(walk.chance, _MOVES_PER_JOB_MOVE):
        return _overtake(works, walk, row, mover, path[index], is_within_job, False)
    first = 0
    while works.job[walk.order[row, first]] != works.job[path[index]]:
        first += 1
    return _overtake(works, walk, row, walk.last[row, works.job[mover]], walk.order[row, first], False, True)


@subroutine
def _overtake(
    works: Works, walk: Walk, row: int, mover: int, overtaken: int, is_within_job: bool, as_job: bool
) -> bool:
    """Hold back the overtaken operation and all that follow from it until the mover, or its whole job, has passed.

    False if the mover follows from them in some other way than the one that is to be reversed.
    """
    is_job_held, is_machine_held, held = walk.job_free, walk.machine_free, walk.path
    for job in range(len(is_job_held)):
        is_job_held[job] = False
    for machine in range(len(is_machine_held)):
        is_machine_held[machine] = False
    for place in range(len(works.job)):
        walk.order[1 - row, place] = walk.order[row, place]
    place = count = 0
    while walk.order[row, place] != overtaken:
        place += 1
    while walk.order[row, place + count] != mover:
        operation = walk.order[row, place + count]
        job, machine = works.job[operation], works.machine[operation]
        if (count and not is_job_held[job] and not is_machine_held[machine]) or (as_job and job == works.job[mover]):
            walk.order[1 - row, place] = operation
            place += 1
            continue
        is_job_held[job] = is_machine_held[machine] = True
        for entry in range(works.first_successor[job], works.first_successor[job + 1]):
            is_job_held[works.successor[entry]] = True
        held[count] = operation
        count += 1
    walk.order[1 - row, place] = mover
    for index in range(count):
        walk.order[1 - row, place + 1 + index] = held[index]
    return not (is_machine_held[works.machine[mover]] if is_within_job else is_job_held[works.job[mover]])
