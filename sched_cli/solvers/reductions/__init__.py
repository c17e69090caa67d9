"""Ways to answer one form of γ by asking a solver others. They are written once, above all solvers."""

from collections.abc import Iterator

from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.reductions.bisection import Bisection, Promotion
from sched_cli.solvers.reductions.contract import Reduction
from sched_cli.solvers.reductions.joint_limits import WithinJointLimits
from sched_cli.solvers.reductions.nothing_late import NothingLate
from sched_cli.solvers.reductions.stages import Stages
from sched_cli.solvers.reductions.sweep import Sweep
from sched_cli.solvers.reductions.trade_off import FromFront, TradeOff
from sched_cli.solvers.reductions.work_clock import WorkClock
from sched_cli.solvers.support.conditions.due_jobs import allows_no_cost


def reductions_of(task: Task) -> Iterator[Reduction]:
    """Those that suit the task's goal and accept its features."""
    goal, criteria = task.goal, task.merged_objectives
    if WorkClock.accepts(task):
        yield WorkClock(task)
    if NothingLate.accepts(task) and any(map(allows_no_cost, task.limits)):
        yield NothingLate(task)
    if goal is Goal.FEASIBILITY and Promotion.accepts(task):
        yield from (Promotion(task, limit) for limit in (*task.limits, None))
    if Feature.JOINT_LIMITS in task.features and WithinJointLimits.accepts(task):
        yield WithinJointLimits(task)
    if goal is Goal.LEXICOGRAPHIC and Stages.accepts(task):
        yield Stages(task)
    if goal is Goal.FRONT and Sweep.accepts(task):
        yield from (Sweep(task, lead) for lead in criteria)
    if goal is not Goal.FRONT and len(criteria) > 1 and FromFront.accepts(task):
        yield FromFront(task)
    if goal is Goal.MINIMUM and len(criteria) == 2 and TradeOff.accepts(task):
        yield from (TradeOff(task, lead) for lead in criteria)
    if goal is Goal.MINIMUM and len(criteria) == 1 and Bisection.accepts(task):
        yield Bisection(task)
