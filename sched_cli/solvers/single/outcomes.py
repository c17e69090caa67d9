"""What a rule answers: its order, or why there is none."""

from collections.abc import Iterable

from sched_cli.model.numbers import INFINITY, Number, rounded_text
from sched_cli.model.task import Task
from sched_cli.solvers.contract import Outcome, optimal
from sched_cli.solvers.support.conditions.due_jobs import by_date
from sched_cli.solvers.support.sequences import sequence_schedule


def optimal_order(task: Task, order: Iterable[int]) -> Outcome:
    schedule = sequence_schedule(task, order)
    return optimal(schedule, floating=type(schedule[-1].end) is float)


def missed_deadline(task: Task, job: int, earlier: int, end: Number) -> str:
    """The job ends at this time at the earliest, after so many others that cannot wait for it."""
    deadline = task.deadlines[job]
    origins = [
        f" to keep {measure.name} within its bound"
        for measure, value, strict in task.limits
        if not measure.is_sum and job in measure.costs and measure.costs[job].deadline(value, strict) == deadline
    ]
    origin = origins[0] if origins and deadline.time != task.hard_deadline[job] else ""
    if deadline.time == -INFINITY:
        return f"job {task.ids[job]} costs too much{origin}, whenever it ends"
    need = f"job {task.ids[job]} must end {'by' if deadline.inclusive else 'before'} {rounded_text(deadline.time)}"
    others = f" after the {f'{earlier:,} jobs' if earlier > 1 else 'job'} that cannot wait for it," if earlier else ""
    return f"{need}{origin}, but{others} it ends at {rounded_text(end)} at the earliest"


def deadline_fault(task: Task) -> str | None:
    """Why the deadlines cannot be met even if nothing else runs; for times that are linear in the start."""
    (order, deadlines), end = by_date(task, {}), task.start
    for earlier, job in enumerate(order):
        end = max(end, task.release[job])
        end += task.duration(job, time=end)
        if not deadlines[job].admits(end):
            return missed_deadline(task, job, earlier, end)
    return None
