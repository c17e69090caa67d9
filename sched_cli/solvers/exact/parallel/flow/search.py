"""Branch and bound on when a job starts, with bounds from prices."""

from contextlib import suppress
from typing import NamedTuple

from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.exact.parallel.flow.network import Network, Timeline
from sched_cli.solvers.exact.parallel.flow.pricing import PRECISION
from sched_cli.solvers.exact.parallel.flow.relaxation import Relaxation
from sched_cli.solvers.grid import Grid, WholeCosts, most_units
from sched_cli.solvers.kernels.compiling import Array
from sched_cli.solvers.kernels.mode import Mode
from sched_cli.solvers.rules.parallel.list_scheduling import list_orders
from sched_cli.solvers.timetables.sequences import timetable
from sched_cli.solvers.values import is_good_enough, keeps_limits, objective_of

_STEPS_PER_JOB = 3  # in a round
_LEAST_ROUNDS, _MOST_ROUNDS = 3, 60
# A node is split once a round closes less than this share of its gap.
_LEAST_GAIN_AT_ROOT, _LEAST_GAIN = 0.01, 0.1
_MOST_PAIRS = 12_000_000
_BYTES_PER_ARC = 120
_STEPS_PER_ARC = 3


class _Branch(NamedTuple):
    network: Network
    prices: Array
    bound: int


class FlowSearch:
    """All values are in whole units of cost. The open branches hold a best schedule if any costs at most the cutoff."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self._task, self._budget = task, budget
        costs = WholeCosts(grid := Grid(task), task.merged_objectives)
        self._unit, self._timeline = costs.unit, Timeline(grid, costs.by_measure[0])
        arcs = self._timeline.lengths.size * self._timeline.width
        budget.reserve(_BYTES_PER_ARC * arcs)
        self._steps = _STEPS_PER_JOB * len(task.ids) + 10
        self._mode = Mode.choose(budget, _MOST_ROUNDS * self._steps * arcs, 0)
        self._bound, self._cutoff = (int(self._timeline.costs[:, end].sum()) for end in (0, -1))
        self._best: Schedule | None = None
        self._spent = 0.0

    def solve(self) -> Outcome:
        task = self._task
        urgency = -self._timeline.costs[:, -1] / self._timeline.lengths.min(axis=0)
        order = sorted(task.jobs, key=lambda job: (task.deadlines[job], task.release[job], urgency[job]))
        self._take(timetable(task, list_orders(task, order)))
        with suppress(OutOfTime):
            if not self._is_settled():
                self._search()
        schedules = [] if self._best is None else [self._best]
        if self._bound > self._cutoff:
            return Outcome(schedules, proved=True)
        return Outcome(schedules, bound=self._worth(self._bound))

    def _search(self) -> None:
        timeline = self._timeline
        root = self._relax(_Branch(timeline.instants(), PRECISION * 1.0 * timeline.costs[:, 0], self._bound), [])
        most_pairs = min(_MOST_PAIRS, self._budget.memory // _BYTES_PER_ARC)
        if root and not self._is_settled() and timeline.count_pairs(root.network) <= most_pairs:
            root = self._relax(_Branch(timeline.pairs(root.network), root.prices.best, self._bound), [])
        branches = _split(root, self._bound)
        while branches and not self._is_settled():
            self._raise(min(branch.bound for branch in branches))
            branch = branches.pop()
            branches += _split(self._relax(branch, [branch, *branches]), branch.bound)
        if not branches:
            self._raise(self._cutoff + 1)

    def _relax(self, branch: _Branch, rivals: list[_Branch]) -> Relaxation | None:
        """None if the branch holds nothing better than is known. A root has no rivals."""
        if branch.bound > self._cutoff:
            return None
        pace = (self._cutoff + 1 - branch.bound) / (1 if rivals else len(branch.prices))
        relaxation = Relaxation(branch.network, branch.prices, pace, self._timeline.width)
        failures = 0
        for _ in range(_MOST_ROUNDS):
            self._spent += self._steps * _STEPS_PER_ARC * len(relaxation.network.job)
            gain = relaxation.improve(self._mode, self._steps, self._cutoff)
            if not rivals:
                self._raise(relaxation.whole_bound)
            if relaxation.whole_bound > self._cutoff or not relaxation.has_every_job():
                return None
            self._take(self._timeline.schedule(relaxation.usual_moments()))
            gap = self._cutoff + 1 - relaxation.bound / PRECISION
            failures = failures + 1 if gain < (_LEAST_GAIN if rivals else _LEAST_GAIN_AT_ROOT) * gap else 0
            if self._is_settled() or failures > (0 if rivals else 2):
                break
        return relaxation

    def _is_settled(self) -> bool:
        """Raises OutOfTime."""
        if self._bound > self._cutoff:
            return True
        self._budget.check()
        if incumbent := self._budget.incumbent(self._spent):
            self._take(incumbent.schedule)
        if self._best is None:
            return False
        return is_good_enough(self._worth(self._cutoff + 1), self._worth(self._bound), self._budget.epsilon)

    def _take(self, schedule: Schedule) -> None:
        value = objective_of(self._task, schedule)
        if value <= self._worth(self._cutoff) and keeps_limits(self._task, schedule):
            self._best, self._cutoff = schedule, most_units(value, self._unit, strict=True)
            self._budget.report(value)

    def _raise(self, bound: int) -> None:
        self._bound = max(self._bound, min(bound, self._cutoff + 1))
        self._budget.report(bound=self._worth(self._bound))

    def _worth(self, units: int) -> Number:
        return simplify(units * self._unit)


def _split(relaxation: Relaxation | None, bound: int) -> list[_Branch]:
    """There are no halves where every job has one moment left, and that schedule has been tried."""
    if relaxation is None:
        return []
    return [_Branch(half, relaxation.prices.best, max(bound, relaxation.whole_bound)) for half in relaxation.halves()]
