"""Jobs of equal length on uniform machines: some best schedule uses just the n earliest completion times."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from heapq import heapify, heapreplace

from sched_cli.model.cost import Deadline
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Solver
from sched_cli.solvers.grid import useful_machines
from sched_cli.solvers.rules.single.outcomes import missed_deadline


class Slots:
    """The n earliest completion times, in order, and how many of them each job may use within its deadline."""

    def __init__(self, task: Task) -> None:
        self.task = task
        lengths = [task.duration(0, machine) for machine in range(useful_machines(task))]
        following = [(task.start + length, machine, task.start) for machine, length in enumerate(lengths)]
        heapify(following)
        self._places: list[tuple[Number, int, Number]] = []  # end, machine and start
        for _ in task.jobs:
            end, machine, _ = following[0]
            self._places.append(heapreplace(following, (simplify(end + lengths[machine]), machine, end)))
        self.ends = [simplify(end) for end, _, _ in self._places]
        self.reach = [self.count_within(deadline) for deadline in task.deadlines]

    def count_within(self, deadline: Deadline) -> int:
        if deadline.time > self.ends[-1]:
            return len(self.ends)
        return (bisect_right if deadline.inclusive else bisect_left)(self.ends, deadline.time)

    def shortage(self) -> str | None:
        """Why the deadlines cannot all be met; None if they can."""
        for earlier, job in enumerate(sorted(self.task.jobs, key=self.reach.__getitem__)):
            if self.reach[job] <= earlier:
                return missed_deadline(self.task, job, earlier, self.ends[earlier])
        return None

    def schedule(self, order: Sequence[int]) -> Schedule:
        """From the job in each slot."""
        return [
            Piece(job, machine, start, end) for job, end, (_, machine, start) in zip(order, self.ends, self._places)
        ]


class SlotSolver(Solver):
    """What the solvers for equal jobs have in common."""

    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if task.times.base.count(task.times.base[0]) < len(task.ids):
            return "it needs jobs of equal length"
        if not task.has_exact_times:
            return NEEDS_EXACT_TIMES
        return "it takes no bound on a sum" if task.sum_limits else None

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        # A maximum has at most n^2 values.
        return sum(measure.is_sum for measure in front.objectives) <= 1
