"""A task as kernels read it: its times and costs in arrays. `tables.py` fills them."""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, subroutine

# The instructions of a formula in postfix order.
CONSTANT, START_TIME, POSITION, EARLIER_WORK, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MAXIMUM, MINIMUM = range(11)


class Timing(NamedTuple):
    """All by job, but `base` and `rate`, which are by machine and job, and `speed`."""

    start: Value
    release: Array
    deadline: Array  # with the limits on maxima; only ever ask whether a time is above it
    base: Array  # a job takes base + rate * t, unless `has_programs`
    rate: Array
    setup_base: Array  # and its setup likewise
    setup_rate: Array
    has_programs: bool
    speed: Array
    basic_time: Array  # what S adds up
    program_first: Array  # of each job's time, then of each job's setup, and one more
    instruction: Array
    constant: Array
    stack: Array  # scratch, so threads cannot share a Timing that has programs


class Costs(NamedTuple):
    """The criteria: the objectives, and then the other sums that have limits."""

    objectives: int
    is_sum: Array
    empty: Array  # the value before any job: 0 for a sum, and a lower bound for a maximum
    ceiling: Array  # the most that a criterion may be; only ever ask whether a value is above it
    first: Array  # by criterion and job: the cost's first segment; a job that does not count costs `empty`
    until: Array  # by segment: the last time at which it holds
    slope: Array
    intercept: Array


@inlined
def cost_at(costs: Costs, criterion: int, job: int, time: Value) -> Value:
    segment = costs.first[criterion, job]
    while time > costs.until[segment]:
        segment += 1
    return costs.slope[segment] * time + costs.intercept[segment]


@inlined
def charged(costs: Costs, criterion: int, value: Value, job: int, time: Value) -> Value:
    """The criterion's value once this job has completed at this time."""
    cost = cost_at(costs, criterion, job, time)
    return value + cost if costs.is_sum[criterion] else max(value, cost)


@inlined
def length_at(timing: Timing, machine: int, job: int, time: Value, position: Value, earlier: Value) -> Value:
    """`position` counts from 1, and `earlier` is S."""
    if timing.has_programs:
        return _evaluate(timing, job, timing.speed[machine], time, position, earlier)
    return timing.base[machine, job] + timing.rate[machine, job] * time


@inlined
def setup_at(timing: Timing, job: int, time: Value) -> Value:
    if timing.has_programs:
        return _evaluate(timing, len(timing.release) + job, 1, time, 0, 0)
    return timing.setup_base[job] + timing.setup_rate[job] * time


@subroutine
def _evaluate(timing: Timing, program: int, divisor: Value, time: Value, position: Value, earlier: Value) -> Value:
    stack, top = timing.stack, -1
    for step in range(timing.program_first[program], timing.program_first[program + 1]):
        instruction, constant = timing.instruction[step], timing.constant[step]
        if instruction < ADD:
            # A symbol's constant is 1. Where it is a Fraction, it keeps quotients and powers exact.
            top += 1
            stack[top] = constant
            if instruction != CONSTANT:
                stack[top] *= time if instruction == START_TIME else position if instruction == POSITION else earlier
            continue
        top -= 1
        left, right = stack[top], stack[top + 1]
        if instruction == ADD:
            stack[top] = left + right
        elif instruction == SUBTRACT:
            stack[top] = left - right
        elif instruction == MULTIPLY:
            stack[top] = left * right
        elif instruction == DIVIDE:
            stack[top] = left / right
        elif instruction == POWER:
            stack[top] = left**right
        else:
            stack[top] = max(left, right) if instruction == MAXIMUM else min(left, right)
    stack[0] = stack[0] / divisor
    return stack[0]
