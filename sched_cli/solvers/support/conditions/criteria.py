"""A task's criteria, and the shapes of their costs."""

from bisect import bisect_left
from itertools import pairwise

from sched_cli.model.cost import Cost
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task

NEEDS_TOTAL_COMPLETION = "it needs a total completion time with equal weights as the objective, and no bound"
NEEDS_MAKESPAN = "it needs a makespan as the objective, and no bound"


def measures_of(task: Task) -> list[Measure]:
    """The objectives and then all that has a limit, each once."""
    return list(dict.fromkeys([*task.merged_objectives, *(limit.measure for limit in task.limits)]))


def criteria_of(task: Task, *, merged: bool = True) -> list[Measure]:
    """What a search must keep track of: the objectives and the limited sums. Limits on maxima are deadlines instead.

    Unless `merged`, the sums of a combination stay apart.
    """
    objectives = task.merged_objectives if merged else task.objectives
    return list(dict.fromkeys([*objectives, *(limit.measure for limit in task.sum_limits)]))


def sole_objective(task: Task) -> Measure | None:
    """The objective, if it is one sum or one maximum."""
    is_single = task.goal is Goal.MINIMUM and len(task.merged_objectives) == 1
    return task.merged_objectives[0] if is_single else None


def are_alike(measure: Measure) -> bool:
    """Whether all its jobs have one cost function, as in Cmax and sum C."""
    first = next(iter(measure.costs.values()), None)
    return all(cost == first for cost in measure.costs.values())


def is_makespan(measure: Measure) -> bool:
    """Whether the measure depends only on when the last of its jobs ends."""
    return not measure.is_sum and are_alike(measure)


def is_lateness(measure: Measure) -> bool:
    """Whether it is a maximum of rising parallel lines, a floor of 0 aside, as Cmax, Fmax, Lmax and Tmax are."""
    costs = set(measure.costs.values())
    slopes = {cost.lines[-1].slope for cost in costs}
    is_linear = all(cost.as_line() or cost.as_tardiness() for cost in costs)
    return not measure.is_sum and is_linear and len(slopes) == 1 and min(slopes) > 0


def weights_of(measure: Measure) -> dict[int, Number] | None:
    """The positive slopes, by job, if every cost is a line."""
    if any(cost.breaks for cost in measure.costs.values()):
        return None
    return {job: cost.lines[0].slope for job, cost in measure.costs.items() if cost.lines[0].slope}


def is_never_above(low: Cost, high: Cost, start: Number) -> bool:
    """Whether the one cost is at most the other at all times from the start on."""
    if low == high:
        return True
    times = [start, *sorted(time for time in {*low.breaks, *high.breaks} if time > start), INFINITY]
    for begin, end in pairwise(times):
        lower, higher = low.lines[bisect_left(low.breaks, end)], high.lines[bisect_left(high.breaks, end)]
        slope, intercept = higher.slope - lower.slope, higher.intercept - lower.intercept
        is_above_at_end = slope < 0 if end == INFINITY else slope * end + intercept < 0
        if is_above_at_end or slope * begin + intercept < 0:
            return False
    return low.at(start) <= high.at(start)


def total_completion_jobs(task: Task) -> list[int] | None:
    """The jobs that count, if the task is just to minimise the sum of their completion times."""
    if (measure := sole_objective(task)) is None or not measure.is_sum or _is_constrained(task):
        return None
    weights = weights_of(measure)
    return None if weights is None or len(set(weights.values())) > 1 else list(weights)


def makespan_jobs(task: Task) -> list[int] | None:
    """The jobs that count, if the task is just to end the last of them early."""
    if (measure := sole_objective(task)) is None or not is_makespan(measure) or _is_constrained(task):
        return None
    return list(measure.costs)


def _is_constrained(task: Task) -> bool:
    return bool(task.limits) or Feature.DEADLINES in task.features
