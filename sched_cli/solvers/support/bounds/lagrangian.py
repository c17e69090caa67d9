"""A Lagrangian bound on a sum on one machine that needs no grid of times.

Each limited sum joins the objective at a price (Agnetis et al., 2014, 3.10.1), each cost is replaced by a line below
it (Potts and Van Wassenhove, 1985), and what is left is solved by letting jobs be split (Posner, 1985).
"""

import math
from fractions import Fraction

from sched_cli.model.numbers import Number, common_denominator, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.bounds import FIXED_JOBS
from sched_cli.solvers.support.conditions.due_jobs import zero_sums_as_deadlines

_MOST_JOBS = 20_000
_JOB_PASSES = 60_000  # jobs times passes over them


def lagrangian_bound(task: Task, budget: Budget) -> Number | None:
    """It is rounded up to the next value that the objective can take, where those are evenly spaced."""
    if not (task.features <= FIXED_JOBS and minimises_sum(task)) or len(task.ids) > _MOST_JOBS:
        return None
    from sched_cli.solvers.support.bounds.lagrangian_kernel import linear_dual

    (objective,) = task.merged_objectives
    dual = linear_dual(zero_sums_as_deadlines(task), objective, budget, _JOB_PASSES // len(task.ids))
    if dual is None or math.isinf(dual.bound):
        return None
    lines = (number for cost in objective.costs.values() for line in cost.lines for number in line)
    if Feature.SETUPS in task.features or not task.has_exact_times:
        return simplify(Fraction(dual.bound))
    unit = common_denominator(lines) * common_denominator({*task.times.base, *task.release})
    return simplify(Fraction(math.ceil(Fraction(dual.bound) * unit), unit))


def minimises_sum(task: Task) -> bool:
    return task.goal is Goal.MINIMUM and [measure.is_sum for measure in task.merged_objectives] == [True]
