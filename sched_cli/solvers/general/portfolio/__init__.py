"""The default for hard problems, which joins local search, lower bounds and the exact methods.

Every run of the command imports this file, so it imports the rest only for a task that no polynomial solver takes.
"""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver


class Portfolio(Solver):
    """A small task goes straight to an exact method. Otherwise local search finds schedules while one seeks a proof."""

    name = "portfolio"
    method = Method.EXPONENTIAL
    running_time = "until the bound meets the best schedule, the search stalls, or the time is up"
    source = "local search beside the exact methods that fit"
    conditions = "Any machines, criteria and goal; compression only without batches or groups."
    is_anytime = is_portfolio = True

    @property
    def handles(self) -> frozenset[Feature]:  # type: ignore[override]
        """What its heuristics accept. Each bound and exact method then takes part only where it fits."""
        from sched_cli.solvers.general.local_search.heuristics import HEURISTIC_FEATURES

        return HEURISTIC_FEATURES

    def misfit(self, task: Task) -> str | None:
        from sched_cli.solvers.general.local_search.heuristics import misfit_for_heuristics

        return misfit_for_heuristics(task)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.general.portfolio.goals import pursue

        incumbent = budget.incumbent()
        return pursue(task, budget, [incumbent.schedule] if incumbent else [])


class PreemptivePortfolio(Portfolio):
    """Another name for `--solver`."""

    name = "preemptive-portfolio"
    conditions = "The same as portfolio, but only with preemption or compression."

    def misfit(self, task: Task) -> str | None:
        if task.features.isdisjoint({Feature.PREEMPTION, Feature.COMPRESSION}):
            return "it is for preemption or controllable times"
        return super().misfit(task)
