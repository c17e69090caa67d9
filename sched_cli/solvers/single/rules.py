"""What the sequencing rules for one machine share: the step from an order to an outcome."""

from abc import abstractmethod
from collections.abc import Iterable

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible, optimal
from sched_cli.solvers.support.conditions.order_free import VARIABLE_TIMES, Load, order_free_load
from sched_cli.timing.timetables import sequence_schedule


def optimal_order(task: Task, order: Iterable[int]) -> Outcome:
    schedule = sequence_schedule(task, order)
    return optimal(schedule, floating=type(schedule[-1].end) is float)


class OrderFreeRule(Solver):
    """A rule that needs only a time law under which a set of jobs ends at the same time in any order."""

    method = Method.POLYNOMIAL
    handles = VARIABLE_TIMES | {Feature.DEADLINES}

    @abstractmethod
    def order(self, task: Task, load: Load, budget: Budget) -> list[int] | str:
        """The best order, or why the deadlines allow none. The load is empty at first."""

    def solve(self, task: Task, budget: Budget) -> Outcome:
        load = order_free_load(task)
        assert load is not None
        order = self.order(task, load, budget)
        return infeasible(order) if isinstance(order, str) else optimal_order(task, order)
