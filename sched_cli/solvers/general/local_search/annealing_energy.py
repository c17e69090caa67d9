"""The columns over several jobs and lanes, and the one number that the walk makes of them."""

import math

from sched_cli.solvers.general.local_search.annealing_state import (
    CAP,
    EMPTY,
    FIRST,
    IS_SUM,
    ORDER,
    PENALTY,
    REST,
    TAIL,
    TOTAL,
    USUAL_PENALTY,
    WEIGHT,
)
from sched_cli.solvers.support.kernels.compiling import Array, Value, subroutine

_RISE, _FALL = 1.02, 0.97
_LEAST_PENALTY, _GREATEST_PENALTY = 1e-5, 1e9  # times the usual one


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


@subroutine
def set_aside(lists: Array, facts: Array, columns: Array, lanes: int, lane: int, second_lane: int) -> None:
    """Put the columns over all other lanes into REST; from the total, where that is safe."""
    for column in range(columns.shape[1]):
        is_sum, total, own = columns[IS_SUM, column], columns[TOTAL, column], columns[EMPTY, column]
        for index in range(1 if lane == second_lane else 2):
            edited = second_lane if index else lane
            if lists[FIRST, edited] < lists[FIRST, edited + 1]:
                own = joined(is_sum, own, facts[lists[ORDER, lists[FIRST, edited]], TAIL, column])
        if lanes > 2 and (2 * abs(own) <= abs(total) if is_sum else own < total):
            columns[REST, column] = total - own if is_sum else total
        else:
            columns[REST, column] = over_other_lanes(lists, facts, columns, column, lanes, lane, second_lane)


@subroutine
def over_other_lanes(
    lists: Array, facts: Array, columns: Array, column: int, lanes: int, lane: int, second_lane: int
) -> Value:
    value = columns[EMPTY, column]
    for other in range(lanes):
        if other != lane and other != second_lane and lists[FIRST, other] < lists[FIRST, other + 1]:
            value = joined(columns[IS_SUM, column], value, facts[lists[ORDER, lists[FIRST, other]], TAIL, column])
    return value
