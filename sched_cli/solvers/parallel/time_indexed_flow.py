"""Branch and bound on time-indexed flows (Pessoa et al., 2010), for any sum with short times: O(n^2 T) a bound."""

from operator import mul

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver
from sched_cli.solvers.support.conditions.criteria import sole_objective
from sched_cli.solvers.support.grid import Grid, WholeCosts

_MOST_JOBS = 1_000
_MOST_ARCS = 8_000_000
_LARGEST_COST = 2**50  # of all paths together; with the prices' precision it fits 64 bits
_PRECISION = 2**16  # of the machines' weights


class TimeIndexedFlow(Solver):
    """A machine's schedule is a path through time. With a price on each job, machines may take jobs as they please.

    The best prices give a bound, and rule out every arc that only worse schedules use. The same is then done for arcs
    between two jobs, without the pairs that are better swapped. Branches split the times at which a job may start.
    """

    name = "time-indexed-flow"
    method = Method.EXPONENTIAL
    running_time = "O(n T), then O(n^2 T), for each set of prices; exponential in the arcs that are left"
    source = "Pessoa, Uchoa, Poggi de Aragão and Rodrigues (2010); Shor (1985)"
    conditions = "Any sum on P, Q or R machines with short positive times, release dates and bounds on maxima."
    handles = frozenset(
        {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.RELEASES, Feature.DEADLINES}
    )
    is_anytime = walks_the_clock = True

    def misfit(self, task: Task) -> str | None:
        if task.machines == 1:
            return "it needs several machines"
        if (measure := sole_objective(task)) is None or not measure.is_sum or task.sum_limits:
            return "it needs a sum as the objective, and no bound on a sum"
        if not task.has_exact_times:
            return NEEDS_EXACT_TIMES
        if not all(task.times.base):
            return "it needs positive times"
        if len(task.ids) > _MOST_JOBS:
            return f"it takes at most {_MOST_JOBS:,} jobs"
        ticks = _latest_end(grid := Grid(task)) + 1
        if len(task.ids) * len(grid.operations[0][0]) * ticks > _MOST_ARCS:
            return "its times have too many digits for a network with a node at each instant"
        is_too_large = WholeCosts(grid, [measure]).largest() * ticks * grid.machines > _LARGEST_COST
        return "its costs have too many digits" if is_too_large else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.parallel.time_indexed_flow_search import FlowSearch

        grid = Grid(task)
        return FlowSearch(grid, _latest_end(grid), budget).solve()


def _latest_end(grid: Grid) -> int:
    """A tick by which some best schedule ends, for any criteria.

    The last job could otherwise end sooner on another machine. So it ends by each machine's load plus its own length
    there, and by any weighted mean of these. The weights are the machines' speeds over all jobs.
    """
    rows = [list(choices.values()) for (choices,) in grid.operations]
    copies = grid.machines // len(rows[0])
    totals = [sum(column) for column in zip(*rows)]
    weights = [_PRECISION * max(totals) // total for total in totals]
    shares = [list(map(mul, weights, row)) for row in rows]
    work = sum(map(max, shares)) + max(copies * sum(own) - max(own) for own in shares)
    return max(0, min(max(grid.release) + work // (copies * sum(weights)), max(grid.deadline)))
