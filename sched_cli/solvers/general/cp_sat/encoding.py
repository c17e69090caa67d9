"""Which model CP-SAT gets for a task, and how large it is. Asking this does not load OR-Tools."""

from collections import Counter
from enum import Enum, auto

from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.conditions.criteria import makespan_jobs

_POOL_FEATURES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}
_POOL_FEATURES |= {Feature.LAGS, Feature.RESOURCES, Feature.REJECTION, Feature.FALLING_COSTS}
_POOL_FEATURES |= {Feature.BREAKS, Feature.RESUMING, Feature.SHIFTS}
_LOAD_FEATURES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.ELIGIBILITY}
_TOUR_FEATURES = {Feature.SHOP, Feature.SEVERAL_MACHINES, Feature.NO_WAIT, Feature.PERMUTATION, Feature.CHANGEOVERS}
# Under these, starting each operation as early as its turn allows may spoil a solution.
KEEPS_TIMES = frozenset({Feature.NO_WAIT, Feature.BLOCKING, Feature.FALLING_COSTS})


class Encoding(Enum):
    """How operations share the machines."""

    SEQUENCES = auto()  # each chooses a machine and a time; this holds for every task
    POOL = auto()  # identical machines are one resource, which spares the search their symmetry
    LOADS = auto()  # for the makespan alone the order on a machine does not matter, so there are no times
    TOUR = auto()  # each job starts a fixed time after the one before it, so the makespan is the length of a tour

    @property
    def has_times(self) -> bool:
        return self in (Encoding.SEQUENCES, Encoding.POOL)


def encoding_of(task: Task) -> Encoding:
    if task.batches or task.group is not None:
        return Encoding.SEQUENCES
    if len(makespan_jobs(task) or ()) == len(task.ids):
        if task.features <= _LOAD_FEATURES:
            return Encoding.LOADS
        if task.features <= _TOUR_FEATURES and _is_line(task):
            return Encoding.TOUR
    is_pool = task.features <= _POOL_FEATURES and task.has_identical_machines and task.useful_machines > 1
    return Encoding.POOL if is_pool else Encoding.SEQUENCES


def _is_line(task: Task) -> bool:
    """Whether every job passes all machines in their order, without waiting and without overtaking."""
    if Feature.SHOP not in task.features:
        return task.machines == 1
    machines = list(range(task.machines))
    return Feature.NO_WAIT in task.features and all(
        [machine for machine, length in route if length] == machines and len(route) == len(machines)
        for route in task.routes
    )


def has_open_ends(task: Task) -> bool:
    """Whether it can pay to start just before a break, or to end just after one. No schedule may then be the best."""
    return Feature.RESUMING in task.features and not task.features.isdisjoint({Feature.NO_WAIT, Feature.FALLING_COSTS})


def choices_in(task: Task) -> int:
    """Roughly how many variables the model has."""
    jobs, encoding = len(task.ids), encoding_of(task)
    if encoding is Encoding.TOUR:
        return jobs**2
    if Feature.SHOP in task.features:
        queues = list(Counter(machine for own in task.operations for choices in own for machine in choices).values())
    else:
        queues = [jobs] * (1 if encoding is Encoding.POOL else task.useful_machines)
    if task.batches:
        return sum(queues) * (jobs + 1) // 2
    pairs = sum(count**2 for count in queues) * (bool(task.changeovers) + 4 * (Feature.PERMUTATION in task.features))
    breaks = max((len(own.breaks) + len(own.recurring) for own in set(task.calendars)), default=0)
    return sum(queues) * (1 + breaks * (4 if task.changeovers or Feature.RESUMING in task.features else 1)) + pairs
