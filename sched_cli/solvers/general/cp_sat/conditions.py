"""Which tasks CP-SAT takes. This is decided without loading it."""

from sched_cli.model.formula import Operation
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.grid import Grid, WholeCosts, common_unit

FEATURES = frozenset(
    {
        Feature.SEVERAL_MACHINES,
        Feature.SPEEDS,
        Feature.UNRELATED_MACHINES,
        Feature.SHOP,
        Feature.RELEASES,
        Feature.DEADLINES,
        Feature.PRECEDENCE,
        Feature.SERIAL_BATCHES,
        Feature.PARALLEL_BATCHES,
        Feature.ITEM_AVAILABILITY,
        Feature.CAPACITY,
        Feature.SIZES,
        Feature.SETUPS,
        Feature.GROUPS,
    }
)

# CP-SAT needs the sum of all variables' ranges to fit 64 bits, and it reports objectives and bounds as doubles.
LARGEST_TIME = 2**40
LARGEST_COST = 2**50
_MOST_JOBS = 3_000
_MOST_CHOICES = 200_000
_BYTES_PER_CHOICE = 4_000


def misfit(task: Task) -> str | None:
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


def model_bytes(task: Task) -> int:
    """Roughly how much memory the model and its search take."""
    return _BYTES_PER_CHOICE * _choices(task)


def _choices(task: Task) -> int:
    """Roughly how many variables the model has."""
    jobs = len(task.ids)
    if Feature.SHOP in task.features:
        return sum(map(len, task.operations or ()))
    placings = jobs * task.useful_machines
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
