"""The default strategy for hard problems with preemption or compression."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.preemption.conditions import ANY_MACHINES, FLEXIBLE, WINDOWS


class PreemptivePortfolio(Solver):
    """Rules and local search find a schedule, easier tasks give a bound, and an exact method seeks the proof."""

    name = "preemptive-portfolio"
    method = Method.EXPONENTIAL
    running_time = "until the bound meets the best schedule, the search stalls, or the time is up"
    source = "local search over priorities, beside the exact methods that fit"
    conditions = "Any criteria and goal with preemption or compression, without batches or groups."
    handles = ANY_MACHINES | WINDOWS | FLEXIBLE | {Feature.PRECEDENCE}
    is_anytime = is_portfolio = True

    def misfit(self, task: Task) -> str | None:
        return None if task.features & FLEXIBLE else "it is for preemption or controllable times"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.general.portfolio.preemptive_steps import Steps

        return Steps(task, budget, self.name).run()
