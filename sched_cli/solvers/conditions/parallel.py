"""The shapes of criteria that algorithms for several machines rely on."""

from sched_cli.model.cost import Cost
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task

NEEDS_TOTAL_COMPLETION = "it needs a total completion time with equal weights as the objective, and no bound"
NEEDS_MAKESPAN = "it needs a makespan as the objective, and no bound"


def sole_objective(task: Task) -> Measure | None:
    """The objective, if it is one sum or one maximum."""
    is_single = task.goal is Goal.MINIMUM and len(task.merged_objectives) == 1
    return task.merged_objectives[0] if is_single else None


def common_cost(measure: Measure) -> Cost | None:
    """The cost that all jobs of a maximum share, so that only the last of them counts, as for a makespan."""
    costs = iter(measure.costs.values())
    first = next(costs, None)
    return first if not measure.is_sum and all(cost == first for cost in costs) else None


def weights_of(measure: Measure) -> dict[int, Number] | None:
    """The positive slopes, by job, if every cost is a line."""
    if any(cost.breaks for cost in measure.costs.values()):
        return None
    return {job: cost.lines[0].slope for job, cost in measure.costs.items() if cost.lines[0].slope}


def total_completion_jobs(task: Task) -> list[int] | None:
    """The jobs that count, if the task is just to minimise the sum of their completion times."""
    if (measure := sole_objective(task)) is None or not measure.is_sum or _is_constrained(task):
        return None
    weights = weights_of(measure)
    return None if weights is None or len(set(weights.values())) > 1 else list(weights)


def makespan_jobs(task: Task) -> list[int] | None:
    """The jobs that count, if the task is just to end the last of them early."""
    if (measure := sole_objective(task)) is None or common_cost(measure) is None or _is_constrained(task):
        return None
    return list(measure.costs)


def jobs_other_than(task: Task, jobs: list[int]) -> list[int]:
    return sorted(set(task.jobs).difference(jobs))


def _is_constrained(task: Task) -> bool:
    return bool(task.limits) or Feature.DEADLINES in task.features
