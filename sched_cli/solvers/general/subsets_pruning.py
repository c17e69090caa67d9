"""The part of the subset search's kernel that drops the labels from which nothing of use can follow."""

import math
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.support.bounds.lagrangian_kernel import Splitting, split_cost
from sched_cli.solvers.support.kernels.compiling import Array, Value, subroutine
from sched_cli.solvers.support.kernels.costs import Costs, charged
from sched_cli.solvers.support.labels.store import LABEL_COUNT, OPEN_STATE, SIFTED_COUNT, Labels, move_label
from sched_cli.timing.rule import Timing


class Pruning(NamedTuple):
    cutoff: Value  # the most that the objectives may add up to
    least: Array  # one number: the least bound on that sum among the labels that were kept
    time: int  # the column that says when the only machine is free, or -1
    criteria: int  # the first column of those
    runs_next_is_best: bool  # no job ends sooner than it would if it ran next
    delay_persists: bool  # the one criterion is a convex sum, and a delay of the machine delays every later job as much
    # The Lagrangian bound, if there are `factors`: on objective 0 if there is a `unit`, and else only on feasibility.
    factors: Array  # by criterion
    offset: float
    unit: float  # objective 0 in the kernel, for 1 in the task
    ticks: float  # likewise for time
    is_whole: bool
    jobs: Splitting


@subroutine
def drop_hopeless(labels: Labels, pruning: Pruning, timing: Timing, costs: Costs, done: int) -> None:
    """Drop the open state's labels that must break a limit or pass the cutoff. The state must be sifted.

    Where a delay persists, a later label must also be cheaper than each earlier one once both pay for the other jobs.
    """
    kept, bounds = labels.first[labels.cursor[OPEN_STATE]], labels.candidate
    split_at, split = -1.0, 0.0
    first, cheapest, soonest = kept, pruning.cutoff, timing.start
    for label in range(kept, labels.cursor[LABEL_COUNT]):
        free = labels.values[label, pruning.time] if pruning.time >= 0 else timing.start
        for criterion in range(len(costs.empty)):
            bounds[criterion] = labels.values[label, pruning.criteria + criterion]
        if len(pruning.factors) and free / pruning.ticks != split_at:
            split_at = free / pruning.ticks
            split = split_cost(pruning.jobs, done, split_at)
        dual = split + pruning.offset
        for criterion in range(len(pruning.factors)):
            dual += pruning.factors[criterion] * bounds[criterion]
        if split == INFINITY or _breaks_limit(bounds, pruning, timing, costs, done, free):
            continue
        if pruning.delay_persists and kept > first and free >= soonest and bounds[0] >= cheapest:
            continue
        own = bounds[0]
        dual *= pruning.unit
        if pruning.unit and dual > bounds[0]:
            bounds[0] = dual
            if pruning.is_whole:
                bounds[0] = math.ceil(dual)
        objective = free * 0
        for criterion in range(costs.objectives):
            objective += bounds[criterion]
        if not objective > pruning.cutoff:
            pruning.least[0] = min(pruning.least[0], objective)
            move_label(labels, label, kept)
            kept, cheapest, soonest = kept + 1, own, free
    labels.cursor[LABEL_COUNT] = labels.cursor[SIFTED_COUNT] = kept


@subroutine
def _breaks_limit(bounds: Array, pruning: Pruning, timing: Timing, costs: Costs, done: int, free: Value) -> bool:
    """Charge the criteria as if each other job ended as early as it could alone, and see whether that is too late."""
    for job in range(len(timing.release)):
        if not done >> job & 1:
            end = max(free, timing.release[job])
            if pruning.runs_next_is_best:
                end += timing.base[0, job] + timing.rate[0, job] * end
            if end > timing.deadline[job]:
                return True
            for criterion in range(len(costs.empty)):
                bounds[criterion] = charged(costs, criterion, bounds[criterion], job, end)
    for criterion in range(len(costs.empty)):  # noqa: SIM110, as a kernel cannot make a generator
        if bounds[criterion] > costs.ceiling[criterion]:
            return True
    return False
