"""The conditions of CP-SAT, which are checked without loading it."""

from collections.abc import Iterable
from itertools import chain

from sched_cli.model.formula import Operation
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.shops.dispatch_rules import dispatched, varied
from sched_cli.solvers.shops.shop_floor import ShopFloor
from sched_cli.solvers.support.bounds.shops import least_values
from sched_cli.solvers.support.grid import Grid, WholeCosts, common_unit, useful_machines
from sched_cli.solvers.support.values import objective_of

# CP-SAT needs the sum of all variables' ranges to fit 64 bits, and it reports objectives and bounds as doubles.
LARGEST_TIME = 2**40
LARGEST_COST = 2**50
_MOST_JOBS = 3_000
_MOST_CHOICES = 200_000
_BYTES_PER_CHOICE = 4_000


class CpSat(Solver):
    """Times become ticks and costs whole numbers, so that the model is exact. A task that overflows is declined."""

    name = "cp-sat"
    method = Method.EXPONENTIAL
    running_time = "exponential; it improves a schedule and a bound until they meet"
    source = "Perron, Didier and Gay (2023)"
    conditions = "Fixed times on any machines or shop, without preemption or compression; any criteria and goal."
    handles = frozenset(Feature) - {
        Feature.PREEMPTION,
        Feature.COMPRESSION,
        Feature.LINEAR_TIMES,
        Feature.GENERAL_TIMES,
    }
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if task.goal is Goal.LEXICOGRAPHIC:
            return "it takes the criteria of Lex one at a time"
        if len(task.ids) > _MOST_JOBS:
            return f"it takes at most {_MOST_JOBS:,} jobs"
        if _choices(task) > _MOST_CHOICES:
            return f"its model would have more than {_MOST_CHOICES:,} choices"
        if any(isinstance(time, str | Operation | float) for time in (*task.setup, *task.times.base)):
            return "it needs times and setups that are exact, fixed numbers"
        if task.group is not None and len(set(zip(task.group, task.setup))) > len(set(task.group)):
            return "it needs one setup time for each family"
        # Batches or groups that take no time could all stand at one instant, in an order that breaks the precedence.
        if task.precedence and (task.batches or task.group) and not all(task.times.base):
            return "it needs positive times where precedence meets batches or groups"
        return None if _holds_numbers(task) else "its whole numbers are too short for these times or costs"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        known: list[Schedule] = []
        if Feature.SHOP in task.features:
            known = dispatched(task, budget)
            if (best := _plainly_best(task, chain(known, varied(task, budget)))) is not None:
                return optimal(best)
        if _BYTES_PER_CHOICE * _choices(task) > budget.memory:
            return Outcome(known, reason=f"{self.name} would outgrow the memory limit")
        try:
            budget.check()
            from sched_cli.solvers.general.cp_sat.goals import solve

            return solve(task, budget, known)
        except OutOfTime:
            return Outcome(known)


def _plainly_best(task: Task, schedules: Iterable[Schedule]) -> Schedule | None:
    """One of a shop's schedules that meets the first lower bound, which saves loading CP-SAT."""
    if task.goal is Goal.FRONT or (least := least_values(ShopFloor(task))) is None:
        return None
    return next((schedule for schedule in schedules if objective_of(task, schedule) <= sum(least)), None)


def _choices(task: Task) -> int:
    """Roughly how many variables the model has."""
    jobs = len(task.ids)
    if Feature.SHOP in task.features:
        return sum(map(len, task.operations or ()))
    placings = jobs * useful_machines(task)
    return placings * (jobs + 1) // 2 if task.batches else placings


def _holds_numbers(task: Task) -> bool:
    grid = Grid(task)
    if task.batches and task.batches.capacity and task.batches.capacity > LARGEST_TIME * common_unit(task.batches.size):
        return False
    apart = [[limit.measure] for limit in task.sum_limits]
    scales = [task.merged_objectives] if task.goal is Goal.MINIMUM else [[measure] for measure in task.objectives]
    return grid.horizon <= LARGEST_TIME and all(
        WholeCosts(grid, measures).largest() <= LARGEST_COST for measures in (*scales, *apart)
    )
