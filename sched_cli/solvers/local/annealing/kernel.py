"""The annealing walk. It needs no tuning to the scale of the data.

The temperature is steered so that a given share of uphill moves is accepted (after Lam and Delosme, 1988). Limits are
soft: the fine for each rises while it is broken and falls while it holds, so the walk hugs the limits that bind.
"""

import math

from sched_cli.solvers.kernels.compiling import Array, Value, inlined, kernel
from sched_cli.solvers.kernels.lookup import Costs, Timing
from sched_cli.solvers.local.annealing.commit import commit, over_lane, over_other_lanes, record
from sched_cli.solvers.local.annealing.moves import append_run, begin_edit, propose
from sched_cli.solvers.local.annealing.scan import energy, joined, scan
from sched_cli.solvers.local.annealing.state import (
    ABSENT,
    CAP,
    IS_SUM,
    LANE,
    PENALTY,
    REST,
    TARGET,
    TEMPERATURE,
    TOTAL,
    USUAL_PENALTY,
    Archive,
    Model,
    Trial,
    Walk,
)
from sched_cli.solvers.local.chance import fraction

_LEVEL = 1e-13  # a relative change of energy that is only rounding
_COOLING = 0.03  # for each uphill move that is accepted
_MOVES_BETWEEN_FINES = 64
_RISE, _FALL = 1.02, 0.97
_LEAST_FINE, _GREATEST_FINE = 1e-5, 1e9  # times the usual one
_SMALLEST_GAIN = 1e-9
# Rough costs in steps.
_PER_MOVE, _PER_JOB_TIMED, _PER_JOB_COMMITTED = 100, 15, 4


@kernel
def anneal(
    alarm: Array,
    model: Model,
    walk: Walk,
    trial: Trial,
    archive: Archive,
    timing: Timing,
    costs: Costs,
    steps: int,
    first_acceptance: float,
    last_acceptance: float,
) -> None:
    """Walk for so many steps of work, while the share of accepted uphill moves falls from the first to the last."""
    columns, dials, lanes = walk.columns, walk.dials, len(walk.first) - 1
    stale_lanes, spent, moves = lanes, 0, 0
    current, acceptance = 0.0, first_acceptance
    while (spent < steps or stale_lanes) and not alarm[0]:
        is_reload = stale_lanes > 0
        if is_reload:
            stale_lanes -= 1
            begin_edit(model, walk, trial, 0, stale_lanes, walk.first[stale_lanes])
            append_run(walk, trial, 0, walk.first[stale_lanes], walk.first[stale_lanes + 1])
            edits, threshold = 1, math.inf
        else:
            moves += 1
            if moves % _MOVES_BETWEEN_FINES == 0:
                _adjust_fines(walk)
                current = energy(model, walk, TOTAL)
                acceptance = first_acceptance * (last_acceptance / first_acceptance) ** (spent / steps)
            edits = propose(model, walk, trial)
            threshold = current + _LEVEL * abs(current) - dials[TEMPERATURE] * math.log(fraction(walk.chance))
        spent += _PER_MOVE
        if not edits:
            continue

        _set_aside(walk, trial.edits[0, LANE], trial.edits[edits - 1, LANE])
        stands = True
        for edit in range(edits):
            limit = threshold if edit == edits - 1 else math.inf
            stands, timed = scan(model, walk, trial, timing, costs, edit, limit, edits == 1)
            spent += _PER_JOB_TIMED * timed
            if not stands:
                break
            for column in range(columns.shape[1]):
                columns[REST, column] = joined(walk, column, columns[REST, column], trial.sums[edit, column])
        tried = energy(model, walk, REST) if stands else math.inf
        if not (is_reload or tried <= threshold):
            dials[TEMPERATURE] = min(dials[TEMPERATURE] * (1 + _COOLING * acceptance), 1e300)
            continue
        if tried > current + _LEVEL * abs(current) and not is_reload:
            dials[TEMPERATURE] = max(dials[TEMPERATURE] * (1 - _COOLING * (1 - acceptance)), 1e-300)
        spent += _PER_JOB_COMMITTED * commit(walk, trial, edits)
        current = energy(model, walk, TOTAL)
        if not stale_lanes and record(walk, archive, costs) and model.excess != ABSENT:
            best = columns[TOTAL, 0]
            dials[TARGET], stale_lanes = best - max(model.resolution, _SMALLEST_GAIN * abs(best)), lanes


@inlined
def _set_aside(walk: Walk, lane: int, second_lane: int) -> None:
    """Put the columns over all other lanes into REST."""
    columns = walk.columns
    for column in range(columns.shape[1]):
        total: Value = columns[TOTAL, column]
        own = over_lane(walk, column, lane)
        if second_lane != lane:
            own = joined(walk, column, own, over_lane(walk, column, second_lane))
        if columns[IS_SUM, column] and 2 * abs(own) <= abs(total) and len(walk.first) > 3:
            columns[REST, column] = total - own
        elif not columns[IS_SUM, column] and own < total:
            columns[REST, column] = total
        else:
            columns[REST, column] = over_other_lanes(walk, column, lane, second_lane)


@inlined
def _adjust_fines(walk: Walk) -> None:
    columns = walk.columns
    for column in range(columns.shape[1]):
        fine = columns[PENALTY, column] * (_RISE if columns[TOTAL, column] > columns[CAP, column] else _FALL)
        usual = columns[USUAL_PENALTY, column]
        columns[PENALTY, column] = min(max(fine, _LEAST_FINE * usual), _GREATEST_FINE * usual)
