"""The EDD rule (Jackson, 1955) and the SPT rule (Smith, 1956), where one order suits all criteria: O(n log n)."""

from abc import abstractmethod
from operator import le

from sched_cli.model.numbers import INFINITY
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.single.rules import optimal_order
from sched_cli.solvers.support.conditions.agreeable import Priority, agreeable_order, urgency
from sched_cli.solvers.support.conditions.criteria import measures_of
from sched_cli.solvers.support.conditions.due_jobs import missed_deadline
from sched_cli.solvers.support.conditions.order_free import (
    NEEDS_ORDER_FREE_LAW,
    VARIABLE_ORDER_FREE_LAWS,
    VARIABLE_TIMES,
    order_free_load,
)
from sched_cli.solvers.support.conditions.separable import separable_law
from sched_cli.solvers.support.values import completion_times, keeps_limits


class _IdealOrder(Solver):
    """One order is best for every criterion at once. If it breaks a deadline or a limit, every order does."""

    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    handles = VARIABLE_TIMES | {Feature.DEADLINES, Feature.RELEASES}

    @abstractmethod
    def order(self, task: Task) -> list[int] | str:
        """The order, or why the rule has none."""

    def misfit(self, task: Task) -> str | None:
        if Feature.RELEASES in task.features and task.features & VARIABLE_TIMES:
            return "with release dates it needs fixed times"
        return order if isinstance(order := self.order(task), str) else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        order = self.order(task)
        assert not isinstance(order, str)
        outcome = optimal_order(task, order)
        (schedule,) = outcome.schedules
        if not (task.limits or Feature.DEADLINES in task.features) or keeps_limits(task, schedule):
            return outcome
        ends = completion_times(task, schedule)
        for earlier, job in enumerate(order):
            if not task.deadlines[job].admits(ends[job]):
                return infeasible(missed_deadline(task, job, earlier, ends[job]))
        return infeasible()


class EarliestDueDate(_IdealOrder):
    """Moving a job to just after a more urgent one that is released no later raises no maximum."""

    name = "edd"
    source = "Jackson (1955)"
    conditions = (
        "Any goal in max criteria, such as Cmax, Lmax and Fmax, where one order suits all due dates, deadlines and"
        f" release dates; fixed times or, without release dates, {VARIABLE_ORDER_FREE_LAWS}."
    )

    def order(self, task: Task) -> list[int] | str:
        if any(measure.is_sum for measure in measures_of(task)):
            return "it needs max criteria only"
        if (order := _order_that_suits_all(task)) is None:
            return "it needs one order that suits all due dates, deadlines and release dates"
        return order if order_free_load(task) else NEEDS_ORDER_FREE_LAW


class ShortestFirst(_IdealOrder):
    """Under the laws below, this order ends every position as early as any order can.

    If the shorter jobs are also the more urgent, they are the ones to give the earliest of those ends.
    """

    name = "spt"
    source = "Smith (1956); Biskup (1999), Mosheiov (2001) and Kuo and Yang (2006) for learning"
    conditions = (
        "Any goal where shorter jobs are at least as heavy and are due and released no later; fixed times or, without"
        " release dates, a_j+bt, b_j(a+bt), or p_j times a factor that does not rise with r and is convex in S."
    )

    def order(self, task: Task) -> list[int] | str:
        if load := order_free_load(task):
            size = load.size
        elif (law := separable_law(task)) and law.favours_short_jobs():
            size = law.size
        else:
            return "it needs a time law under which the shorter of two jobs is better first"
        return _order_that_suits_all(task, size) or "it needs shorter jobs to be at least as urgent"


def _order_that_suits_all(task: Task, *more: Priority) -> list[int] | None:
    """An order that agrees with the releases, the deadlines, every criterion's urgency and any more priorities."""
    priorities, measures = list(more), measures_of(task)
    if Feature.RELEASES in task.features:
        priorities.append(task.release)
    if Feature.DEADLINES in task.features:
        priorities.append([INFINITY if time is None else time for time in task.hard_deadline])
    # A quick test: each measure wants its own jobs first, so their sets of jobs must be nested.
    owned = sorted((measure.costs.keys() for measure in measures), key=len)
    if not all(map(le, owned, owned[1:])):
        return None
    for measure in measures:
        if (own := urgency(task, measure)) is None:
            return None
        priorities += own
    return agreeable_order(task.jobs, priorities)
