"""The arrays of an annealing walk on an agenda, and the times and costs that follow from its state.

There are two rows of everything: the present state, and the one that is tried.
"""

import math
from typing import NamedTuple

from sched_cli.solvers.general.local_search.agenda import REJECTED
from sched_cli.solvers.general.local_search.annealing_kernel import CAP, EMPTY, IS_SUM, PENALTY, SCANNED, WEIGHT, joined
from sched_cli.solvers.support.kernels import Array, Value, inlined, subroutine
from sched_cli.solvers.support.kernels.tables import OF_REJECTION, PER_SETUP_TIME, Costs, cost_at
from sched_cli.timing import idle
from sched_cli.timing.plant import NO_FAMILY, Plant, Profile, hold
from sched_cli.timing.rule import Timing, place, place_with_resources, place_without_waiting, setup_before

NOBODY = ANY_MACHINE = -1
# The layers of `operations`. ORDER and WISH are the state: the list, and by operation a machine or ANY_MACHINE. The
# others follow, by operation: its PLACE in the list, its MACHINE, the NEXT on that, and the BLOCKER that it waits for.
ORDER, WISH, PLACE, MACHINE, NEXT, BLOCKER = range(6)
# The layers of `jobs`. The state SHUNS a job, and then it IS_OUT with all its successors. LAST is the operation that
# it waits for next, and in the end its own last.
SHUNS, IS_OUT, LAST = range(3)
# The layers of `times`. By operation: its START, END and SETUP, and the HOLD before which it does not start. By job:
# when it is READY, which in the end is its completion time, and its total of SETUPS.
START, END, SETUP, HOLD, READY, SETUPS = range(6)
# The rows of `machines`.
FAMILY, FIRST_ON, LAST_ON = range(3)
# The rows of `dates`, by job. Its cost bends when it is DUE, and the limits on earliness keep it from ending before
# its EARLIEST time. SLOPE_BEFORE and SLOPE_AFTER are those of the energy on either side of the bend.
DUE, EARLIEST, WORK, SLOPE_BEFORE, SLOPE_AFTER = range(5)


class Works(NamedTuple):
    """What the timing rule does not know of the plant. A job's operations have consecutive numbers."""

    job: Array  # by operation, like the next three
    length: Array  # only in a classical shop; otherwise it is empty
    tail: Array  # the least work that its job has after it
    first_choice: Array
    choice: Array
    first_operation: Array  # by job, like the next two
    is_optional: Array
    first_successor: Array
    successor: Array
    lag: Array
    prices: Array
    is_open: bool
    pairs_jobs: bool  # jobs flow the same way, so one can take another's place at every stage
    moves_jobs: bool  # a job's operations stand in a row
    is_no_wait: bool
    is_blocking: bool
    shares_machines: bool  # otherwise each job has its own copy of machine 0
    may_idle: bool
    has_resources: bool
    has_families: bool
    has_choices: bool
    may_reject: bool


class Walk(NamedTuple):
    operations: Array  # by row, layer and operation
    jobs: Array
    times: Array
    machines: Array  # this and the next five are scratch
    free: Array  # by machine
    flags: Array  # by job, and then by machine
    held: Array  # operations
    chain: Array
    profile: Profile
    dates: Array
    columns: Array  # the criteria, and the time past the deadlines
    dials: Array
    chance: Array


@subroutine
def evaluate(works: Works, walk: Walk, timing: Timing, costs: Costs, row: int) -> None:
    """Time the row, and put its columns into SCANNED."""
    times, columns, criteria = walk.times[row], walk.columns, len(costs.empty)
    if len(works.length):
        _time_plainly(works, walk, timing, row)
    for turn in range(0 if len(works.length) else 1 + works.may_idle):
        if turn:
            _insert_idle_time(works, walk, timing, row)
        _time(works, walk, timing, timing.plant, row, turn > 0)
    for column in range(criteria + 1):
        value = columns[EMPTY, column]
        for job in range(len(works.is_optional)):
            if column == criteria:
                own = 0.0 if walk.jobs[row, IS_OUT, job] else max(0.0, times[READY, job] - timing.deadline[job])
            elif walk.jobs[row, IS_OUT, job]:
                own = columns[EMPTY, column] + works.prices[OF_REJECTION, column, job]
            else:
                own = cost_at(costs, column, job, times[READY, job])
                own += works.prices[PER_SETUP_TIME, column, job] * times[SETUPS, job]
            value = joined(columns[IS_SUM, column], value, own)
        columns[SCANNED, column] = value


@inlined
def _time_plainly(works: Works, walk: Walk, timing: Timing, row: int) -> None:
    """What `_time` comes to in a classical shop, at twice its pace."""
    order, places, blockers = walk.operations[row, ORDER], walk.operations[row, PLACE], walk.operations[row, BLOCKER]
    ready, last, starts = walk.times[row, READY], walk.jobs[row, LAST], walk.times[row, START]
    free, last_on = walk.free, walk.machines[LAST_ON]
    for machine in range(len(free)):
        free[machine] = -math.inf
    for job in range(len(last)):
        ready[job], last[job] = timing.release[works.first_operation[job]], NOBODY
    for index in range(len(order)):
        operation = order[index]
        job, machine = works.job[operation], works.choice[operation]
        start, by_job, by_machine = max(free[machine], ready[job]), last[job], last_on[machine]
        places[operation], starts[operation] = index, start
        blockers[operation] = by_machine if free[machine] > ready[job] else by_job
        free[machine] = ready[job] = end = start + works.length[operation]
        last[job] = last_on[machine] = operation
        for arc in range(works.first_successor[job], works.first_successor[job + 1]):
            if end + works.lag[arc] > ready[works.successor[arc]]:
                ready[works.successor[arc]], last[works.successor[arc]] = end + works.lag[arc], operation


@subroutine
def _time(works: Works, walk: Walk, timing: Timing, plant: Plant | None, row: int, holds: bool) -> None:
    operations, jobs, times, machines, free = (
        walk.operations[row],
        walk.jobs[row],
        walk.times[row],
        walk.machines,
        walk.free,
    )
    for machine in range(len(free)):
        free[machine], machines[FAMILY, machine] = timing.start, NO_FAMILY
        machines[FIRST_ON, machine] = machines[LAST_ON, machine] = NOBODY
    for job in range(len(works.is_optional)):
        times[READY, job], times[SETUPS, job] = timing.release[works.first_operation[job]], 0.0
        jobs[IS_OUT, job], jobs[LAST, job] = jobs[SHUNS, job], NOBODY
    walk.profile.size[0] = 1
    for resource in range(walk.profile.held.shape[1]):
        walk.profile.held[0, resource] = 0
    for index in range(len(works.job)):
        operation = operations[ORDER, index]
        job, operations[PLACE, operation] = works.job[operation], index
        if jobs[IS_OUT, job]:
            operations[MACHINE, operation] = REJECTED
            for arc in range(works.first_successor[job], works.first_successor[job + 1]):
                jobs[IS_OUT, works.successor[arc]] = True
            continue
        ready = max(times[READY, job], times[HOLD, operation]) if holds else times[READY, job]
        if not works.is_no_wait:
            machine, start, end = _choose(works, walk, timing, plant, operation, operations[WISH, operation], ready)
            operations[MACHINE, operation], times[START, operation], times[END, operation] = machine, start, end
        elif operation == works.first_operation[job]:
            _place_job(works, walk, timing, plant, row, job, ready)
        machine, start, end = operations[MACHINE, operation], times[START, operation], times[END, operation]
        before = machines[LAST_ON, machine]
        operations[BLOCKER, operation] = before if start > ready and before != NOBODY else jobs[LAST, job]
        operations[NEXT, operation] = NOBODY
        if plant is not None:
            times[SETUP, operation] = setup_before(
                timing, plant, machine, (machines[FAMILY, machine], 0.0, 0.0), operation
            )
            times[SETUPS, job] += times[SETUP, operation]
            if works.has_resources:
                hold(plant, walk.profile, operation, start, end)
        if works.is_blocking and operation > works.first_operation[job]:
            free[operations[MACHINE, operation - 1]] = start
        if works.shares_machines:
            if before == NOBODY:
                machines[FIRST_ON, machine] = operation
            else:
                operations[NEXT, before] = operation
            free[machine], machines[FAMILY, machine], machines[LAST_ON, machine] = (
                end,
                timing.family[operation],
                operation,
            )
        times[READY, job], jobs[LAST, job] = end, operation
        for arc in range(works.first_successor[job], works.first_successor[job + 1]):
            if end + works.lag[arc] > times[READY, works.successor[arc]]:
                times[READY, works.successor[arc]], jobs[LAST, works.successor[arc]] = end + works.lag[arc], operation


@inlined
def _choose(
    works: Works, walk: Walk, timing: Timing, plant: Plant | None, operation: int, wish: int, ready: Value
) -> tuple[int, Value, Value]:
    """The machine, the start and the end. Of the machines that end it first, it takes the least idle."""
    low, high = works.first_choice[operation], works.first_choice[operation + 1]
    best, best_start, best_end = wish, math.inf, math.inf
    for entry in range(low, high if wish == ANY_MACHINE else low + 1):
        machine = works.choice[entry] if wish == ANY_MACHINE else wish
        free, past = walk.free[machine], (walk.machines[FAMILY, machine], 0.0, 0.0)
        if plant is None:
            start, end = place(timing, machine, free, past, operation, ready)
        else:
            start, end = place_with_resources(timing, plant, walk.profile, machine, free, past, operation, ready)
        if end < best_end or (end == best_end and free > walk.free[best]):
            best, best_start, best_end = machine, start, end
    return best, best_start, best_end


@inlined
def _place_job(works: Works, walk: Walk, timing: Timing, plant: Plant | None, row: int, job: int, ready: Value) -> None:
    """Under no-wait. Without a wish, an operation takes the machine that is free first."""
    if plant is None:
        return
    first, last, machine = works.first_operation[job], works.first_operation[job + 1], walk.operations[row, MACHINE]
    for operation in range(first, last):
        best = wish = walk.operations[row, WISH, operation]
        for entry in range(works.first_choice[operation], works.first_choice[operation + 1]):
            if wish == ANY_MACHINE and (best == ANY_MACHINE or walk.free[works.choice[entry]] < walk.free[best]):
                best = works.choice[entry]
        machine[operation] = best
    families, starts, ends = walk.machines[FAMILY], walk.times[row, START], walk.times[row, END]
    place_without_waiting(timing, plant, walk.profile, walk.free, families, machine, first, last, ready, starts, ends)


@subroutine
def _insert_idle_time(works: Works, walk: Walk, timing: Timing, row: int) -> None:
    """Hold back the jobs that are early. Each machine is looked at alone, which is exact if none waits for another."""
    operations, times, dates, chain = walk.operations[row], walk.times[row], walk.dates, walk.chain
    for operation in range(len(works.job)):
        times[HOLD, operation] = timing.start
    for head in range(len(walk.free) if works.shares_machines else len(works.job)):
        first = walk.machines[FIRST_ON, head] if works.shares_machines else head
        count, operation = 0, first if first == NOBODY or operations[MACHINE, first] != REJECTED else NOBODY
        while operation != NOBODY:
            job, walk.held[count] = works.job[operation], operation
            is_last = walk.jobs[row, LAST, job] == operation
            tail = 0.0 if is_last else works.tail[operation]
            chain[idle.EARLIEST, count] = max(times[END, operation], dates[EARLIEST, job] if is_last else timing.start)
            chain[idle.LATEST, count], chain[idle.DUE, count] = timing.deadline[job] - tail, dates[DUE, job] - tail
            chain[idle.GAP, count] = times[SETUP, operation] + timing.base[operations[MACHINE, operation], operation]
            chain[idle.BEFORE, count] = dates[SLOPE_BEFORE, job] if is_last else max(0.0, dates[SLOPE_BEFORE, job])
            chain[idle.AFTER, count] = dates[SLOPE_AFTER, job]
            count, operation = count + 1, operations[NEXT, operation]
        if count:
            idle.best_ends(chain, count)
        for index in range(count):
            operation = walk.held[index]
            job, delay = works.job[operation], chain[idle.END, index] - times[END, operation]
            if delay > 0 and walk.jobs[row, LAST, job] == operation:
                held = works.first_operation[job] if works.is_no_wait else operation
                times[HOLD, held] = times[START, held] + delay


@subroutine
def weigh_dates(walk: Walk, costs: Costs) -> None:
    """Set the slopes by which idle time is judged. A step counts as if it were spread over the job's work."""
    columns, dates = walk.columns, walk.dates
    for job in range(dates.shape[1]):
        due, span, before, after = dates[DUE, job], dates[WORK, job], 0.0, 0.0
        for column in range(len(costs.empty)):
            is_fined = columns[IS_SUM, column] and columns[CAP, column] < math.inf
            weight = (columns[WEIGHT, column] + (columns[PENALTY, column] if is_fined else 0.0)) / span
            cost = cost_at(costs, column, job, due)
            before += weight * (cost - cost_at(costs, column, job, due - span))
            after += weight * (cost_at(costs, column, job, due + span) - cost)
        dates[SLOPE_BEFORE, job], dates[SLOPE_AFTER, job] = before, max(0.0, before, after)
