"""The search of `rounded_loads.py`: greedy schedules, a Lagrangian bound, and labels of rounded loads.

A load is the logarithm of the time since the start, so that no growth overflows.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.kernels import Array, kernel
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.labels import OPEN_STATE, Labels, append, close_state, is_full
from sched_cli.solvers.support.labels.search import fill, moves_to
from sched_cli.timing.timetables import batch_timetable

_ROUNDING = 1e-9  # more than floats lose in a load
_STEPS_PER_LABEL = 50


class Parameters:
    """The tuning values of the search."""

    first_grain = 0.25  # log(1 + δ)
    price_rounds = 120  # subgradient steps for the machines' prices
    price_damping = 0.9  # each step is this much as long as the one before
    # Each gives a schedule, in which this share of the batches goes where the prices put it, and the rest greedily.
    shares_by_price = (1, 0.9, 0.8, 0.6, 0.3, 0)


def approximate_makespan(task: Task, batches: Sequence[Sequence[int]], budget: Budget) -> Outcome:
    """Each batch begins with its longest job, and each machine keeps the order of the batches."""
    assert budget.epsilon
    search = _Search(task, [batch[0] for batch in batches], budget)
    with suppress(OutOfTime, MemoryError):
        search.place_greedily()
        if not search.is_done and len({task.times.rate[batch[0]] for batch in batches}) == 1:
            search.price_machines()
        grain = Parameters.first_grain
        while not search.is_done and grain > _ROUNDING / len(batches):
            search.round_loads(grain)
            grain /= 2
    orders = [[batch for batch, own in zip(batches, search.best) if own == machine] for machine in range(task.machines)]
    bound = task.objectives[0].costs[0].at(task.start + _exp(search.low - _ROUNDING))
    return Outcome([batch_timetable(task, orders)], bound=bound)


class _Search:
    """Batch k takes a load x on machine i to logaddexp(x + growth[k, i], length[k, i]). All numbers are logarithms.

    The least makespan is between `low` and `high`, which is that of `best`.
    """

    def __init__(self, task: Task, longest: list[int], budget: Budget) -> None:
        (base, rate, _), self.budget = task.times, budget
        self.speed = np.array([_log(speed) for speed in task.speeds])
        self.length = np.array([[_log(base[job] + rate[job] * task.start)] for job in longest]) - self.speed
        self.growth = np.logaddexp(0, np.array([[_log(rate[job])] for job in longest]) - self.speed)
        self.slack = _log(1 + (budget.epsilon or 0)) - 2 * _ROUNDING
        self.best: Sequence[int] = []  # by batch: its machine
        self.low, self.high = float(self.length.min(axis=1).max()), INFINITY

    @property
    def is_done(self) -> bool:
        return self.high - self.slack <= self.low

    def _consider(self, machines: Sequence[int]) -> None:
        loads = np.full(len(self.speed), -INFINITY)
        for batch, machine in enumerate(machines):
            loads[machine] = np.logaddexp(loads[machine] + self.growth[batch, machine], self.length[batch, machine])
        if loads.max() < self.high:
            self.best, self.high = machines, float(loads.max())

    def place_greedily(self, last: Sequence[int] = ()) -> None:
        """From the last batch back, each goes in front where it leaves the least load, or else where `last` says."""
        loads, later_growth, machines = np.full(len(self.speed), -INFINITY), np.zeros(len(self.speed)), []
        for done, (length, growth) in enumerate(zip(self.length[::-1], self.growth[::-1])):
            after = np.logaddexp(loads, length + later_growth)
            machines.append(machine := last[done] if done < len(last) else int(after.argmin()))
            loads[machine] = after[machine]
            later_growth[machine] += growth[machine]
        self._consider(machines[::-1])

    def price_machines(self) -> None:
        """With one rate, a batch adds its length times a weight that depends only on how many follow it.

        A weighted mean of the loads is at most the makespan, and is least when the longest batches get the least
        weights. The prices of machines with much load rise until the loads are nearly equal.
        """
        count, machines = self.length.shape
        weights = np.arange(count)[:, None] * self.growth[0] - self.speed
        lengths = self.length[::-1, 0] + self.speed[0]
        prices, best, chosen = self.speed.copy(), -INFINITY, []
        for turn in range(Parameters.price_rounds):
            self.budget.check()
            prices -= np.logaddexp.reduce(prices)
            position, machine = np.divmod(np.argsort(weights + prices, axis=None, kind="stable")[:count], machines)
            loads = np.full(machines, -INFINITY)
            np.logaddexp.at(loads, machine, lengths + weights[position, machine])
            if (bound := float(np.logaddexp.reduce(prices + loads))) > best:
                best, chosen, self.low = bound, machine.tolist(), max(self.low, bound)
            excess = np.exp(loads - loads.max())
            excess -= excess.mean()
            prices += Parameters.price_damping**turn * excess / max(abs(excess).max(), _ROUNDING)
        for share in Parameters.shares_by_price:
            if not self.is_done:
                self.budget.check()
                self.place_greedily(chosen[: int(share * count)])

    def round_loads(self, grain: float) -> None:
        """Search with loads rounded down to multiples of the grain, among those that would be enough of a gain."""
        (count, machines), cutoff = self.length.shape, self.high - self.slack
        labels_of_a_state = min(float(machines) ** min(count, 99), (2 / grain) ** (machines - 1))
        mode = Mode.for_floats(self.budget, _STEPS_PER_LABEL * count * machines * labels_of_a_state)
        length, growth = mode.numbers(self.length), mode.numbers(self.growth)

        def advance(labels: Labels) -> None:
            mode.run(fill_rounded_loads, labels, length, growth, grain, cutoff)

        labels = fill(mode, count + 1, machines, 0, advance, reach=1)
        makespans = labels.values[labels.first[-2] : labels.first[-1]].max(axis=1)
        self.low = max(self.low, float(makespans.min(initial=cutoff)))
        if len(makespans):
            self._consider(moves_to(labels, labels.first[-2] + int(makespans.argmin())))


@kernel
def fill_rounded_loads(alarm: Array, labels: Labels, length: Array, growth: Array, grain: float, cutoff: float) -> None:
    candidate = labels.candidate
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        if state == 0:
            for machine in range(len(candidate)):
                candidate[machine] = -INFINITY
            append(labels, -1, 0)
        for machine in range(len(candidate) if state else 0):
            for label in range(labels.first[state - 1], labels.first[state]):
                for column in range(len(candidate)):
                    candidate[column] = labels.values[label, column]
                load = np.logaddexp(candidate[machine] + growth[state - 1, machine], length[state - 1, machine])
                if load < cutoff:
                    candidate[machine] = np.floor(load / grain) * grain
                    append(labels, label, machine)
        if is_full(labels) or alarm[0]:
            return
        close_state(labels)


def _log(value: Number) -> float:
    exact = Fraction(value)
    return math.log(exact.numerator) - math.log(exact.denominator) if exact else -INFINITY


def _exp(load: float) -> Number:
    if load == -INFINITY:
        return 0
    doublings, rest = divmod(load, math.log(2))
    return Fraction(math.exp(rest)) * Fraction(2) ** int(doublings)
