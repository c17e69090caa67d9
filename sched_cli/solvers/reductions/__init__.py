"""Ways to answer one form of γ by asking a solver others. They are written once, above all solvers."""

from collections.abc import Iterator

from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.reductions.bisection import Bisection
from sched_cli.solvers.reductions.contract import Reduction
from sched_cli.solvers.reductions.from_front import FromFront
from sched_cli.solvers.reductions.nothing_late import NothingLate, allows_no_cost
from sched_cli.solvers.reductions.promotion import Promotion
from sched_cli.solvers.reductions.stages import Stages
from sched_cli.solvers.reductions.sweep import Sweep
from sched_cli.solvers.reductions.trade_off import TradeOff


def reductions_of(task: Task) -> Iterator[Reduction]:
    if any(map(allows_no_cost, task.limits)):
        yield NothingLate(task)
    if task.goal is Goal.FEASIBILITY:
        yield from (Promotion(task, limit) for limit in (*task.limits, None))
    if task.goal is Goal.LEXICOGRAPHIC:
        yield Stages(task)
    # The others step from one value of a criterion to the next, and a continuum has no next value.
    if Feature.COMPRESSION in task.features or {Feature.PREEMPTION, Feature.SEVERAL_MACHINES} <= task.features:
        return
    if task.goal is Goal.FRONT:
        yield from (Sweep(task, lead) for lead in task.objectives)
    elif len(task.merged_objectives) > 1:
        yield FromFront(task)
        if task.goal is Goal.MINIMUM and len(task.merged_objectives) == 2:
            yield from (TradeOff(task, lead) for lead in task.merged_objectives)
    elif task.goal is Goal.MINIMUM:
        yield Bisection(task)
