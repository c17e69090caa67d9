"""CP-SAT as a solver. OR-Tools is loaded only once a model is needed."""

from collections.abc import Iterable
from itertools import chain

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.general.cp_sat.conditions import FEATURES, misfit, model_bytes
from sched_cli.solvers.shops.bounds import least_values
from sched_cli.solvers.shops.dispatch_rules import dispatched, varied
from sched_cli.solvers.support.values import objective_of
from sched_cli.timing.floor import Floor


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
        known: list[Schedule] = []
        if Feature.SHOP in task.features:
            known = dispatched(task, budget)
            if (best := _plainly_best(task, chain(known, varied(task, budget)))) is not None:
                return optimal(best)
        if model_bytes(task) > budget.memory:
            return Outcome(known, reason=f"{self.name} would outgrow the memory limit")
        try:
            budget.check()
            from sched_cli.solvers.general.cp_sat.goals import solve

            return solve(task, budget, known)
        except OutOfTime:
            return Outcome(known)


def _plainly_best(task: Task, schedules: Iterable[Schedule]) -> Schedule | None:
    """One of a shop's schedules that meets the first lower bound, which saves loading CP-SAT."""
    if task.goal is Goal.FRONT or (least := least_values(Floor(task))) is None:
        return None
    return next((schedule for schedule in schedules if objective_of(task, schedule) <= sum(least)), None)
