"""When the jobs may be handed to the machines in a fixed order, or in two orders that interleave.

On one machine a known order is enough. On several, the machines' orders must also merge into a single list in which
each chain keeps its order, or the dynamic program would miss the schedule.
"""

from collections.abc import Sequence
from itertools import pairwise

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import is_makespan, measures_of, weights_of

Chains = tuple[list[int], list[int]]
_Weights = Sequence[tuple[Number, ...]]  # by job and sum


def sums_of(task: Task) -> list[Measure]:
    return [measure for measure in measures_of(task) if measure.is_sum]


def chains_of(task: Task) -> Chains | None:
    """Chains whose interleavings hold a best schedule, whatever the values of the limits; None if none are known."""
    maxima = [measure for measure in task.merged_objectives if not measure.is_sum]
    if not all(map(is_makespan, maxima)):
        return None
    everyone, lengths = frozenset(task.jobs), task.times.base
    if not (sums := sums_of(task)):
        # Each machine does best by deadline, and a makespan of all jobs depends only on the loads.
        is_whole = all(len(measure.costs) == len(everyone) for measure in maxima)
        return (sorted(task.jobs, key=lambda job: (task.deadlines[job], -lengths[job])), []) if is_whole else None
    slopes = [own for own in map(weights_of, sums) if own is not None]
    if len(slopes) < len(sums) or (cuts := _makespan_sets(task, maxima)) is None:
        return None
    weights = [tuple(own.get(job, 0) for own in slopes) for job in task.jobs]
    if Feature.UNRELATED_MACHINES in task.features:
        return None
    if cuts <= {everyone}:
        return _one_smith_order(task, weights) or (
            _two_agreeable(task, weights) if task.has_identical_machines else None
        )
    return _around_makespan(task, weights, *cuts) if len(cuts) == 1 and task.has_identical_machines else None


def _makespan_sets(task: Task, maxima: list[Measure]) -> set[frozenset[int]] | None:
    """The sets of jobs whose last completion matters; None if jobs have due dates of their own."""
    limited = [limit.measure for limit in task.limits if not limit.measure.is_sum]
    deadlines = {job: time for job, time in enumerate(task.hard_deadline) if time is not None}
    if len(set(deadlines.values())) > 1 or not all(map(is_makespan, limited)):
        return None
    return {frozenset(jobs) for jobs in (deadlines, *(measure.costs for measure in (*maxima, *limited))) if jobs}


def _one_smith_order(task: Task, weights: _Weights) -> Chains | None:
    """An order that is Smith's for every sum is best on each machine, at any speed."""
    lengths = task.times.base
    ratios = [[divide(w, length) if length else INFINITY for w in own] for own, length in zip(weights, lengths)]
    order = sorted(task.jobs, key=lambda job: (ratios[job], lengths[job]), reverse=True)
    is_common = all(a >= b for first, second in pairwise(order) for a, b in zip(ratios[first], ratios[second]))
    return (order, []) if is_common else None


def _two_agreeable(task: Task, weights: _Weights) -> Chains | None:
    """Two classes in which shorter jobs are no lighter, on identical machines. Jobs without weight go last.

    Each machine keeps both orders. If the machines do not merge, each chain's next job stands right behind a job of
    the other chain, and swapping both of these pairs makes no sum larger and changes no load.
    """
    classes: dict[tuple[bool, ...], list[int]] = {}
    for job in sorted(task.jobs, key=lambda job: (task.times.base[job], -sum(weights[job]))):
        classes.setdefault(tuple(map(bool, weights[job])), []).append(job)
    weightless = classes.pop((False,) * len(weights[0]), [])
    pairs = (pair for chain in classes.values() for pair in pairwise(chain))
    if len(classes) != 2 or any(a < b for first, second in pairs for a, b in zip(weights[first], weights[second])):
        return None
    shorter, longer = sorted(classes.values(), key=len)
    return longer + weightless[::-1], shorter


def _around_makespan(task: Task, weights: _Weights, bounded: frozenset[int]) -> Chains | None:
    """One total completion time and one makespan, on identical machines.

    Up to the makespan a machine runs the jobs that count shortest first, and then the bounded ones that do not. After
    it no machine has two more jobs that count than another, so a job there can trade places with any longer one before
    the makespan. The unbounded jobs are therefore in one order on all machines.
    """
    if len({own for own in weights if any(own)}) > 1:
        return None
    lengths = task.times.base
    order = sorted(task.jobs, key=lambda job: (0, lengths[job]) if any(weights[job]) else (1, -lengths[job]))
    inside, outside = [job for job in order if job in bounded], [job for job in order if job not in bounded]
    return (inside, outside) if outside and any(weights[outside[0]]) else (inside + outside, [])
