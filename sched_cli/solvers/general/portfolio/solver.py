"""The strategy as a solver. It is the first of the exponential ones, and runs the others."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver


class Portfolio(Solver):
    """A small task goes straight to an exact method. Otherwise local search finds schedules while one seeks a proof."""

    name = "portfolio"
    method = Method.EXPONENTIAL
    running_time = "until the bound meets the best schedule, or the time is up"
    source = "local search beside the exact methods that fit"
    conditions = "Any criteria and goal on 1, P, Q or R, without preemption or compression."
    handles = frozenset(Feature) - {Feature.SHOP, Feature.PREEMPTION, Feature.COMPRESSION}
    is_anytime = is_portfolio = True

    def misfit(self, task: Task) -> None:
        return None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.general.portfolio.goals import pursue

        return pursue(task, budget)
