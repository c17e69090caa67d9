"""A criterion and its jobs' data as a measure."""

from collections.abc import Sequence

from sched_cli.model.binding.data import Data
from sched_cli.model.cost import FREE, ZERO, Cost, Line
from sched_cli.model.criterion import Criterion
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, simplify


def measure_for(data: Data, criterion: Criterion, lengths: Sequence[Number]) -> Measure:
    """Call it once the jobs are known to have all the data that the criterion needs."""
    name, jobs = str(criterion), data.jobs_of(criterion.agent)
    if criterion.quantity == "cx":
        return Measure(name, True, {}, dict(zip(jobs, data.instance.values("c", jobs))))
    return Measure(name, criterion.is_sum, dict(zip(jobs, _costs(data, criterion, jobs, lengths))))


def _costs(data: Data, criterion: Criterion, jobs: Sequence[int], lengths: Sequence[Number]) -> list[Cost]:
    values, quantity, agent = data.instance.values, criterion.quantity, criterion.agent
    if quantity == "f":
        return [Cost.through(points) for points in values("f", jobs, agent)]
    weights = values("w", jobs, agent) if criterion.weighted else [1] * len(jobs)
    if quantity == "C":
        by_weight = {weight: Cost((Line(weight, 0),)) for weight in set(weights)}
        return [by_weight[weight] for weight in weights]
    origins = [release or 0 for release in values("r", jobs)] if quantity == "F" else values("d", jobs, agent)
    if quantity == "Y":  # The last point stands twice, as a step of height 0, so that the cost stays flat after it.
        return [
            Cost.through(((due, 0), *[(due + lengths[job], simplify(weight * lengths[job]))] * 2))
            for job, weight, due in zip(jobs, weights, origins)
        ]
    if quantity == "U":
        lines = [Line(0, weight) for weight in weights]
    else:
        lines = [Line(w, -origin if w == 1 else simplify(-w * origin)) for w, origin in zip(weights, origins)]
    if quantity in ("F", "L"):
        return [Cost((line,)) for line in lines]
    return [Cost((ZERO, line), (due,)) if line != ZERO else FREE for line, due in zip(lines, origins)]
