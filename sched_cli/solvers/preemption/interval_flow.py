"""Preemptive jobs in windows on identical machines, by a flow from the jobs to the intervals of time."""

from collections import deque
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from sched_cli.model.cost import Line
from sched_cli.model.numbers import INFINITY, Number, common_denominator, divide, simplify
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.preemption.conditions import WINDOWS, misfit_for_one_maximum
from sched_cli.solvers.preemption.interval_timetables import wrap_around
from sched_cli.solvers.preemption.parametric_search import Fit, first_fitting_level, least_level, time_line
from sched_cli.solvers.preemption.timetables import Stretch, Workshop


class IntervalFlow(Solver):
    """An interval takes at most its length from each job, and m times that in all.

    Where the jobs do not fit at a level of the maximum, a minimum cut tells how far the level must rise at least.
    """

    name = "preemptive-flow"
    method = Method.POLYNOMIAL
    running_time = "a maximum flow on O(n^2) arcs for each level that is tried"
    source = "Horn (1974); Labetoulle, Lawler, Lenstra and Rinnooy Kan (1984)"
    conditions = "Identical machines with preemption and release dates; one maximum, within deadlines."
    handles = WINDOWS | {Feature.SEVERAL_MACHINES, Feature.PREEMPTION}

    def misfit(self, task: Task) -> str | None:
        return "it is for several machines" if task.machines == 1 else misfit_for_one_maximum(task)

    def work(self, task: Task) -> float:
        return 10 * len(task.ids) ** 3

    def solve(self, task: Task, budget: Budget) -> Outcome:
        return least_level(task, partial(_fit, task, budget), budget)


def _fit(task: Task, budget: Budget, deadlines: Sequence[Line], low: Number, high: Number) -> Fit | None:
    events, windows = time_line(task, deadlines, divide(low + high, 2))
    if any(window.stop < window.start for window in windows):
        return None
    flows: dict[Number, _Flow] = {}

    def next_level(level: Number) -> Number:
        flow = _Flow(task, events, windows, level)
        if (shortfall := flow.fill(budget)) is None:
            flows[level] = flow
            return level
        missing, growth = shortfall
        return simplify(level + divide(missing, growth)) if growth > 0 else INFINITY

    level = first_fitting_level(next_level, low, high)
    return None if level is None else Fit(level, 0, flows[level].schedule)


class _Flow:
    """A maximum flow by shortest augmenting paths, with the deadlines of one level."""

    def __init__(self, task: Task, events: Sequence[Line], windows: Sequence[range], level: Number) -> None:
        self.task, self.events, self.windows = task, events, windows
        self.times = [line.at(level) for line in events]
        self.ticks = common_denominator([*self.times, *task.times.base])
        self.lengths = [int((end - start) * self.ticks) for start, end in pairwise(self.times)]
        self.spare = [length * task.machines for length in self.lengths]
        self.shares: list[dict[int, int]] = [{} for _ in self.lengths]  # by interval and job; never 0

    def fill(self, budget: Budget) -> tuple[Number, Number] | None:
        """Place every job. If one does not fit: the work that a cut lacks, and how fast it grows with the level."""
        work = self.task.times.base
        for job in sorted(self.task.jobs, key=lambda job: (self.windows[job].stop, -work[job])):
            left = int(work[job] * self.ticks)
            for interval in self.windows[job]:
                if amount := min(left, self.lengths[interval], self.spare[interval]):
                    self.shares[interval][job] = amount
                    self.spare[interval] -= amount
                    if not (left := left - amount):
                        break
            while left:
                budget.check()
                end, entered_by, left_by = self._search(job)
                if end is None:
                    return divide(left, self.ticks), self._growth(list(left_by), entered_by)
                left -= self._push(left, end, entered_by, left_by)
        return None

    def schedule(self) -> Schedule:
        shop = Workshop(self.task)
        stretches: list[Stretch] = []
        last_on: dict[int, int] = {}
        for (start, end), shares in zip(pairwise(self.times), self.shares):
            times = {job: divide(share, self.ticks) for job, share in shares.items()}
            own = list(wrap_around(times, shop.pools[0], start, end, last_on))
            stretches += own
            last_on |= {stretch.machine: stretch.unit for stretch in own}
        return shop.schedule(shop.with_instants(stretches))

    def _search(self, root: int) -> tuple[int | None, dict[int, int], dict[int, int | None]]:
        """The nearest interval with room; the job that enters each interval; and the interval that each job leaves."""
        entered_by: dict[int, int] = {}
        left_by: dict[int, int | None] = {root: None}
        queue, unseen = deque([root]), set(range(len(self.lengths)))
        while queue:
            job = queue.popleft()
            for interval in sorted(unseen.intersection(self.windows[job])):
                if self.shares[interval].get(job, 0) < self.lengths[interval]:
                    entered_by[interval] = job
                    if self.spare[interval]:
                        return interval, entered_by, left_by
                    unseen.remove(interval)
                    for other in self.shares[interval]:
                        if other not in left_by:
                            left_by[other] = interval
                            queue.append(other)
        return None, entered_by, left_by

    def _push(self, most: int, end: int, entered_by: dict[int, int], left_by: dict[int, int | None]) -> int:
        """Move as much as fits along the path that `_search` found, and return how much that is."""
        changes: list[tuple[int, int, int]] = []  # interval, job and sign
        interval: int | None = end
        while interval is not None:
            changes.append((interval, job := entered_by[interval], 1))
            if (interval := left_by[job]) is not None:
                changes.append((interval, job, -1))
        rooms = [(self.lengths[k] if sign > 0 else 0) - sign * self.shares[k].get(j, 0) for k, j, sign in changes]
        amount = min(most, self.spare[end], *rooms)
        self.spare[end] -= amount
        for interval, job, sign in changes:
            if share := self.shares[interval].pop(job, 0) + sign * amount:
                self.shares[interval][job] = share
        return amount

    def _growth(self, jobs: list[int], full: dict[int, int]) -> Number:
        """The jobs have all machines in the full intervals, and one each in the others of their windows."""
        slopes = [later.slope - earlier.slope for earlier, later in pairwise(self.events)]
        alone = sum(slopes[interval] for job in jobs for interval in self.windows[job] if interval not in full)
        return alone + self.task.machines * sum(slopes[interval] for interval in full)
