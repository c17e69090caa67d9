"""CP-SAT as a solver. OR-Tools is loaded only once a model is needed."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.general.cp_sat.conditions import FEATURES, misfit, model_bytes
from sched_cli.solvers.shops.dispatch_rules import dispatched


class CpSat(Solver):
    """Times become ticks and costs whole numbers, so that the model is exact. A task that overflows is declined."""

    name = "cp-sat"
    method = Method.EXPONENTIAL
    running_time = "exponential; it improves a schedule and a bound until they meet"
    source = "Perron, Didier and Gay (2023)"
    conditions = "Fixed times on any machines or shop, without preemption or compression; any criteria and goal."
    handles = FEATURES
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        return misfit(task)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        # Without a start it may find no schedule for a large shop. A portfolio offers one, except for a front.
        known = dispatched(task, budget) if Feature.SHOP in task.features and budget.heuristic is None else []
        if model_bytes(task) > budget.memory:
            return Outcome(known, reason=f"{self.name} would outgrow the memory limit")
        try:
            budget.check()
            from sched_cli.solvers.general.cp_sat.goals import solve

            return solve(task, budget, known)
        except OutOfTime:
            return Outcome(known)
