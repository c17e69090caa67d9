"""OR-Tools' CP-SAT on one model of operations. The library is loaded only once a model is needed."""

import math
from contextlib import suppress

from sched_cli.model.formula import Operation
from sched_cli.model.numbers import common_unit
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import PLANT_FEATURES, Outcome, Solver
from sched_cli.solvers.general.cp_sat.encoding import KEEPS_TIMES, Encoding, choices_in, encoding_of, has_open_ends
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.shops.dispatch_rules import dispatched
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.grid import RoundedGrid, WholeCosts, is_optimal_on_grid, near_unit

_TOO_CLOSE = "cp-sat had to round these long numbers, and could neither meet the limits nor rule them out; shorten them"


class CpSat(Solver):
    """Times become ticks and costs whole numbers. The model is exact, unless they are so long that it must round."""

    name = "cp-sat"
    method = Method.EXPONENTIAL
    running_time = "exponential; it improves a schedule and a bound until they meet"
    source = "Perron, Didier and Gay (2023)"
    conditions = "Fixed times in any plant, without preemption or compression; any criteria and goal."
    # Each has its function in `constraints` or `plant`, or lies in the operations' machines and lengths.
    handles = PLANT_FEATURES.union(
        {Feature.SETUPS, Feature.GROUPS, Feature.SERIAL_BATCHES, Feature.PARALLEL_BATCHES},
        {Feature.ITEM_AVAILABILITY, Feature.CAPACITY, Feature.SIZES},
    )
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if task.goal is Goal.LEXICOGRAPHIC:
            return "it takes the criteria of Lex one at a time"
        if len(task.ids) > Parameters.most_jobs:
            return f"it takes at most {Parameters.most_jobs:,} jobs"
        if task.batches and task.features & {Feature.BREAKS, Feature.REJECTION}:
            return "it takes batches only without breaks and rejection"
        if choices_in(task) > Parameters.most_choices:
            return f"its model would have more than {Parameters.most_choices:,} choices"
        if any(isinstance(time, str | Operation | float) for time in (*task.setup, *task.times.base)):
            return "it needs times and setups that are exact, fixed numbers"
        if task.group is not None and len(set(zip(task.group, task.setup))) > len(set(task.group)):
            return "it needs one setup time for each family"
        if task.features & {Feature.BREAKS, Feature.RESOURCES, *KEEPS_TIMES} and not _has_short_numbers(task):
            return "with breaks, resources, blocking, no-wait or earliness it needs numbers that it need not round"
        # Batches or groups that take no time could all stand at one instant, in an order that breaks the precedence.
        if task.precedence and (task.batches or task.group):
            lengths = [length for (choices,) in _fitting_grid(task).operations for length in choices.values()]
            return None if all(lengths) else "it needs positive times where precedence meets batches or groups"
        return None

    def is_worth_a_thread(self, task: Task, seconds: float) -> bool:
        """The size that it can manage grows more slowly than the time."""
        jobs, reach = len(task.ids), math.pow(seconds / Parameters.usual_seconds, 0.7)
        if encoding_of(task) is Encoding.TOUR:
            return True
        if task.features & {Feature.CHANGEOVERS, Feature.PERMUTATION}:
            return jobs <= Parameters.most_jobs_in_sequences * reach
        if Feature.FALLING_COSTS in task.features:
            return jobs <= Parameters.most_jobs_with_earliness * reach
        return Feature.SHOP not in task.features or sum(map(len, task.operations)) <= Parameters.most_operations * reach

    def solve(self, task: Task, budget: Budget) -> Outcome:
        # Without a start it may find no schedule for a large shop. A portfolio offers one, except for a front.
        known = dispatched(task, budget) if Feature.SHOP in task.features and budget.heuristic is None else []
        if Parameters.bytes_per_choice * choices_in(task) > budget.memory:
            return Outcome(known, reason=f"{self.name} would outgrow the memory limit")
        # Where the optimum may lie between two ticks, the model only yields schedules.
        findings, grid = Findings(task, budget, known), _fitting_grid(task, upward=not is_optimal_on_grid(task))
        if not grid.is_upward and (_can_miss_by_a_hair(grid) or has_open_ends(task)):
            _search(grid, budget.share(Parameters.share_of_relaxation), findings)
            if findings.is_settled:
                return findings.outcome()
            grid = _fitting_grid(task, upward=True)
        _search(grid, budget, findings)
        if not (findings.schedules or findings.is_settled or budget.expired()) and _can_miss_by_a_hair(grid):
            return findings.outcome()._replace(reason=_TOO_CLOSE)
        return findings.outcome()


def _search(grid: RoundedGrid, budget: Budget, findings: Findings) -> None:
    """Add to the findings what the model on this grid yields."""
    if budget.expired() or findings.has_refuted:
        return
    from sched_cli.solvers.general.cp_sat.constraints import formulate
    from sched_cli.solvers.general.cp_sat.goals import Front, Minimum

    with suppress(OutOfTime):
        goal = Front if grid.task.goal is Goal.FRONT else Minimum
        goal(formulate(grid, budget), findings).solve()


def _has_short_numbers(task: Task) -> bool:
    grid = _fitting_grid(task)
    rooms = [capacity // common_unit(need) for _, capacity, need in task.resources]
    return grid.is_exact and max(rooms, default=0) * grid.horizon <= Parameters.largest_cost


def _fitting_grid(task: Task, *, upward: bool = False) -> RoundedGrid:
    """The exact grid if its numbers are in the tested range, or else the finest that leaves room for the costs."""
    grid = RoundedGrid(task, most_ticks := Parameters.largest_time, upward=upward)
    goals = [task.merged_objectives] if task.goal is Goal.MINIMUM else [[measure] for measure in task.objectives]
    for measures in (*goals, *([limit.measure] for limit in task.sum_limits)):
        costs = WholeCosts(grid, measures)
        if (largest := costs.largest()) > Parameters.largest_cost and any(costs.slopes):
            # With so many ticks, the slopes still are whole numbers of the costs' unit.
            ticks = (near_unit(costs.slopes) or 0) * grid.horizon * Parameters.largest_cost // (2 * largest)
            most_ticks = min(most_ticks, max(ticks, Parameters.fewest_rounded_ticks))
    return grid if most_ticks == Parameters.largest_time else RoundedGrid(task, most_ticks, upward=upward)


def _can_miss_by_a_hair(grid: RoundedGrid) -> bool:
    """Whether a solution in rounded numbers may be just past a limit, a deadline or a step in a cost."""
    task = grid.task
    if grid.is_exact:
        return any(WholeCosts(grid, [limit.measure]).largest() > Parameters.largest_cost for limit in task.sum_limits)
    has_steps = any(cost.has_step() for measure in task.objectives for cost in measure.costs.values())
    return has_steps or bool(task.limits) or any(deadline is not None for deadline in task.hard_deadline)
