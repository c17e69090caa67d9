"""Branch and bound on when a job starts, with bounds from prices."""

from contextlib import suppress
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.parallel.list_scheduling import list_orders
from sched_cli.solvers.parallel.time_indexed_flow_kernel import PRECISION, Relaxation
from sched_cli.solvers.parallel.time_indexed_flow_network import Network, Timeline
from sched_cli.solvers.support.grid import Grid, WholeCosts, most_units
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.progress import Progress
from sched_cli.solvers.support.sequences import timetable
from sched_cli.solvers.support.values import keeps_limits

_STEPS_PER_JOB = 3  # in a round
_MOST_ROUNDS = 60
# A branch is split once so many rounds in a row have each closed less than this share of its gap.
_SLOW_ROUNDS_AT_ROOT, _LEAST_GAIN_AT_ROOT = 3, 0.01
_SLOW_ROUNDS, _LEAST_GAIN = 1, 0.1
_MOST_PAIRS = 12_000_000
_BYTES_PER_ARC = 120
_STEPS_PER_ARC = 3


class _Branch(NamedTuple):
    network: Network
    prices: Array
    bound: int


class FlowSearch:
    """All values are in whole units of cost. The open branches hold a best schedule if any costs at most the cutoff."""

    def __init__(self, grid: Grid, horizon: int, budget: Budget) -> None:
        task = grid.task
        self._task, self._budget = task, budget
        costs = WholeCosts(grid, task.merged_objectives)
        self._unit, self._timeline = costs.unit, Timeline(grid, costs.by_measure[0], horizon)
        arcs = self._timeline.lengths.size * self._timeline.width
        budget.reserve(_BYTES_PER_ARC * arcs)
        self._steps = _STEPS_PER_JOB * len(task.ids) + 10
        self._mode = Mode.choose(budget, _MOST_ROUNDS * self._steps * arcs, 0)
        self._bound, self._dearest = (int(self._timeline.costs[:, end].sum()) for end in (0, -1))
        self._progress, self._spent = Progress(task, budget), 0.0

    @property
    def _cutoff(self) -> int:
        best = self._progress.value
        return self._dearest if best == INFINITY else min(self._dearest, most_units(best, self._unit, strict=True))

    def solve(self) -> Outcome:
        task = self._task
        urgency = -self._timeline.costs[:, -1] / self._timeline.lengths.min(axis=0)
        order = sorted(task.jobs, key=lambda job: (task.deadlines[job], task.release[job], urgency[job]))
        self._offer(timetable(task, list_orders(task, order)))
        self._prove(self._bound)
        with suppress(OutOfTime):
            if not self._is_settled():
                self._search()
        return self._progress.outcome()

    def _search(self) -> None:
        timeline = self._timeline
        first_prices = PRECISION * timeline.costs[:, 0].astype(float)
        root = self._relax(_Branch(timeline.instants(), first_prices, self._bound), is_root=True)
        most_pairs = min(_MOST_PAIRS, self._budget.memory // _BYTES_PER_ARC)
        if root and not self._is_settled() and timeline.count_pairs(root.network) <= most_pairs:
            root = self._relax(_Branch(timeline.pairs(root.network), root.prices.best, self._bound), is_root=True)
        branches = _split(root, self._bound)
        while branches and not self._is_settled():
            self._prove(min(branch.bound for branch in branches))
            branch = branches.pop()
            branches += _split(self._relax(branch, is_root=False), branch.bound)
        if not branches:
            self._prove(self._cutoff + 1)

    def _relax(self, branch: _Branch, *, is_root: bool) -> Relaxation | None:
        """None if the branch holds nothing better than is known."""
        if branch.bound > self._cutoff:
            return None
        pace = (self._cutoff + 1 - branch.bound) / (len(branch.prices) if is_root else 1)
        relaxation = Relaxation(branch.network, branch.prices, pace, self._timeline.width)
        patience, least_gain = (_SLOW_ROUNDS_AT_ROOT, _LEAST_GAIN_AT_ROOT) if is_root else (_SLOW_ROUNDS, _LEAST_GAIN)
        slow_rounds = 0
        for _ in range(_MOST_ROUNDS):
            self._spent += self._steps * _STEPS_PER_ARC * len(relaxation.network.job)
            gain = relaxation.improve(self._mode, self._steps, self._cutoff)
            if is_root:
                self._prove(relaxation.whole_bound)
            if relaxation.whole_bound > self._cutoff or not relaxation.has_every_job():
                return None
            self._offer(self._timeline.schedule(relaxation.usual_moments()))
            gap = self._cutoff + 1 - relaxation.bound / PRECISION
            slow_rounds = slow_rounds + 1 if gain < least_gain * gap else 0
            if self._is_settled() or slow_rounds == patience:
                break
        return relaxation

    def _is_settled(self) -> bool:
        """Raises OutOfTime."""
        if not self._progress.is_settled:
            self._budget.check()
            self._progress.catch_up(self._spent)
        return self._progress.is_settled

    def _offer(self, schedule: Schedule) -> None:
        if keeps_limits(self._task, schedule):
            self._progress.offer(schedule)

    def _prove(self, bound: int) -> None:
        self._bound = max(self._bound, min(bound, self._cutoff + 1))
        self._progress.prove(INFINITY if self._bound > self._cutoff else simplify(self._bound * self._unit))


def _split(relaxation: Relaxation | None, bound: int) -> list[_Branch]:
    """There are no halves where every job has one moment left, and that schedule has been tried."""
    if relaxation is None:
        return []
    return [_Branch(half, relaxation.prices.best, max(bound, relaxation.whole_bound)) for half in relaxation.halves()]
