"""What all annealing walks share: their energy, their temperature and their archive.

The temperature is steered so that a given share of uphill moves is accepted (after Lam and Delosme, 1988), so it needs
no tuning to the scale of the data. Limits are soft: the penalty for each rises while it is broken and falls while it
holds, so a walk hugs the limits that bind.

A column is a sum or a maximum over jobs: the criteria of `Costs`, and then those that a walk adds.
"""

import math
from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, Value, inlined, subroutine
from sched_cli.solvers.support.kernels.chance import fraction

# The rows of `columns`. A walk minimises WEIGHT * value + PENALTY * (how far the value is above CAP). TOTAL is the
# present value, and the rows after it are the walk's scratch.
IS_SUM, IS_CONVEX, EMPTY, CEILING, WEIGHT, CAP, PENALTY, USUAL_PENALTY, TOTAL, SCANNED, REST, LEAST = range(12)
# The entries of `dials`. A walk may heat only the stretch of its order that has this OFFSET and REACH, as shares.
TEMPERATURE, TARGET, SCANS, OFFSET, REACH = range(5)
ABSENT = -1
MOVES_BETWEEN_ADJUSTMENTS = 64
_RISE, _FALL = 1.02, 0.97
_LEAST_PENALTY, _GREATEST_PENALTY = 1e-5, 1e9  # times the usual one
_LEVEL = 1e-13  # a relative change of energy that is only rounding
_COOLING = 0.03  # for each uphill move that is accepted
_ROUNDING = 1e-12


class Archive(NamedTuple):
    """The nondominated solutions that keep every limit. For a minimum there is one, and its point is the objective."""

    size: Array  # and the point that covered the last solution, which most often covers the next
    points: Array  # and a last row of scratch
    solutions: Array  # each as some rows, whose meaning is the walk's


@subroutine
def joined(is_sum: Value, left: Value, right: Value) -> Value:
    return left + right if is_sum else left if left > right else right


@subroutine
def overshoot(is_geometric: bool, value: Value, most: Value) -> Value:
    return math.log1p((value - most) / (abs(most) + 1)) if is_geometric else value - most


@subroutine
def energy(is_geometric: bool, columns: Array, row: int) -> Value:
    """What the walk minimises, for the values in this row of its columns."""
    objective = fines = 0.0
    for column in range(columns.shape[1]):
        value = columns[row, column]
        if columns[WEIGHT, column]:
            objective += columns[WEIGHT, column] * value
        if value > columns[CAP, column]:
            fines += columns[PENALTY, column] * overshoot(is_geometric, value, columns[CAP, column])
    return fines + (math.copysign(math.log1p(abs(objective)), objective) if is_geometric else objective)


@subroutine
def adjust_penalties(columns: Array) -> None:
    for column in range(columns.shape[1]):
        penalty = columns[PENALTY, column] * (_RISE if columns[TOTAL, column] > columns[CAP, column] else _FALL)
        if _LEAST_PENALTY < penalty / columns[USUAL_PENALTY, column] < _GREATEST_PENALTY:
            columns[PENALTY, column] = penalty


@inlined
def highest_accepted(dials: Array, chance: Array, current: Value) -> Value:
    """Draw how high the energy may be after the next move (Metropolis et al., 1953)."""
    return current + _LEVEL * abs(current) - dials[TEMPERATURE] * math.log(fraction(chance))


@inlined
def steer(dials: Array, acceptance: float, current: Value, tried: Value, is_accepted: bool) -> None:
    """A move that is turned down warms the walk, and an uphill move that is accepted cools it."""
    if not is_accepted:
        dials[TEMPERATURE] = min(dials[TEMPERATURE] * (1 + _COOLING * acceptance), 1e300)
    elif tried > current + _LEVEL * abs(current):
        dials[TEMPERATURE] = max(dials[TEMPERATURE] * (1 - _COOLING * (1 - acceptance)), 1e-300)


@subroutine
def admit(columns: Array, archive: Archive, objectives: int) -> int:
    """Where the present solution is to be written; ABSENT if it breaks a limit, is dominated or finds no room."""
    for column in range(columns.shape[1]):
        if not columns[TOTAL, column] <= columns[CEILING, column]:
            return ABSENT
    size, points, solutions = archive
    count, new, axes = size[0], len(points) - 1, points.shape[1]
    for axis in range(axes):
        points[new, axis] = 0.0
    for objective in range(objectives):
        points[new, objective % axes] += columns[TOTAL, objective]
    for turn in range(-1, count):
        kept = size[1] if turn < 0 else turn
        if kept < count and _covers(points, kept, new):
            size[1] = kept
            return ABSENT
    for kept in range(count - 1, -1, -1):
        if _covers(points, new, kept):
            count -= 1
            for axis in range(axes):
                points[kept, axis] = points[count, axis]
            for row in range(solutions.shape[1] if kept < count else 0):
                for place in range(solutions.shape[2]):
                    solutions[kept, row, place] = solutions[count, row, place]
    if count == new:
        return ABSENT
    for axis in range(axes):
        points[count, axis] = points[new, axis]
    size[0] = count + 1
    return int(count)


@subroutine
def _covers(points: Array, row: int, other: int) -> bool:
    for axis in range(points.shape[1]):
        if points[row, axis] > points[other, axis] + _ROUNDING * abs(points[other, axis]):
            return False
    return True
