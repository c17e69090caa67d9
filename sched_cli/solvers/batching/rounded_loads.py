"""An approximation scheme for the makespan of parallel batches on a few machines (Miao, 2014)."""

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.batching.full_batches import NEEDS_ONE_ORDER_OF_LENGTH, kinds_by_length, quickest_batches
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.support.conditions.criteria import is_makespan

_MOST_MACHINES = 4


class RoundedBatchLoads(Solver):
    """Full batches are best on any machines, and one order of them suits each machine, so only the machines are open.

    A state is the batches that are placed, a step puts the next one on a machine, and a label is the machines' loads,
    each rounded down to a power of 1 + δ. The best label is then a lower bound, and its schedule is within
    (1 + δ)^n of it. δ starts coarse and is halved until schedule and bound are within epsilon; with one rate for all
    jobs, a bound from positional weights usually settles that before any label is made.
    """

    name = "batches-rounded-loads"
    method = Method.APPROXIMATION
    running_time = "O(n (n L / ε)^(m-1)) labels on m machines, where L is the length of the input"
    source = "Miao (2014)"
    conditions = (
        f"Cmax of parallel batches with any capacity on up to {_MOST_MACHINES} identical or uniform machines, with "
        "times that are fixed or grow linearly with the start, such as a_j+bt or a+b_j t. It needs --epsilon."
    )
    handles = frozenset(
        {Feature.PARALLEL_BATCHES, Feature.CAPACITY, Feature.LINEAR_TIMES, Feature.SEVERAL_MACHINES, Feature.SPEEDS}
    )

    def misfit(self, task: Task) -> str | None:
        if task.batches is None or task.machines > _MOST_MACHINES:
            return f"it needs parallel batches on at most {_MOST_MACHINES} machines"
        if task.goal is not Goal.MINIMUM or task.limits or len(task.objectives) > 1:
            return "it minimises one criterion without bounds"
        (measure,) = task.objectives
        line = measure.costs[0].as_line() if is_makespan(measure) and len(measure.costs) == len(task.ids) else None
        if line is None or line.intercept:
            return "it minimises the makespan of all jobs"
        if min(task.times.rate) < 0:
            return "it needs times that do not shrink"
        return NEEDS_ONE_ORDER_OF_LENGTH if kinds_by_length(task, task.jobs) is None else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.batching.rounded_loads_kernel import approximate_makespan

        return approximate_makespan(task, quickest_batches(task), budget)
