"""Jobs of equal length on uniform machines (Dessouky et al., 1990): by a backward rule, or by assignment in O(n^3).

Some best schedule uses just the n earliest completion times, its slots.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from heapq import heapify, heapreplace

from sched_cli.model.cost import FREE, Deadline
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver, infeasible, optimal
from sched_cli.solvers.single.lawler import Lawler
from sched_cli.solvers.single.smith import Smith
from sched_cli.solvers.support.conditions.criteria import sole_objective, weights_of
from sched_cli.solvers.support.conditions.due_jobs import missed_deadline
from sched_cli.solvers.support.conditions.order_free import Load

_BYTES_PER_COST = 100
_STEPS_PER_COST = 100  # to work it out in Python


class _Slots(Load):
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


class _SlotSolver(Solver):
    """What the solvers for equal jobs have in common."""

    method = Method.POLYNOMIAL
    source = "Agnetis et al. (2014), 5.3; Dessouky et al. (1990)"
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


class EqualJobs(_SlotSolver):
    """The first k jobs end by the k-th slot in any order, so the backward rules for one machine fill the slots."""

    name = "equal-jobs"
    running_time = "O(n^2 log n), or O(n log n) for sums, Cmax, Lmax, Tmax and feasibility"
    conditions = "Equal jobs on P or Q machines; a maximum or a weighted completion time, under bounds on maxima."

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        measure = sole_objective(task)
        if task.goal is Goal.FEASIBILITY or (measure and (not measure.is_sum or weights_of(measure) is not None)):
            return None
        return "it needs one maximum or one sum of linear costs as the objective"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        rule = Smith() if any(measure.is_sum for measure in task.objectives) else Lawler()
        slots = _Slots(task)
        order = rule.order(task, slots, budget)
        return infeasible(order) if isinstance(order, str) else optimal(slots.schedule(order))


class SlotAssignment(_SlotSolver):
    """Equal jobs take the n earliest completion times, each job one that its deadline allows."""

    name = "slot-assignment"
    running_time = "O(n^3)"
    conditions = "Equal jobs on P or Q machines; any sum, under bounds on maxima."

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        measure = sole_objective(task)
        return None if measure and measure.is_sum else "it needs a sum as the objective"

    def work(self, task: Task) -> float:
        return len(task.ids) ** 2 * (len(task.ids) + _STEPS_PER_COST)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.support.hungarian import assign

        slots, (measure,) = _Slots(task), task.merged_objectives
        reach = [slots.count_within(deadline) for deadline in task.deadlines]
        for earlier, job in enumerate(sorted(task.jobs, key=reach.__getitem__)):
            if reach[job] <= earlier:
                return infeasible(missed_deadline(task, job, earlier, slots.ends[earlier]))
        budget.reserve(_BYTES_PER_COST * len(task.ids) ** 2)
        rows = []
        for job in task.jobs:
            budget.check()
            cost = measure.costs.get(job, FREE)
            least = cost.at(slots.ends[0])
            rows.append([cost.at(end) - least for end in slots.ends[: reach[job]]])
        return optimal(slots.schedule([job for (job,) in assign(rows, budget, stacks=False)]))
