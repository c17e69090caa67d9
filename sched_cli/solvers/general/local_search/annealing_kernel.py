"""The annealing walk. It needs no tuning to the scale of the data.

The temperature is steered so that a given share of uphill moves is accepted (after Lam and Delosme, 1988). Limits are
soft: the penalty for each rises while it is broken and falls while it holds, so the walk hugs the limits that bind.
"""

import math

from sched_cli.solvers.general.local_search.annealing_commit import commit, record
from sched_cli.solvers.general.local_search.annealing_energy import adjust_penalties, energy, joined, set_aside
from sched_cli.solvers.general.local_search.annealing_moves import propose, rewrite_lane
from sched_cli.solvers.general.local_search.annealing_scan import scan
from sched_cli.solvers.general.local_search.annealing_state import (
    ABSENT,
    IS_SUM,
    LANE,
    REST,
    SCANNED,
    TARGET,
    TEMPERATURE,
    TOTAL,
    Archive,
    Model,
    Walk,
)
from sched_cli.solvers.support.kernels.chance import fraction
from sched_cli.solvers.support.kernels.compiling import Array, kernel
from sched_cli.solvers.support.kernels.costs import Costs
from sched_cli.timing.rule import Timing

_LEVEL = 1e-13  # a relative change of energy that is only rounding
_COOLING = 0.03  # for each uphill move that is accepted
_MOVES_BETWEEN_ADJUSTMENTS = 64
_SMALLEST_GAIN = 1e-9
# Rough costs in steps.
_PER_MOVE, _PER_JOB_TIMED, _PER_JOB_COMMITTED = 100, 15, 4


@kernel
def anneal(
    alarm: Array,
    model: Model,
    walk: Walk,
    archive: Archive,
    timing: Timing,
    costs: Costs,
    steps: int,
    first_acceptance: float,
    last_acceptance: float,
) -> None:
    """Walk for so many steps of work, while the share of accepted uphill moves falls from the first to the last."""
    lists, _, edits, arrivals, facts, columns, _, dials, chance = walk
    stale_lanes, spent, moves = model.lanes, 0, 0
    current, acceptance = 0.0, first_acceptance
    while stale_lanes or (spent < steps and not alarm[0]):
        is_reload = stale_lanes > 0
        if is_reload:
            stale_lanes -= 1
            rewrite_lane(model, lists, edits[0], arrivals[0], stale_lanes)
            used, threshold = 1, math.inf
        else:
            moves += 1
            if moves % _MOVES_BETWEEN_ADJUSTMENTS == 0:
                adjust_penalties(columns)
                current = energy(model.is_geometric, columns, TOTAL)
                acceptance = first_acceptance * (last_acceptance / first_acceptance) ** (spent / steps)
            used = propose(model, lists, facts, edits, arrivals, chance)
            threshold = current + _LEVEL * abs(current) - dials[TEMPERATURE] * math.log(fraction(chance))
        spent += _PER_MOVE
        if not used:
            continue

        set_aside(lists, facts, columns, model.lanes, edits[0, LANE], edits[used - 1, LANE])
        stands = True
        for edit in range(used):
            stands, timed = scan(
                model, walk, timing, costs, edit, threshold if edit == used - 1 else math.inf, used == 1
            )
            spent += _PER_JOB_TIMED * timed
            if not stands:
                break
            for column in range(columns.shape[1]):
                columns[REST, column] = joined(columns[IS_SUM, column], columns[REST, column], columns[SCANNED, column])
        tried = energy(model.is_geometric, columns, REST) if stands else math.inf
        if not (is_reload or tried <= threshold):
            dials[TEMPERATURE] = min(dials[TEMPERATURE] * (1 + _COOLING * acceptance), 1e300)
            continue
        if tried > current + _LEVEL * abs(current) and not is_reload:
            dials[TEMPERATURE] = max(dials[TEMPERATURE] * (1 - _COOLING * (1 - acceptance)), 1e-300)
        spent += _PER_JOB_COMMITTED * commit(lists, facts, columns, edits, arrivals, used, model.lanes)
        current = energy(model.is_geometric, columns, TOTAL)
        if not stale_lanes and record(lists, facts, columns, archive, costs.objectives) and model.excess != ABSENT:
            best = columns[TOTAL, 0]
            dials[TARGET], stale_lanes = best - max(model.resolution, _SMALLEST_GAIN * abs(best)), model.lanes
