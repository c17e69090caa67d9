"""Why a task that is proved infeasible has no schedule, and what would give it one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sched_cli.model.cost import Cost, Line
from sched_cli.model.errors import listing
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import Number, exact_text, rounded_text
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.values import best_of, completion_times, objective_of

# The explanation may take this long, or as long as the proof took.
_SECONDS = 3.0
_LONGEST_EXACT_TEXT = 40


def why_infeasible(task: Task, reason: str | None, budget: Budget, proof_seconds: float) -> str:
    """The solver's own reason, if it gave one, and the least change that helps."""
    ends_at = min(budget.ends_at, clock.now() + max(_SECONDS, proof_seconds))
    cure = next(_cures(task, replace(budget.for_subproblem(), ends_at=ends_at)), None)
    general = "no schedule meets every " + ("bound" if task.limits else "deadline")
    return "; ".join(filter(None, [reason, cure])) or general


def _cures(task: Task, budget: Budget) -> Iterator[str]:
    """Changes that would help, the smallest first. Each costs a search, so they are found only on demand."""
    for limit in task.limits:
        others = [other for other in task.limits if other is not limit]
        if least := _least(task, limit, others, budget):
            yield f"if the other bound{'s stay' if others[1:] else ' stays'}, {least}" if others else least
    if Feature.DEADLINES in task.features:
        yield from _missed_deadline(task, budget)
    if task.limits[1:]:
        alone = [text for limit in task.limits if (text := _least(task, limit, [], budget))]
        if alone:
            yield "more than one bound must be loosened: on its own, " + ", and ".join(alone)
    for count in range(1, len(task.limits) - 1):
        kept = task.limits[:count]
        if least := _least(task, task.limits[count], kept, budget):
            names = listing([limit.measure.name for limit in kept])
            yield f"more than one bound must be loosened: with only {names} bounded as well, {least}"


def _least(task: Task, limit: Limit, others: Sequence[Limit], budget: Budget) -> str | None:
    """What the limit would have to be, given the others; None if that is not found or the limit is met."""
    question = task.asking(Goal.MINIMUM, [limit.measure], others)
    outcome = None if budget.expired() else Dispatch(registry).solve(question, budget)
    if outcome is None or not outcome.schedules:
        return None
    if limit.admits(value := objective_of(question, best_of(question, outcome.schedules))):
        return None
    kind = "the least" if outcome.proved else "a"
    return f"{kind} bound on {limit.measure.name} that can be met is {_text(value)}, not {_text(limit.value)}"


def _missed_deadline(task: Task, budget: Budget) -> Iterator[str]:
    deadlines = {job: time for job, time in enumerate(task.hard_deadline) if time is not None}
    overrun = Measure("overrun", False, {job: Cost((Line(1, -time),)) for job, time in deadlines.items()})
    free = replace(task, hard_deadline=[None] * len(task.ids), features=task.features - {Feature.DEADLINES})
    question = free.asking(Goal.MINIMUM, [overrun], [])
    outcome = None if budget.expired() else Dispatch(registry).solve(question, budget)
    if outcome is None or not outcome.proved or not outcome.schedules:
        return
    ends = completion_times(question, best_of(question, outcome.schedules))
    job = max(deadlines, key=lambda job: ends[job] - deadlines[job])
    if ends[job] > deadlines[job]:
        yield (
            f"the deadlines cannot all be met: where the largest overrun is least, job {task.ids[job]} ends at "
            f"{_text(ends[job])}, after its deadline {_text(deadlines[job])}"
        )


def _text(value: Number) -> str:
    exact = exact_text(value)
    return exact if len(exact) <= _LONGEST_EXACT_TEXT else f"about {rounded_text(value)}"
