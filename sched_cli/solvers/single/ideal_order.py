"""Rules whose one order is best for every criterion at once, and so answers any goal."""

from abc import abstractmethod
from operator import le

from sched_cli.model.numbers import INFINITY
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.single.outcomes import missed_deadline, optimal_order
from sched_cli.solvers.support.conditions.agreeable import Priority, agreeable_order, urgency
from sched_cli.solvers.support.conditions.criteria import measures_of
from sched_cli.solvers.support.conditions.time_laws_order_free import VARIABLE_TIMES
from sched_cli.solvers.support.values import completion_times, keeps_limits


class IdealOrder(Solver):
    """If the order breaks a deadline or a limit, every order does."""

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


def order_that_suits_all(task: Task, *more: Priority) -> list[int] | None:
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
