"""Moore's (1968) rule for the number of late jobs, also with agreeable weights, in O(n log n)."""

from heapq import heappop, heappush

from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.single.rules import OrderFreeRule
from sched_cli.solvers.support.conditions.agreeable import agreeable_order
from sched_cli.solvers.support.conditions.due_jobs import DueJobs, by_date, due_jobs, missed_deadline
from sched_cli.solvers.support.conditions.order_free import (
    JOBS_BETWEEN_CHECKS,
    NEEDS_ORDER_FREE_LAW,
    ORDER_FREE_LAWS,
    Load,
    order_free_load,
)
from sched_cli.timing.timetables import then_the_rest


class Moore(OrderFreeRule):
    """Take the jobs by due date, and whenever one would be late give up the longest so far that may be late.

    The jobs that stay are those that a pass from the shortest to the longest would accept, and any other choice can
    exchange its jobs for these, one at a time.
    """

    name = "moore"
    running_time = "O(n log n)"
    source = "Moore (1968); Sidney (1973) for deadlines; Lawler (1976) for weights"
    conditions = (
        "sum U, or sum wU where no job is both longer and heavier than another, with deadlines and bounds on max"
        f" criteria for other jobs; {ORDER_FREE_LAWS}."
    )

    def misfit(self, task: Task) -> str | None:
        if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY) or task.sum_limits:
            return "it finds a minimum, within bounds on max criteria only"
        if isinstance(due := due_jobs(task, task.merged_objectives), str):
            return due
        if (load := order_free_load(task)) is None:
            return NEEDS_ORDER_FREE_LAW
        if agreeable_order(due.optional, [_lightness(due), load.size]) is None:
            return "it needs shorter jobs to be at least as heavy"
        return None

    def order(self, task: Task, load: Load, budget: Budget) -> list[int] | str:
        due = due_jobs(task, task.merged_objectives)
        assert isinstance(due, DueJobs)
        dispensable_first = (agreeable_order(due.optional, [_lightness(due), load.size]) or [])[::-1]
        rank = {job: place for place, job in enumerate(dispensable_first)}
        order, dates = by_date(task, due.optional)
        kept: list[int] = []  # a heap of ranks
        late: set[int] = set()
        for earlier, job in enumerate(order):
            if not (earlier + 1) % JOBS_BETWEEN_CHECKS:
                budget.check()
            load.add(job)
            if job in rank:
                heappush(kept, rank[job])
            while job not in late and not dates[job].admits(load.end):
                if not kept:
                    return missed_deadline(task, job, earlier - len(late), load.end)
                late.add(longest := dispensable_first[heappop(kept)])
                load.remove(longest)
        return then_the_rest(task, [job for job in order if job not in late])


def _lightness(due: DueJobs) -> list[Number]:
    """By job, minus its weight in the one sum."""
    return [-weight for weights in due.weights for weight in weights]
