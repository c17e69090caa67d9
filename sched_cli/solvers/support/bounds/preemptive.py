"""A lower bound on a maximum on one machine with release dates: let jobs be interrupted."""

from heapq import heappop, heappush

from sched_cli.model.numbers import Number, common_denominator, divide
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import is_lateness

_FEATURES = {Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}


def preemptive_lateness(release: list[int], length: list[int], due: list[int]) -> tuple[int, int]:
    """The least maximum lateness if jobs may be interrupted (Horn, 1974), and the due date of a job that has it."""
    waiting = sorted(range(len(release)), key=release.__getitem__, reverse=True)
    at_hand: list[tuple[int, int]] = []
    time = release[waiting[-1]]
    worst = time - due[waiting[-1]], due[waiting[-1]]
    while waiting or at_hand:
        if not at_hand:
            time = max(time, release[waiting[-1]])
        while waiting and release[waiting[-1]] <= time:
            job = waiting.pop()
            heappush(at_hand, (due[job], length[job]))
        own_due, left = heappop(at_hand)
        if waiting and time + left > (arrival := release[waiting[-1]]):
            heappush(at_hand, (own_due, time + left - arrival))
            time = arrival
        else:
            time += left
            if time - own_due > worst[0]:
                worst = time - own_due, own_due
    return worst


def preemptive_bound(task: Task) -> Number | None:
    """For a maximum of lines with one slope, such as Lmax, Cmax or Fmax, or of Tmax, which ends in such lines."""
    if not task.features <= _FEATURES or len(task.objectives) != 1 or not task.has_exact_times:
        return None
    (measure,), lengths = task.objectives, task.times.base
    if not is_lateness(measure):
        return None
    lines = [cost.lines[-1] for cost in measure.costs.values()]
    slope = lines[0].slope
    columns = (
        [task.release[job] for job in measure.costs],
        [lengths[job] for job in measure.costs],
        [divide(-line.intercept, slope) for line in lines],
    )
    ticks = common_denominator(time for column in columns for time in column)
    lateness, _ = preemptive_lateness(*([int(time * ticks) for time in column] for column in columns))
    return divide(slope * lateness, ticks)
