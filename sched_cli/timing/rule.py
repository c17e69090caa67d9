"""The timing rule: when an operation, or a batch, runs if it comes next on a machine.

It is written once. The exact `Floor` calls it on lists, and kernels compile it on arrays.
"""

from typing import NamedTuple

from sched_cli.timing import Value, inlined, subroutine
from sched_cli.timing.plant import Plant, Profile, Table, after_work, changeover, clear_start, free_start

_MOST_TRIES = 1_000  # to start a job so that it need not wait

# What a machine has done: the family of its last operation, the number of its operations, and the sum S of their p.
Past = tuple[Value, Value, Value]

# The instructions of a formula in postfix order.
CONSTANT, START_TIME, POSITION, EARLIER_WORK, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MAXIMUM, MINIMUM = range(11)
# The entries of `Timing.scratch`. The first three are the arguments that gave the last result; the stack follows.
_LAST_PROGRAM, _LAST_POSITION, _LAST_WORK, STACK = range(4)


class Timing(NamedTuple):
    """What the rule reads of a task. Tables are by operation, and outside shops operation j is job j."""

    start: Value
    release: Table
    deadline: Table  # with the limits on maxima; only kernels have it, and may only ask whether a time is above it
    is_choice: Table  # by machine and operation, like the next two
    base: Table  # an operation that starts at t takes base + rate * t, unless `has_programs`
    rate: Table
    is_batching: bool
    is_parallel: bool
    family: Table  # its group, or its kind of changeover
    setup_base: Table  # a setup that starts at t takes setup_base + setup_rate * t, unless `has_programs`
    setup_rate: Table
    has_programs: bool
    ignores_clock: bool  # no program reads t
    speed: Table  # by machine
    basic_time: Table  # what S adds up
    program_first: Table  # of each job's time, then of each job's setup, and one more
    instruction: Table
    constant: Table  # by instruction
    scratch: Table  # threads cannot share it
    has_plant: bool
    plant: Plant | None


@inlined
def place(timing: Timing, machine: int, free: Value, past: Past, operation: int, ready: Value) -> tuple[Value, Value]:
    """The operation's start and end, given when the machine is `free` and when all that it follows has ended."""
    if timing.has_plant:
        return _place_in_plant(timing, timing.plant, machine, free, past, operation, ready)
    if timing.family[operation] != past[0]:
        free = _set_up_by(timing, operation, free)
    start = max(free, ready, timing.release[operation])
    return start, end_at(timing, machine, past, operation, start)


@inlined
def _place_in_plant(
    timing: Timing, plant: Plant | None, machine: int, free: Value, past: Past, operation: int, ready: Value
) -> tuple[Value, Value]:
    if plant is None:  # Numba drops the rest, so a task without a plant does not wait for it to compile.
        return free, ready
    setup = changeover(plant, machine, past[0], timing.family[operation], operation)
    later = max(after_work(plant, machine, free, setup), ready, timing.release[operation])
    while True:
        start, end = later, end_at(timing, machine, past, operation, later)
        later = clear_start(plant, machine, start, end)
        if later == start:
            return start, after_work(plant, machine, start, end - start) if plant.resumes else end


@inlined
def setup_before(timing: Timing, plant: Plant | None, machine: int, past: Past, operation: int) -> Value:
    """The length of the operation's changeover. `plant` is the timing's."""
    if plant is None:
        return timing.start * 0
    return changeover(plant, machine, past[0], timing.family[operation], operation)


@inlined
def place_batch(
    timing: Timing, machine: int, free: Value, past: Past, jobs: Table, low: int, high: int, ready: Value, ends: Table
) -> tuple[Value, Value]:
    """Like `place`, for jobs[low:high], which without batching is one job. `ends` gets when each job is done."""
    if not timing.is_batching:
        start, end = place(timing, machine, free, past, jobs[low], ready)
        ends[jobs[low]] = end
        return start, end
    set_up = free
    for index in range(low, high):
        ready, set_up = max(ready, timing.release[jobs[index]]), max(set_up, _set_up_by(timing, jobs[index], free))
    later = max(ready, _around_breaks(timing.plant, machine, free, set_up, True) if timing.has_plant else set_up)
    while True:
        start = end = later
        for index in range(low, high):
            done = ends[jobs[index]] = end_at(timing, machine, past, jobs[index], start if timing.is_parallel else end)
            end = max(end, done) if timing.is_parallel else done
        if timing.has_plant:
            later = _around_breaks(timing.plant, machine, start, end, False)
        if later == start:
            return start, end


@inlined
def _around_breaks(plant: Plant | None, machine: int, start: Value, end: Value, is_setup: bool) -> Value:
    """When a batch's setup ends with its pauses, or the next start that is worth a try for the batch itself."""
    if plant is None:
        return start
    return after_work(plant, machine, start, end - start) if is_setup else clear_start(plant, machine, start, end)


@subroutine
def place_with_resources(
    timing: Timing, plant: Plant, profile: Profile, machine: int, free: Value, past: Past, operation: int, ready: Value
) -> tuple[Value, Value]:
    """Like `place`, where the profile has room for the operation's needs. Adding them to it is left to `hold`."""
    while True:
        start, end = place(timing, machine, free, past, operation, ready)
        ready = free_start(plant, profile, operation, start, end) if len(plant.capacity) else start
        if ready == start:
            return start, end


@subroutine
def place_without_waiting(
    timing: Timing,
    plant: Plant,
    profile: Profile,
    free: Table,
    family: Table,
    machine: Table,
    first: int,
    last: int,
    ready: Value,
    starts: Table,
    ends: Table,
) -> None:
    """Time a job's operations, from `first` up to `last`, so that each starts as the one before it ends.

    `free` and `family` are by machine. `machine`, and the `starts` and `ends` that are filled in, are by operation.
    """
    operation, time = first, ready
    for _ in range(_MOST_TRIES * (last - first)):
        own = machine[operation]
        own_free, own_family = free[own], family[own]
        for earlier in range(first, operation):
            if machine[earlier] == own:
                own_free, own_family = ends[earlier], timing.family[earlier]
        past = own_family, time * 0, time * 0
        start, end = place_with_resources(timing, plant, profile, own, own_free, past, operation, time)
        if start >= plant.never:
            break
        if operation > first and start > time:  # the whole job must start so much later
            operation, time = first, starts[first] + start - time
            continue
        starts[operation], ends[operation], time = start, end, end
        operation += 1
        if operation == last:
            return
    for operation in range(first, last):
        starts[operation] = ends[operation] = plant.never


@inlined
def past_after(timing: Timing, past: Past, operation: int) -> Past:
    return timing.family[operation], past[1] + 1, past[2] + timing.basic_time[operation]


@inlined
def end_at(timing: Timing, machine: int, past: Past, operation: int, start: Value) -> Value:
    """When the operation ends if it starts at this time."""
    if timing.has_programs:
        return start + _evaluate(timing, operation, timing.speed[machine], start, past[1] + 1, past[2])
    base, rate = timing.base[machine][operation], timing.rate[machine][operation]
    # Deterioration gives exact times thousands of digits, and this way no two such numbers are added.
    return start * (1 + rate) + base if rate else start + base


@inlined
def _set_up_by(timing: Timing, operation: int, free: Value) -> Value:
    if timing.has_programs:
        return free + _evaluate(timing, len(timing.release) + operation, 1, free, free * 0, free * 0)
    base, rate = timing.setup_base[operation], timing.setup_rate[operation]
    return free * (1 + rate) + base if rate else free + base


@subroutine
def _evaluate(timing: Timing, program: int, speed: Value, time: Value, position: Value, work: Value) -> Value:
    stack, top = timing.scratch, STACK - 1
    # The subset search asks the same for all the labels of a set, and then the last result still stands.
    is_repeated = stack[_LAST_PROGRAM] == program and stack[_LAST_POSITION] == position and stack[_LAST_WORK] == work
    stack[_LAST_PROGRAM], stack[_LAST_POSITION], stack[_LAST_WORK] = program, position, work
    first, last = timing.program_first[program], timing.program_first[program + 1]
    for step in range(first, first if is_repeated and timing.ignores_clock else last):
        instruction, constant = timing.instruction[step], timing.constant[step]
        if instruction < ADD:
            top += 1
            stack[top] = constant
            if instruction != CONSTANT:
                stack[top] = time if instruction == START_TIME else position if instruction == POSITION else work
            continue
        top -= 1
        left, right = stack[top], stack[top + 1]
        if instruction == ADD:
            stack[top] = left + right
        elif instruction == SUBTRACT:
            stack[top] = left - right
        elif instruction == MULTIPLY:
            stack[top] = left * right
        elif instruction == DIVIDE:  # An operator's constant is 1. As a Fraction, it keeps these two exact.
            stack[top] = constant * left / right
        elif instruction == POWER:
            stack[top] = (constant * left) ** right
        else:
            stack[top] = max(left, right) if instruction == MAXIMUM else min(left, right)
    # The quotient passes through the stack so as to keep the kernel's type of number.
    stack[STACK + 1] = stack[STACK] if speed == 1 else stack[STACK] / speed
    return stack[STACK + 1]
