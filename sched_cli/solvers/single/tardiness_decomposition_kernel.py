"""The kernel that finds the states of Lawler's decomposition. It numbers the jobs that can be tardy by due date.

Its clock stands still while reserved jobs run; real times are those of the machine.
"""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, kernel, subroutine

# A state holds the jobs from FIRST to LAST that rank no higher than LONGEST, and the chain from LOW up to HIGH.
FIRST, LAST, LONGEST, LOW, HIGH, START, SIZE, FIRST_SPLIT = range(8)
# A split places JOB, to end at the real time END. The chain's jobs are numbered after the others.
BEFORE, JOB, END, AFTER = range(4)
STATES, SPLITS = range(2)


class Jobs(NamedTuple):
    length: Array
    rank: Array  # by length
    due: Array  # rounded up
    due_rank: Array  # equal only for equal due dates
    chain_load: Array  # of the chain's first so many jobs
    stops: Array  # by reserved job: when it stops the clock
    reserved_load: Array  # of the first so many reserved jobs
    start: Value


class Found(NamedTuple):
    states: Array  # the first is empty, and the second holds all jobs
    splits: Array
    counts: Array
    slots: Array  # a hash table of the states' numbers, with 0 for none


@kernel
def decompose(alarm: Array, jobs: Jobs, found: Found) -> bool:
    """Whether there was room and time for every state."""
    states, counts = found.states, found.counts
    counts[STATES], state = 1, 1
    _state(jobs, found, 0, len(jobs.length) - 1, len(jobs.length), 0, len(jobs.chain_load) - 1, jobs.start)
    while state < counts[STATES]:
        states[state, FIRST_SPLIT] = counts[SPLITS]
        if states[state, FIRST] <= states[state, LAST]:
            _place_longest(jobs, found, state)
        else:
            low, high, start = states[state, LOW], states[state, HIGH], states[state, START]
            before = _state(jobs, found, 0, -1, 0, low, high - 1, start)
            end = _real(jobs, start + jobs.chain_load[high] - jobs.chain_load[low])
            _add_split(found, before, len(jobs.length) + high - 1, end, 0)
        if alarm[0] or counts[STATES] == len(states) or counts[SPLITS] == len(found.splits):
            return False
        state += 1
    return True


@subroutine
def _place_longest(jobs: Jobs, found: Found, state: int) -> None:
    length, due, due_rank, states = jobs.length, jobs.due, jobs.due_rank, found.states
    first, last, longest = states[state, FIRST], states[state, LAST], states[state, LONGEST]
    low, high, start, rank = states[state, LOW], states[state, HIGH], states[state, START], jobs.rank[longest]
    load = start - jobs.chain_load[low]
    for job in range(first, longest):
        load += length[job] if jobs.rank[job] < rank else 0
    job, loosest = longest, -1  # of the jobs that the longest passes and that are due later
    while job <= last:
        load += length[job]
        if due_rank[job] > due_rank[longest] and (
            loosest < 0 or due[job] + length[job] > due[loosest] + length[loosest]
        ):
            loosest = job
        following = job + 1
        while following <= last and jobs.rank[following] > rank:
            following += 1
        for middle in range(low, high + 1):
            end = load + jobs.chain_load[middle]
            real = _real(jobs, end)
            if following <= last and (due[following] <= real or due_rank[following] == due_rank[longest]):
                break
            # A job is better behind the longest if it is due after the longest would then end.
            if loosest < 0 or (due[job] <= real and due[loosest] <= _real(jobs, end - length[loosest])):
                before = _state(jobs, found, first, job, rank, low, middle, start)
                _add_split(found, before, longest, real, _state(jobs, found, following, last, rank, middle, high, end))
        job = following


@subroutine
def _state(jobs: Jobs, found: Found, first: int, last: int, rank: int, low: int, high: int, start: Value) -> int:
    """The number of the state with the jobs of this range below this rank. A new one is added if there is room."""
    while first <= last and jobs.rank[first] >= rank:
        first += 1
    while first <= last and jobs.rank[last] >= rank:
        last -= 1
    if first > last:
        if low == high:
            return 0
        first, last = 0, -1
    longest, size = first, high - low
    for job in range(first, last + 1):
        if jobs.rank[job] < rank:
            size += 1
            if jobs.rank[job] > jobs.rank[longest]:
                longest = job
    states, slots = found.states, found.slots
    slot = ((((((start * 1009 + first) * 1013 + last) * 1019 + longest) * 1021 + low) * 1031) + high) % len(slots)
    while slots[slot]:
        state = slots[slot]
        if (
            states[state, START] == start
            and (states[state, FIRST], states[state, LAST], states[state, LONGEST]) == (first, last, longest)
            and (states[state, LOW], states[state, HIGH]) == (low, high)
        ):
            return int(state)
        slot = (slot + 1) % len(slots)
    state = found.counts[STATES]
    if state < len(states):
        states[state, FIRST], states[state, LAST], states[state, LONGEST] = first, last, longest
        states[state, LOW], states[state, HIGH], states[state, START], states[state, SIZE] = low, high, start, size
        slots[slot], found.counts[STATES] = state, state + 1
    return int(state)


@inlined
def _add_split(found: Found, before: int, job: int, end: Value, after: int) -> None:
    splits, split = found.splits, found.counts[SPLITS]
    if split < len(splits):
        splits[split, BEFORE], splits[split, JOB], splits[split, END], splits[split, AFTER] = before, job, end, after
        found.counts[SPLITS] = split + 1


@inlined
def _real(jobs: Jobs, time: Value) -> Value:
    low, high = 0, len(jobs.stops)
    while low < high:
        middle = (low + high) >> 1
        if jobs.stops[middle] < time:
            low = middle + 1
        else:
            high = middle
    return time + jobs.reserved_load[low]
