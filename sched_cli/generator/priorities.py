"""A good order of jobs for each kind of criterion, by the classic rules."""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.task import Task
from sched_cli.solvers.support.conditions.criteria import is_makespan

_LATEST = 1e300  # a float's infinity cannot be rounded


def following(order: Iterable[int]) -> Measure:
    """A measure that is served by this order of these jobs."""
    return Measure("order", False, {job: Cost((Line(1, -place),)) for place, job in enumerate(order)})


def ranked(task: Task, favoured: Sequence[Measure], lengths: list[float]) -> list[list[int]]:
    """A tier of jobs for each measure, and one for the rest. A job that is late anyway is left for a later tier."""
    tiers, placed = [], set[int]()
    time = to_float(task.start)
    for measure in favoured:
        costs = {job: cost for job, cost in measure.costs.items() if job not in placed}
        if not costs:
            tier = []
        elif is_makespan(measure):
            # Long jobs first balance machines and fill parallel batches.
            tier = sorted(costs, key=lengths.__getitem__, reverse=True)
        elif not measure.is_sum:
            tier = _by_deadline(costs, lengths, time, task.machines)
        elif all(cost.as_step() for cost in costs.values()):
            tier = _on_time(costs, lengths, time, task.machines)
        else:
            tier = _by_ratio(costs, lengths, time, task.machines)
        tiers.append(tier)
        placed.update(tier)
        time += sum(lengths[job] for job in tier) / task.machines
    return [*tiers, sorted((job for job in task.jobs if job not in placed), key=lengths.__getitem__)]


def _by_deadline(costs: dict[int, Cost], lengths: list[float], time: float, machines: int) -> list[int]:
    """By when each job's cost passes a level that one of them must reach; for lateness, by due date."""
    if all(not cost.breaks and cost.lines[0].slope == 1 for cost in costs.values()):
        return sorted(costs, key=lambda job: -costs[job].lines[0].intercept)
    end = round(min(time + sum(lengths[job] for job in costs) / machines, _LATEST))
    level = min(cost.at(end) for cost in costs.values())
    return sorted(costs, key=lambda job: to_float(costs[job].deadline(level).time))


def _on_time(costs: dict[int, Cost], lengths: list[float], time: float, machines: int) -> list[int]:
    """Moore's rule."""
    due: dict[int, Number] = {job: cost.breaks[0] if cost.breaks else INFINITY for job, cost in costs.items()}
    kept: list[tuple[float, int]] = []
    for job in sorted(due, key=due.__getitem__):
        heappush(kept, (-lengths[job], job))
        time += lengths[job] / machines
        if time > due[job]:
            time += heappop(kept)[0] / machines
    return sorted((job for _, job in kept), key=due.__getitem__)


def _by_ratio(costs: dict[int, Cost], lengths: list[float], time: float, machines: int) -> list[int]:
    """Smith's rule for straight costs; for others, the better of it and the order of due dates."""

    def ratio(job: int) -> float:
        slope = to_float(costs[job].lines[-1].slope)
        return lengths[job] / slope if slope else INFINITY

    def total(order: list[int]) -> Number:
        end, value = time, 0.0
        for job in order:
            end += lengths[job] / machines
            value += to_float(costs[job].at(round(min(end, _LATEST))))
        return value

    smith = sorted(costs, key=ratio)
    if not any(cost.breaks for cost in costs.values()):
        return smith
    return min(smith, sorted(costs, key=lambda job: costs[job].breaks[:1]), key=total)
