"""Turns down most moves at a cost that does not grow with the number of jobs that they shift.

Only the jobs that move are timed, and the one after each. The others all shift by at least some amount, and a convex
cost then changes by at least that amount times its slope. That holds where a job takes as long whenever it starts.
"""

import math

from sched_cli.solvers.general.local_search.annealing_kernel import IS_CONVEX, IS_SUM, REST, SCANNED, energy, joined
from sched_cli.solvers.general.local_search.lanes_scan import charge
from sched_cli.solvers.general.local_search.lanes_state import (
    END,
    FIRST,
    HEAD,
    ORDER,
    PRESENT,
    RISE,
    TRIED,
    Model,
    Run,
    Walk,
    set_aside,
)
from sched_cli.solvers.support.kernels import Array, Value, inlined
from sched_cli.solvers.support.kernels.tables import Costs
from sched_cli.timing.plant import NO_FAMILY
from sched_cli.timing.rule import Timing, place, setup_before


@inlined
def least_energy(
    model: Model, walk: Walk, timing: Timing, costs: Costs, lane: int, run: Run, other: int, other_run: Run
) -> Value:
    """After the two runs have changed places. Within one lane, the first is the earlier."""
    lists, facts, columns = walk.lists, walk.facts, walk.columns
    set_aside(lists, facts, columns, model.lanes, lane, other)
    for column in range(columns.shape[1]):
        columns[SCANNED, column] = columns[REST, column]
    time, family, job = timing.start, NO_FAMILY, 0
    for turn in range(2):
        machine, (low, high), (first, last) = (other, other_run, run) if turn else (lane, run, other_run)
        stop = first if lane == other and not turn else lists[FIRST, machine + 1]
        if lane != other or not turn:
            time, family = timing.start, NO_FAMILY
            if low > lists[FIRST, machine]:
                job = lists[ORDER, low - 1]
                time, family = facts[job, PRESENT, END], timing.family[job]
                for column in range(columns.shape[1]):
                    _add(columns, column, facts[job, HEAD, column])
        for index in range(first, last + (high < stop)):
            job, past = lists[ORDER, index if index < last else high], (family, 0.0, 0.0)
            if model.has_choices and not timing.is_choice[machine, job]:
                return math.inf
            start, time = place(timing, machine, time, past, job, timing.start)
            facts[job, TRIED, END], family = time, timing.family[job]
            setup = setup_before(timing, timing.plant, machine, past, job)
            charge(model, walk, costs, job, setup, time - start, timing.deadline[job], 0)
        if high + 1 < stop:
            final = lists[ORDER, stop - 1]
            time, family = _shift(facts, columns, job, final, time - facts[job, PRESENT, END]), timing.family[final]
    return energy(model.is_geometric, columns, SCANNED)


@inlined
def _shift(facts: Array, columns: Array, leader: int, final: int, delay: Value) -> Value:
    """Add the jobs after the leader, which ends so much later, up to the final one. Returns when that ends."""
    if delay > 0:  # idle time takes some of it up
        delay = max(0.0, delay - facts[final, RISE, columns.shape[1]] + facts[leader, RISE, columns.shape[1]])
    for column in range(columns.shape[1]):
        value, rise = facts[final, HEAD, column], facts[final, RISE, column]
        if delay >= 0 or columns[IS_CONVEX, column]:
            if columns[IS_SUM, column]:
                _add(
                    columns, column, value - facts[leader, HEAD, column] + delay * (rise - facts[leader, RISE, column])
                )
            elif value > facts[leader, HEAD, column]:
                _add(columns, column, value + delay * rise)
    return facts[final, PRESENT, END] + delay


@inlined
def _add(columns: Array, column: int, value: Value) -> None:
    columns[SCANNED, column] = joined(columns[IS_SUM, column], columns[SCANNED, column], value)
