"""Branch and bound on when a job starts, with bounds from prices."""

from contextlib import suppress
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.parallel.list_scheduling import list_orders
from sched_cli.solvers.parallel.time_indexed_flow_kernel import PRECISION, Network, Relaxation, Timeline
from sched_cli.solvers.support.findings import Progress
from sched_cli.solvers.support.grid import Grid, WholeCosts, most_units
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import keeps_limits
from sched_cli.timing.timetables import timetable

_BYTES_PER_ARC = 120
_STEPS_PER_ARC = 3


class Parameters(NamedTuple):
    """The tuning of the search. A round takes some steps towards better prices, and then drops arcs."""

    steps_per_job: int = 3  # in a round
    most_rounds: int = 60  # for a branch
    # A branch is split once so many rounds in a row have each closed less than this share of its gap.
    stall_at_root: tuple[int, float] = 3, 0.01
    stall: tuple[int, float] = 1, 0.1
    most_pairs: int = 12_000_000  # a network with more arcs between two jobs is not built


PARAMETERS = Parameters()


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
        self._steps = PARAMETERS.steps_per_job * len(task.ids) + 10
        self._mode = Mode.choose(budget, PARAMETERS.most_rounds * self._steps * arcs, 0)
        self._bound, self._highest_cost = (int(self._timeline.costs[:, end].sum()) for end in (0, -1))
        self._progress, self._spent = Progress(task, budget), 0.0

    @property
    def _cutoff(self) -> int:
        best = self._progress.value
        if best == INFINITY:
            return self._highest_cost
        return min(self._highest_cost, most_units(best, self._unit, strict=True))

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
        most_pairs = min(PARAMETERS.most_pairs, self._budget.memory // _BYTES_PER_ARC)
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
        step_size = (self._cutoff + 1 - branch.bound) / (len(branch.prices) if is_root else 1)
        relaxation = Relaxation(branch.network, branch.prices, step_size, self._timeline.width)
        patience, least_gain = PARAMETERS.stall_at_root if is_root else PARAMETERS.stall
        slow_rounds = 0
        for _ in range(PARAMETERS.most_rounds):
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
