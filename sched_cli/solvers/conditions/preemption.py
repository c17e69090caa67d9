"""What the solvers for preemption and compression ask of a task."""

from collections.abc import Iterable, Sequence

from sched_cli.model.cost import NO_DEADLINE, ZERO, Cost, Deadline
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, divide
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task

FREE = Cost((ZERO,))
WINDOWS = frozenset({Feature.RELEASES, Feature.DEADLINES})
UNIFORM = frozenset({Feature.SEVERAL_MACHINES, Feature.SPEEDS})
FLEXIBLE = frozenset({Feature.PREEMPTION, Feature.COMPRESSION})
EVERYTHING = WINDOWS | UNIFORM | FLEXIBLE | {Feature.PRECEDENCE, Feature.UNRELATED_MACHINES, Feature.SHOP}

NEEDS_PREEMPTION = "it needs preemption for every job"
NEEDS_COMPRESSION = "it is for controllable times"
NEEDS_CLOSED_QUESTION = "it finds a minimum or any schedule, within bounds that are not strict"


def is_preemptive(task: Task) -> bool:
    return Feature.PREEMPTION in task.features and all(task.preemptive)


def is_closed_question(task: Task) -> bool:
    """Where completion times vary continuously, a strict bound can leave no best schedule."""
    return task.goal in (Goal.MINIMUM, Goal.FEASIBILITY) and not any(limit.strict for limit in task.limits)


def misfit_for_one_maximum(task: Task) -> str | None:
    if not is_preemptive(task):
        return NEEDS_PREEMPTION
    if not is_closed_question(task):
        return NEEDS_CLOSED_QUESTION
    if task.sum_limits or len(task.objectives) > 1 or any(measure.is_sum for measure in task.objectives):
        return "it minimises one maximum, with no bound on a sum"
    return None


def only_objective(task: Task) -> Measure | None:
    """The measure to minimise, if there is just one and no sum is bounded."""
    if task.goal is not Goal.MINIMUM or len(task.merged_objectives) > 1 or task.sum_limits:
        return None
    return task.merged_objectives[0]


def costly_jobs(measure: Measure) -> dict[int, Cost]:
    return {job: cost for job, cost in measure.costs.items() if cost != FREE}


def common_slope(costs: Iterable[Cost]) -> Number | None:
    """The slope, if all the costs are parallel lines."""
    slopes = {None if cost.breaks else cost.lines[0].slope for cost in costs}
    return slopes.pop() if len(slopes) == 1 else None


def interruptible(task: Task) -> Sequence[bool]:
    """By job, whether it may be interrupted to some purpose."""
    return task.preemptive if Feature.PREEMPTION in task.features else [False] * len(task.ids)


def shortest_lengths(task: Task) -> list[Number]:
    return [length - most for length, most in zip(task.times.base, task.most_compression)]


def predecessors(task: Task) -> list[list[int]]:
    before: list[list[int]] = [[] for _ in task.ids]
    for first, second in task.precedence:
        before[second].append(first)
    return before


def respecting_precedence(order: Sequence[int], before: Sequence[Sequence[int]]) -> list[int]:
    """The order, with each job's predecessors brought forward as far as needed."""
    placed: dict[int, None] = {}
    stack = list(reversed(order))
    while stack:
        if missing := [job for job in before[stack[-1]] if job not in placed]:
            stack += missing
        else:
            placed[stack.pop()] = None
    return list(placed)


def inherited_windows(task: Task) -> tuple[list[Number], list[Deadline]]:
    """Each job is released no sooner than its predecessors, and due no later than its successors."""
    release, deadlines = list(task.release), list(task.deadlines)
    if task.precedence:
        before = predecessors(task)
        order = respecting_precedence(task.jobs, before)
        for job in order:
            release[job] = max([release[job], *(release[other] for other in before[job])])
        for job in reversed(order):
            for other in before[job]:
                deadlines[other] = min(deadlines[other], deadlines[job])
    return release, deadlines


def missed_window(task: Task) -> str | None:
    """Why there is no schedule, if some job misses its deadline even when it has the machines to itself."""
    fastest = max(task.speeds)
    for job, (length, deadline) in enumerate(zip(shortest_lengths(task), task.deadlines)):
        if deadline != NO_DEADLINE and not deadline.admits(task.release[job] + divide(length, fastest)):
            return f"{task.ids[job]} cannot end in time even if it runs first"
    return None
