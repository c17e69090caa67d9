"""Lower bounds for a shop, from each job's remaining work and each machine's queue."""

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.solvers.contract import SHOP_FEATURES
from sched_cli.timing.floor import Floor


def least_values(floor: Floor) -> list[Number] | None:
    """Lower bounds on the objectives of any way to finish; None if all of them break a limit."""
    if not floor.task.features <= SHOP_FEATURES:
        return [-INFINITY] * len(floor.task.merged_objectives)
    task, completion = floor.task, list(floor.job_free)
    # By machine: each operation's job, earliest start and length, and the job's work that must follow it.
    queues: dict[int, list[tuple[int, Number, Number, Number]]] = {}
    for job, left in enumerate(floor.left):
        visits = [floor.task.routes[job][operation] for operation in left]
        work = sum(length for _, length in visits)
        for machine, length in visits:
            work -= length
            if task.is_open_shop:
                start = max(floor.job_free[job], floor.machine_free[machine])
                completion[job] += length
            else:
                start = max(completion[job], floor.machine_free[machine])
                completion[job] = start + length
            queues.setdefault(machine, []).append((job, start, length, 0 if task.is_open_shop else work))

    def least(measure: Measure) -> Number:
        value = measure.value(completion)
        for queue in () if measure.is_sum else queues.values():
            if own := [entry for entry in queue if entry[0] in measure.costs]:
                end = min(start for _, start, _, _ in own) + sum(length for _, _, length, _ in own)
                value = max(value, min(measure.costs[job].at(end + tail) for job, _, _, tail in own))
        return value

    if any(deadline is not None and end > deadline for end, deadline in zip(completion, task.hard_deadline)):
        return None
    if not all(limit.admits(least(limit.measure)) for limit in task.limits):
        return None
    return [least(measure) for measure in task.merged_objectives]
