"""Jobs of equal length on uniform machines: some best schedule uses just the n earliest completion times."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from heapq import heapify, heapreplace

from sched_cli.model.cost import Deadline
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Solver
from sched_cli.solvers.support.conditions.time_laws_order_free import Load


class Slots(Load):
    """The n earliest completion times, in order. As a load, k jobs take the first k of them."""

    def __init__(self, task: Task) -> None:
        lengths = [task.duration(0, machine) for machine in range(task.useful_machines)]
        following = [(simplify(task.start + length), machine, task.start) for machine, length in enumerate(lengths)]
        heapify(following)
        self._places: list[tuple[Number, int, Number]] = []  # end, machine and start
        for _ in task.jobs:
            end, machine, _ = following[0]
            self._places.append(heapreplace(following, (simplify(end + lengths[machine]), machine, end)))
        self.ends = [end for end, _, _ in self._places]
        self._start, self._taken = task.start, 0
        self.size, self.end = task.times.base, task.start

    def add(self, job: int) -> None:
        self._taken += 1
        self.end = self.ends[self._taken - 1]

    def remove(self, job: int) -> None:
        self._taken -= 1
        self.end = self.ends[self._taken - 1] if self._taken else self._start

    def count_within(self, deadline: Deadline) -> int:
        """How many slots meet the deadline."""
        return (bisect_right if deadline.inclusive else bisect_left)(self.ends, deadline.time)

    def schedule(self, order: Sequence[int]) -> Schedule:
        """From the job in each slot."""
        return [Piece(job, machine, start, end) for job, (end, machine, start) in zip(order, self._places)]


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
