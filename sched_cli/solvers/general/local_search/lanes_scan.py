"""Works out the times and costs that follow from an edit."""

import math

from sched_cli.solvers.general.local_search.annealing_kernel import (
    ABSENT,
    EMPTY,
    IS_CONVEX,
    IS_SUM,
    LEAST,
    REST,
    SCANNED,
    SCANS,
    TARGET,
    TOTAL,
    energy,
    joined,
    overshoot,
)
from sched_cli.solvers.general.local_search.lanes_state import (
    COUNT,
    EARLIER_WORK,
    END,
    FIRST,
    FIRST_PREDECESSOR,
    FREE,
    GROUP,
    HEAD,
    HIGH,
    IS_OPTIONAL,
    JOB,
    JOIN,
    KIND,
    LANE,
    LOW,
    MACHINE,
    MARK,
    NEW_MARK,
    ON_MACHINE,
    OPENS,
    ORDER,
    OWN,
    POSITION,
    PRESENT,
    SIZE,
    TAIL,
    TRIED,
    UNFINISHED,
    VISITED,
    WORK,
    Model,
    Walk,
)
from sched_cli.solvers.support.kernels import Array, Value, inlined
from sched_cli.solvers.support.kernels.tables import OF_REJECTION, PER_SETUP_TIME, Costs, segment_at
from sched_cli.timing.plant import NO_FAMILY
from sched_cli.timing.rule import Past, Timing, past_after, place, place_batch, setup_before

_SAME_TIME = 1e-14


@inlined
def scan(
    model: Model, walk: Walk, timing: Timing, costs: Costs, number: int, threshold: Value, is_alone: bool
) -> tuple[bool, int]:
    """Time an edit's jobs, and those after them until the machine is back on its old times. They join the edit.

    Returns whether the edit stands, and how many jobs were timed. It falls if it breaks the precedence or splits a
    family, and as soon as the energy is sure to end above the threshold.
    """
    lists, predecessors, lags, prices, edits, all_arrivals, facts, columns, machines, dials, _ = walk
    edit, arrivals = edits[number], all_arrivals[number]
    machine, count, shift = edit[LANE], edit[COUNT], edit[HIGH] - edit[COUNT]
    dials[SCANS] += 1
    stamp, has_precedence = int(dials[SCANS]), len(predecessors) > 0
    time, past = _resume(model, lists, facts, columns, machines, edit, timing, stamp)
    jobs, ends = arrivals[:, JOB], facts[:, TRIED, END]
    for other in range(model.machines if model.is_coupled else 0):
        _store(machines, other, time, past)
    for index in range(count if has_precedence else 0):
        lists[UNFINISHED, arrivals[index, JOB]] = stamp
    can_stop = not model.is_coupled and (is_alone or not (timing.has_programs or model.splits != ABSENT))

    index, last = 0, lists[FIRST, machine + 1] - shift
    while index < last:
        if index >= count:
            job = lists[ORDER, index + shift]
            if can_stop and index > count and lists[MARK, job] != JOIN:
                delay = time - facts[lists[ORDER, index + shift - 1], PRESENT, END]
                if abs(delay) <= _SAME_TIME * abs(time):
                    _join_tail(columns, facts, job, SCANNED)
                    break
                if delay > 0 and (index - count) % 4 == 1 and _least_energy(model, columns, facts, job) > threshold:
                    return False, index
            arrivals[index, JOB], arrivals[index, NEW_MARK] = job, lists[MARK, job]

        job, end = arrivals[index, JOB], index + 1
        if has_precedence and _must_wait(lists, predecessors, job, stamp):
            return False, index
        if model.bin != ABSENT and _is_rejected(model, walk, machine, job, arrivals[index, NEW_MARK]):
            if not lists[IS_OPTIONAL, job]:
                return False, index
            _reject(model, lists, facts, columns, prices, job, timing.start)
            index += 1
            continue
        if model.is_batching:
            end = _batch_end(model, lists, predecessors, facts, edit, arrivals, index, last, stamp)
        ready = timing.start
        if model.is_coupled:
            for member in range(index, end):
                ready = _ready_time(lists, predecessors, lags, facts, arrivals[member, JOB], ready)
            if ready == math.inf:  # the batch holds the successor of a rejected job
                return False, index
            machine = arrivals[index, NEW_MARK] - ON_MACHINE
            if machine < 0:
                machine = _best_machine(machines, model.machines - (model.bin != ABSENT), timing, job, ready)
            time, past = machines[machine, FREE], _past_of(machines, machine)

        fault = 0  # a split family or an overflow; no model has both
        if model.splits != ABSENT and lists[KIND, job] != past[0]:
            fault = int(machines[machine, VISITED + lists[KIND, job]] == stamp)
            if fault and not columns[TOTAL, model.splits]:
                return False, index
            machines[machine, VISITED + lists[KIND, job]] = stamp
        load = 0
        for member in range(index, end):
            if model.has_choices and not timing.is_choice[machine, arrivals[member, JOB]]:
                return False, index
            load += lists[SIZE, arrivals[member, JOB]]
        fault = max(fault, load - model.capacity)
        free = time
        start, time = place_batch(timing, machine, time, past, jobs, index, end, ready, ends)
        setup, past = setup_before(timing, timing.plant, machine, past, job), past_after(timing, past, job)
        for member in range(index, end):
            other = arrivals[member, JOB]
            if not model.completes_items:
                facts[other, TRIED, END] = time
            facts[other, TRIED, EARLIER_WORK], facts[other, TRIED, MACHINE] = past[2], machine
            facts[other, TRIED, OPENS], lists[UNFINISHED, other] = member == index, 0
            facts[other, TRIED, OWN + 2 * columns.shape[1]] = start - free - setup
            charge(model, walk, costs, other, setup, time - start, timing.deadline[other], fault)
            fault = 0
        if model.is_coupled:
            _store(machines, machine, time, past)
        index = end
    edit[COUNT], edit[HIGH] = index, index + shift
    return True, index


@inlined
def _resume(
    model: Model, lists: Array, facts: Array, columns: Array, machines: Array, edit: Array, timing: Timing, stamp: int
) -> tuple[Value, Past]:
    """Take up the machine and the columns where the edit begins."""
    position = edit[LOW] - lists[FIRST, edit[LANE]]
    job = lists[ORDER, edit[LOW] - 1] if position else 0
    for column in range(columns.shape[1]):
        columns[SCANNED, column] = facts[job, HEAD, column] if position else columns[EMPTY, column]
    if not position:
        return timing.start, (NO_FAMILY, 0.0, 0.0)
    if model.splits != ABSENT:
        machines[edit[LANE], VISITED + lists[KIND, job]] = stamp
    return facts[job, PRESENT, END], (timing.family[job], float(position), facts[job, PRESENT, EARLIER_WORK])


@inlined
def charge(
    model: Model, walk: Walk, costs: Costs, job: int, setup: Value, length: Value, deadline: Value, fault: int
) -> None:
    """Note what the job costs at its tried end, and the slopes of that, and add it to the scanned columns."""
    columns, facts, prices = walk.columns, walk.facts, walk.prices
    end, criteria, slopes = facts[job, TRIED, END], len(costs.empty), OWN + columns.shape[1]
    for column in range(columns.shape[1]):
        if column < criteria:
            segment = segment_at(costs, column, job, end)
            slope = costs.slope[segment]
            own = slope * end + costs.intercept[segment]
            if setup:
                own += prices[PER_SETUP_TIME, column, job] * setup
        elif column == model.lateness:
            own, slope = (overshoot(model.is_geometric, end, deadline), 1.0) if end > deadline else (0.0, 0.0)
        elif column == model.excess:
            excess = max(0.0, facts[job, TRIED, OWN] - walk.dials[TARGET])
            own, slope = excess + model.thrift * (setup + length), facts[job, TRIED, slopes] if excess else 0.0
        else:
            own, slope = float(fault), 0.0
        facts[job, TRIED, OWN + column], facts[job, TRIED, slopes + column] = own, slope * columns[IS_CONVEX, column]
        columns[SCANNED, column] = joined(columns[IS_SUM, column], columns[SCANNED, column], own)


@inlined
def _is_rejected(model: Model, walk: Walk, lane: int, job: int, mark: int) -> bool:
    if not model.is_coupled:
        return lane == model.bin
    ready = _ready_time(walk.lists, walk.predecessors, walk.lags, walk.facts, job, 0.0)
    return bool(mark == ON_MACHINE + model.bin or ready == math.inf)


@inlined
def _reject(model: Model, lists: Array, facts: Array, columns: Array, prices: Array, job: int, start: Value) -> None:
    """Where the job may have successors, it never ends."""
    facts[job, TRIED, END], facts[job, TRIED, MACHINE] = math.inf if model.is_coupled else start, model.bin
    facts[job, TRIED, OPENS], lists[UNFINISHED, job] = True, 0
    for column in range(columns.shape[1]):
        own = columns[EMPTY, column] + (prices[OF_REJECTION, column, job] if column < prices.shape[1] else 0.0)
        facts[job, TRIED, OWN + column] = own
        columns[SCANNED, column] = joined(columns[IS_SUM, column], columns[SCANNED, column], own)


@inlined
def _join_tail(columns: Array, facts: Array, job: int, row: int) -> None:
    for column in range(columns.shape[1]):
        columns[row, column] = joined(columns[IS_SUM, column], columns[SCANNED, column], facts[job, TAIL, column])


@inlined
def _least_energy(model: Model, columns: Array, facts: Array, job: int) -> Value:
    """The energy if this job and those after it kept their times, which they can only exceed."""
    _join_tail(columns, facts, job, LEAST)
    for column in range(columns.shape[1]):
        columns[LEAST, column] = joined(columns[IS_SUM, column], columns[LEAST, column], columns[REST, column])
    return energy(model.is_geometric, columns, LEAST)


@inlined
def _batch_end(
    model: Model,
    lists: Array,
    predecessors: Array,
    facts: Array,
    edit: Array,
    arrivals: Array,
    index: int,
    last: int,
    stamp: int,
) -> int:
    """Where the batch that opens at this index ends. Jobs past the edit are fetched from the lane."""
    job = arrivals[index, JOB]
    kind, load = lists[KIND, job], lists[SIZE, job]
    while True:
        lists[UNFINISHED, job] = 0 if model.completes_items else stamp
        facts[job, TRIED, END] = -math.inf
        index += 1
        if index == last:
            return index
        if index >= edit[COUNT]:
            job = lists[ORDER, edit[HIGH] + index - edit[COUNT]]
            arrivals[index, JOB], arrivals[index, NEW_MARK] = job, lists[MARK, job]
        job = arrivals[index, JOB]
        load += lists[SIZE, job]
        if arrivals[index, NEW_MARK] != JOIN or lists[KIND, job] != kind or load > model.capacity + model.slack:
            return index
        if _must_wait(lists, predecessors, job, stamp):
            return index


@inlined
def _must_wait(lists: Array, predecessors: Array, job: int, stamp: int) -> bool:
    is_blocked = False
    for arc in range(lists[FIRST_PREDECESSOR, job], lists[FIRST_PREDECESSOR, job + 1]):
        is_blocked |= lists[UNFINISHED, predecessors[arc]] == stamp
    return is_blocked


@inlined
def _ready_time(lists: Array, predecessors: Array, lags: Array, facts: Array, job: int, ready: Value) -> Value:
    for arc in range(lists[FIRST_PREDECESSOR, job], lists[FIRST_PREDECESSOR, job + 1]):
        ready = max(ready, facts[predecessors[arc], TRIED, END] + lags[arc])
    return ready


@inlined
def _best_machine(machines: Array, count: int, timing: Timing, job: int, ready: Value) -> int:
    """The one that ends the job first and, among those, stands idle least."""
    best, best_end = 0, math.inf
    for machine in range(count):
        _, end = place(timing, machine, machines[machine, FREE], _past_of(machines, machine), job, ready)
        is_better = end < best_end or (end == best_end and machines[machine, FREE] > machines[best, FREE])
        if is_better and timing.is_choice[machine, job]:
            best, best_end = machine, end
    return best


@inlined
def _past_of(machines: Array, machine: int) -> Past:
    return int(machines[machine, GROUP]), machines[machine, POSITION], machines[machine, WORK]


@inlined
def _store(machines: Array, machine: int, free: Value, past: Past) -> None:
    machines[machine, FREE] = free
    machines[machine, GROUP], machines[machine, POSITION], machines[machine, WORK] = past
