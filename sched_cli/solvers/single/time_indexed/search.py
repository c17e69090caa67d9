"""The course of the time-indexed search: price, reduce, sublimate, and finish with labels.

To sublimate is to make the nodes track a few more jobs, so that no path can miss or repeat those.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome, infeasible
from sched_cli.solvers.single.time_indexed.cost_grid import CostGrid, CostsTooLarge
from sched_cli.solvers.single.time_indexed.labels import search_labels
from sched_cli.solvers.single.time_indexed.network import Lattice, Network
from sched_cli.solvers.single.time_indexed.prices import Ascent
from sched_cli.solvers.support.bounds.lagrangian_kernel import linear_dual
from sched_cli.solvers.support.findings import Progress
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import completion_times


class Parameters(NamedTuple):
    """The tuning of the search. A pass is one shortest path; a round is some passes and then a reduction."""

    passes_for_linear_dual: int = 60  # which gives the first prices
    passes_per_round: int = 16
    # What the parts cost, so that the work can be shared out between the bound and the labels.
    passes_per_reduction: int = 15
    passes_per_sublimation: int = 60
    steps_per_label_step: int = 3
    least_gain: float = 0.1  # of a round: the share of the gap that it closes, or half that of the arcs it drops
    hoped_gain: float = 1.03  # the factor on the bound that the ascent aims at, while there is no incumbent
    tracked_at_once: int = 3  # jobs in each sublimation
    widening: int = 4  # the factor on the beam's width, and on the distance of a guess from the bound
    first_reach: int = 1000  # the first guess is above the bound by one part in so many


PARAMETERS = Parameters()


class _Done(Exception):
    """No schedule is left that is within the target and better than the incumbent."""


class Search:
    """It looks only for schedules up to a target: just below the incumbent, or lower while that is out of reach."""

    def __init__(self, task: Task, budget: Budget, work: float) -> None:
        self.task, self.budget = task, budget
        self.mode = Mode.choose(budget, work, 0)
        self.progress = Progress(task, budget)
        self.steps = 0
        self._guess: float = INFINITY

    def run(self) -> Outcome:
        try:
            self.grid = CostGrid(self.task, self.budget)
        except CostsTooLarge:
            return Outcome(reason="the costs have too many digits for the time-indexed search")
        if self.grid.is_infeasible:
            return infeasible()
        try:
            with suppress(OutOfTime, _Done):
                self._search()
        except MemoryError:
            if self.progress.bound == -INFINITY:
                raise
        return self.progress.outcome()

    @property
    def target(self) -> int:
        return int(min(self._guess, self.grid.below(self.progress.value)))

    @property
    def floor(self) -> int:
        """The best proved bound, on the grid."""
        return self.grid.below(self.progress.bound) + 1

    def _search(self) -> None:
        grid, progress = self.grid, self.progress
        self._prove(0)
        if not grid.idle:
            progress.offer(grid.schedule([]))
            return
        lattice = Lattice(grid, self.mode)
        self.ascent = max(self._starts(), key=lambda ascent: lattice.shortest(ascent.best).bound)
        self._ascend(lattice)
        # Without a schedule nothing could be dropped, so guess the optimum, and guess higher after each refutation.
        prices = self.ascent.best
        reach = INFINITY if progress.schedule is not None else 1 + self.floor // PARAMETERS.first_reach
        while not progress.is_settled:
            self._guess = self.floor + reach
            try:
                with suppress(_Done):
                    self._close_gap(lattice.linked(prices, self.target))
                reach *= PARAMETERS.widening
            except MemoryError:
                if not (reach := (self.target - self.floor) // PARAMETERS.widening):
                    raise

    def _starts(self) -> Iterator[Ascent]:
        """The ascent can start from the order of the linear dual or of the incumbent, with that dual's prices."""
        task, grid = self.task, self.grid
        dual = linear_dual(task, task.merged_objectives[0], self.budget, PARAMETERS.passes_for_linear_dual)
        prices = grid.limit_prices(dual.prices) if dual else np.zeros(len(task.sum_limits))
        yield Ascent(grid, grid.order_by(dual.ends.tolist() if dual else task.release), prices)
        if self.progress.schedule is not None:
            yield Ascent(grid, grid.order_by(completion_times(task, self.progress.schedule)), prices)

    def _close_gap(self, network: Network) -> None:
        """Search with ever more labels, and spend about as much on the bound as the next search would cost."""
        self.ascent.restart()
        errors = self._ascend(network)
        untracked, credit = list(range(self.grid.idle)), 0
        width, least_gain = PARAMETERS.widening, PARAMETERS.least_gain
        while True:
            beam = search_labels(network, self.ascent.best, self.target, width)
            if beam.order is not None:
                self.progress.offer(self.grid.schedule(beam.order))
            self._spend(PARAMETERS.steps_per_label_step * beam.steps + PARAMETERS.passes_per_reduction * network.size)
            self._prove(beam.bound)
            if beam.is_widest and not untracked:
                raise MemoryError
            credit += self.steps + PARAMETERS.widening * PARAMETERS.steps_per_label_step * beam.steps
            if beam.order is not None or self._can_afford(network, credit):
                errors = self._ascend(network, least_gain := least_gain / 2)
            while untracked and (self._can_afford(network, credit) or beam.is_widest):
                if self._sublimate(network, untracked, errors):
                    self.ascent.restart()
                    errors = self._ascend(network)
            credit -= self.steps
            width *= 1 if beam.is_widest else PARAMETERS.widening

    def _can_afford(self, network: Network, until: int) -> bool:
        return self.steps + PARAMETERS.passes_per_sublimation * network.size < until

    def _sublimate(self, network: Network, untracked: list[int], errors: Array) -> bool:
        """Track the jobs that the shortest paths got most wrong for the number of their nodes, if that can help."""
        nodes = np.bincount(network.job, minlength=self.grid.idle)
        untracked.sort(key=lambda job: -errors[job] / (1 + nodes[job]))
        jobs = untracked[: PARAMETERS.tracked_at_once]
        if errors[jobs[0]] and network.track(jobs, self.ascent.best, self.target):
            del untracked[: len(jobs)]
            self._spend(PARAMETERS.passes_per_reduction * network.size)
            return True
        untracked.clear()
        return False

    def _ascend(self, network: Lattice | Network, least_gain: float = PARAMETERS.least_gain) -> Array:
        """Improve the prices and reduce the network, until the bounds settle and the network stops shrinking.

        Returns, by job, how many of the last paths misplaced it.
        """
        ascent, slow_rounds = self.ascent, 0
        while slow_rounds < 2:
            before, size = ascent.bound, network.size
            bounds, misplaced = zip(*(self._try_prices(network) for _ in range(PARAMETERS.passes_per_round)))
            self._spend((PARAMETERS.passes_per_round + PARAMETERS.passes_per_reduction) * size)
            self._prove(ascent.bound)
            if self.target < self.grid.largest[0]:
                network.reduce(ascent.best, self.target)
            movement = ascent.bound - min(max(before, bounds[0]), float(np.median(bounds)))
            is_slow = movement < least_gain * (self._goal(ascent.bound) - max(0, ascent.bound))
            slow_rounds = slow_rounds + 1 if is_slow and network.size > (1 - 2 * PARAMETERS.least_gain) * size else 0
        errors: Array = np.sum(misplaced, axis=0)
        return errors

    def _try_prices(self, network: Lattice | Network) -> tuple[float, Array]:
        """One step of the ascent. Returns the bound, and the jobs that the shortest path misplaces."""
        self.budget.check()
        grid, path = self.grid, network.shortest(self.ascent.trial)
        visits, misplaced = np.bincount(path.jobs, minlength=grid.idle + 1)[:-1], grid.misplaced(path.jobs)
        if not misplaced.any() and (path.totals <= grid.ceilings).all():
            self.progress.offer(grid.schedule(path.jobs))
        self._prove(path.bound)
        self.ascent.step(path.bound, visits, path.totals, self._goal(path.bound))
        return path.bound, misplaced

    def _goal(self, bound: float) -> float:
        """The bound that the ascent aims at."""
        best = max(bound, self.ascent.bound, 0)
        return min(self.target, PARAMETERS.hoped_gain * best if self.progress.schedule is None else INFINITY) + 1

    def _spend(self, steps: int) -> None:
        self.steps += steps
        self.progress.catch_up(self.steps)

    def _prove(self, bound: float) -> None:
        """Take note of a bound on the schedules within the target. Raises _Done if it leaves none."""
        target = self.target
        if bound > self.grid.largest[0] and target == self.grid.largest[0]:
            self.progress.prove(INFINITY)
        elif bound > self.floor - 1:
            self.progress.prove(self.grid.objective(math.ceil(min(bound, target + 1))))
        if self.progress.is_settled or self.floor > target:
            raise _Done
