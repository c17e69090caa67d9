"""Branch and bound over exact linear programs (Land and Doig, 1960), for plants in which idle time can pay."""

from collections.abc import Sequence

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import PLANT_FEATURES, Outcome, Solver
from sched_cli.solvers.support.grid import is_optimal_on_grid

_MOST_OPERATIONS = 30


class IdleTimeSearch(Solver):
    """Once machines and orders are fixed, the best times solve a linear program, whose optimum may be a fraction.

    The search starts from the program in which every job is alone. It branches on the first rule that the solution
    breaks, into the ways to keep that rule.
    """

    name = "idle-time-search"
    method = Method.EXPONENTIAL
    running_time = "exponential in the number of operations"
    source = "Land and Doig (1960); Fry, Armstrong and Blackstone (1987)"
    conditions = f"A minimum with earliness in any plant, with at most {_MOST_OPERATIONS} operations, none of length 0."
    handles = PLANT_FEATURES
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if Feature.FALLING_COSTS not in task.features:
            return "it is for earliness"
        if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY) or any(limit.strict for limit in task.limits):
            return "it seeks a minimum, within bounds that may be met with equality"
        if len(task.ids) > _MOST_OPERATIONS or sum(map(len, task.operations)) > _MOST_OPERATIONS:
            return f"it takes at most {_MOST_OPERATIONS} operations"
        if not all(all(choices.values()) for own in task.operations for choices in own):
            return "it needs positive times"
        if Feature.PERMUTATION in task.features and any(len(own) < task.machines for own in task.operations):
            return "under prmu it needs every job to visit every machine"
        return None

    def gives_way_to(self, task: Task) -> Sequence[str]:
        return ("cp-sat",) if is_optimal_on_grid(task) else ()

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.general.idle_time_search import search

        return search(task, budget)
