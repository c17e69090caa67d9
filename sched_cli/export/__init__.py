"""A minimum as an integer program, in the three formulations of Agnetis et al. (2014), 2.3.3."""

from sched_cli.export.continuous import positional, precedence
from sched_cli.export.program import Program
from sched_cli.export.time_indexed import time_indexed
from sched_cli.model.errors import Fault, InputError
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task

FORMULATIONS = {"positional": positional, "precedence": precedence, "time-indexed": time_indexed}
_STATED = frozenset(
    {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.ELIGIBILITY, Feature.RELEASES}
    | {Feature.DEADLINES, Feature.PRECEDENCE, Feature.LAGS, Feature.FALLING_COSTS, Feature.JOINT_LIMITS}
)


def program_of(task: Task, formulation: str) -> Program:
    """Raises InputError if the formulation cannot state the task."""
    if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY):
        cure = "minimise one criterion or a combination, and bound the others"
        raise InputError(Fault(f"an integer program has one objective; {cure}", ("problem",)))
    if lacking := [feature.value for feature in Feature if feature in task.features - _STATED]:
        cause = f"the {formulation} formulation gives each job one stretch of fixed length, and has no {lacking[0]}"
        raise InputError(Fault(f"{cause}; drop that from the problem, or use solve", ("problem",)))
    program = Program(task)
    FORMULATIONS[formulation](program)
    return program
