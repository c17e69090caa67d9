"""The Lagrangian dual of `lagrangian.py` in floats: the search for the multipliers, and the split jobs' cost."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sched_cli.model.cost import ZERO, Cost
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.bounds import FIXED_JOBS
from sched_cli.solvers.support.bounds.general import convex_hull
from sched_cli.solvers.support.kernels import Array, subroutine

_ROUNDING = 1e-10  # as a share of the numbers that are added; far more than floats lose
_LARGEST = 1e100


class Parameters:
    """The tuning values of the search for the dual."""

    octaves = 12  # a limit's price is sought within so many doublings of its usual size,
    halvings = 16  # by so many steps of bisection
    most_averagings = 40  # Frank-Wolfe steps for each price


class Splitting(NamedTuple):
    """All in floats. A job that ends at C costs weight * C + constant. The deadlines cut time into slots."""

    order: Array  # by rising weight for length
    length: Array
    weight: Array
    constant: Array
    last_slot: Array
    edge: Array  # by slot: where it ends
    slack: float  # more than all rounding of times, so that a deadline that is just met never seems missed
    top: Array  # scratch, by slot: where its free time ends
    skip: Array  # scratch, by slot: the slots after this one, up to itself, are full
    ends: Array  # by job: the result

    def as_lists(self) -> "Splitting":
        """For interpreted code, which is faster on Python's numbers."""
        fields: list[Any] = [field if isinstance(field, float) else field.tolist() for field in self]
        return Splitting(*fields)


class Dual(NamedTuple):
    """A bound for every partial schedule; `bound` is that of the empty one.

    It adds up the objective so far, the limited sums at their `prices`, the other jobs' `split_cost`, and `offset`.
    """

    bound: float
    jobs: Splitting
    prices: Array
    offset: float
    ends: Array  # by job: where the split job ends, on average
    excess: Array  # by limit: how far the split jobs pass it


def linear_dual(task: Task, objective: Measure, budget: Budget, passes: int) -> Dual | None:
    """The best dual found in about so many passes over the jobs; None if there is none, or floats cannot hold it."""
    if not task.features <= FIXED_JOBS or task.horizon > _LARGEST:
        return None
    relaxation = _Relaxation(task, objective, task.sum_limits)
    if not relaxation.sizes.max() < _LARGEST:
        return None
    limits = len(task.sum_limits)
    most = Parameters.most_averagings if relaxation.has_bends else 1
    averagings = max(1, min(most, passes // (1 + Parameters.halvings * limits)))
    best = relaxation.dual(np.zeros(limits), averagings)
    for limit in range(limits):
        usual = relaxation.sizes[0] / relaxation.sizes[1 + limit]
        low, high = -float(Parameters.octaves), float(Parameters.octaves)
        for _ in range(Parameters.halvings):
            if budget.expired():
                return best
            prices, middle = best.prices.copy(), (low + high) / 2
            prices[limit] = usual * 2**middle
            dual = relaxation.dual(prices, averagings)
            low, high = (middle, high) if dual.excess[limit] > 0 else (low, middle)
            best = dual if dual.bound > best.bound else best
    return best


class _Relaxation:
    def __init__(self, task: Task, objective: Measure, limits: Sequence[Limit]) -> None:
        latest = [min(deadline.time, task.horizon) for deadline in task.deadlines]
        windows = [(release + length, end) for release, length, end in zip(task.release, task.times.base, latest)]
        hulls = [
            [_convex(measure.costs[job], *windows[job]) if job in measure.costs else None for job in task.jobs]
            for measure in (objective, *(limit.measure for limit in limits))
        ]
        most = max([1, *(len(hull.lines) for row in hulls for hull in row if hull)])
        self.has_bends = most > 1
        # By criterion, job and piece. A convex cost is the largest of its lines.
        self.slopes, self.intercepts = np.moveaxis(np.array([[_padded(h, most) for h in row] for row in hulls]), 3, 0)
        self.start, self.horizon = to_float(task.start), to_float(task.horizon)
        self.length = np.array([to_float(length) for length in task.times.base])
        self.edge, self.last_slot = np.unique([to_float(time) for time in latest], return_inverse=True)
        with np.errstate(all="ignore"):
            self.sizes = 1 + ((1 + self.slopes) * self.horizon + np.abs(self.intercepts)).max(axis=2).sum(axis=1)
        self.ceilings = np.clip([to_float(limit.value) for limit in limits], -2 * self.sizes[1:], self.sizes[1:])

    def dual(self, prices: Array, averagings: int) -> Dual:
        """Take each cost's tangent where its job ended, and average those lines over the passes (Frank and Wolfe)."""
        factors = np.append(1.0, prices)
        offset = float(-prices @ self.ceilings - _ROUNDING * factors @ self.sizes)
        ends = np.full(len(self.length), (self.start + self.horizon) / 2)
        lines, best = self._tangents(ends), None
        for count in range(averagings):
            jobs = self._splitting(*factors @ lines)
            bound = split_cost(listed := jobs.as_lists(), 0, self.start) + offset
            if best is None or bound > best[0]:
                best = bound, jobs
            ends += 2 / (count + 2) * (np.array(listed.ends) - ends)
            lines += 2 / (count + 3) * (self._tangents(ends) - lines)
        assert best is not None
        slopes, intercepts = self._tangents(ends)
        return Dual(*best, prices, offset, ends, (slopes * ends + intercepts).sum(axis=1)[1:] - self.ceilings)

    def _tangents(self, ends: Array) -> Array:
        piece = (self.slopes * ends[:, None] + self.intercepts).argmax(axis=2)[..., None]
        return np.array([np.take_along_axis(part, piece, axis=2)[..., 0] for part in (self.slopes, self.intercepts)])

    def _splitting(self, weight: Array, constant: Array) -> Splitting:
        order = np.argsort(weight / np.where(self.length > 0, self.length, INFINITY), kind="stable")
        slots, jobs = len(self.edge), len(order)
        scratch = np.zeros(slots), np.zeros(slots, dtype=np.int64), np.zeros(jobs)
        return Splitting(
            order, self.length, weight, constant, self.last_slot, self.edge, _ROUNDING * self.horizon, *scratch
        )


def _padded(cost: Cost | None, count: int) -> list[tuple[float, float]]:
    lines = cost.lines if cost else (ZERO,)
    return [(to_float(slope), to_float(intercept)) for slope, intercept in (*lines, *lines[-1:] * (count - len(lines)))]


def _convex(cost: Cost, earliest: Number, latest: Number) -> Cost:
    return cost if cost.is_convex() else convex_hull(cost, (earliest, cost.at(earliest)), latest)


@subroutine
def split_cost(jobs: Splitting, done: int, time: float) -> float:
    """The least cost of the jobs outside the bit mask from this time on; infinite if they miss a deadline.

    The jobs of least weight for their length take the latest time that their deadlines allow, and a job counts as
    ending half its length after its mean busy time. That point meets the deadlines, so the bound is at least the
    Lagrangian duals of Agnetis et al. (2014, 3.4.1 and 3.5.1), which put multipliers on them.
    """
    end, total, floor = time, 0.0, time - jobs.slack
    for job in jobs.order:
        if not done >> job & 1:
            end += jobs.length[job]
    for slot in range(len(jobs.edge)):
        jobs.top[slot], jobs.skip[slot] = min(jobs.edge[slot], end), slot
    for job in jobs.order:
        if done >> job & 1:
            continue
        left = length = jobs.length[job]
        moment, slot = 0.0, jobs.last_slot[job] + 1
        while left > 0:
            if slot == 0:
                return INFINITY
            slot = jobs.skip[slot - 1]
            bottom = max(floor, jobs.edge[slot - 1]) if slot else floor
            taken = min(left, max(0.0, jobs.top[slot] - bottom))
            moment += taken * (jobs.top[slot] - taken / 2)
            jobs.top[slot] -= taken
            jobs.skip[jobs.last_slot[job]], left = slot, left - taken
        jobs.ends[job] = moment / length + length / 2 if length else time
        total += jobs.weight[job] * jobs.ends[job] + jobs.constant[job]
    return total
