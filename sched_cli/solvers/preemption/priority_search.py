"""Local search over the jobs' priorities and their compression."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, common_denominator, divide, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.preemption.conditions import inherited_windows, predecessors, respecting_precedence
from sched_cli.solvers.preemption.stretches import Workshop
from sched_cli.solvers.preemption.timetables import in_order_of_completion, list_schedule
from sched_cli.solvers.support.values import completion_times, is_good_enough, nondominated

_NEAR, _FAR = 4, 16  # how many places a job may move, unless it may go anywhere
# The chances that a move changes the compression; that it then leaves the order; that it brings forward a job that
# misses its deadline; and that it swaps two jobs and does not shift one.
_COMPRESS, _KEEP_ORDER, _REPAIR, _SWAP = 0.5, 0.7, 0.7, 0.3


class Kept(NamedTuple):
    values: list[Number]  # for a minimum, only their sum
    schedule: Schedule


class _Trial(NamedTuple):
    score: tuple[int, Number, list[Number]]  # whether it breaks a limit, by how much in all, and its objectives
    order: Sequence[int]
    compression: Sequence[Number]
    late: list[int]


class PrioritySearch:
    """It takes every move that is no worse. `kept` holds the best schedule within the limits, or a front of them."""

    def __init__(self, task: Task, seed: int) -> None:
        self.task, self.shop, self.random = task, Workshop(task), random.Random(seed)
        self.kept: list[Kept] = []
        self._current: _Trial | None = None
        self._before, self._ticks = predecessors(task), common_denominator(task.most_compression)
        self._compressible = [job for job in task.jobs if task.most_compression[job]]

    @property
    def incumbent(self) -> Incumbent | None:
        """For a minimum."""
        if not self.kept or self.task.goal is not Goal.MINIMUM:
            return None
        return Incumbent(self.kept[0].values[0], self.kept[0].schedule)

    def is_settled(self, bound: Number | None, epsilon: Number | None) -> bool:
        if incumbent := self.incumbent:
            return is_good_enough(incumbent.value, bound, epsilon)
        return bool(self.kept) and self.task.goal is Goal.FEASIBILITY

    def offer(self, schedule: Schedule) -> _Trial:
        """Score a schedule that may break limits and deadlines but nothing else, and keep it if it is good."""
        task = self.task
        ends, compression = completion_times(task, schedule), compression_in(task, schedule)
        late = [job for job, deadline in enumerate(task.deadlines) if not deadline.admits(ends[job])]
        excesses = [ends[job] - max(task.start, task.deadlines[job].time) for job in late]
        for limit in task.sum_limits:
            if not limit.admits(value := limit.measure.value(ends, compression)):
                excesses.append(value - limit.value)
        values = [measure.value(ends, compression) for measure in task.merged_objectives]
        if task.goal is Goal.MINIMUM:
            values = [simplify(sum(values))]
        if not excesses:
            front = [Kept(*point) for point in nondominated([*self.kept, (values, schedule)])]
            self.kept = front if task.goal is Goal.FRONT else front[:1]
        score = bool(excesses), sum(excesses), values
        return _Trial(score, sorted(task.jobs, key=ends.__getitem__), compression, late)

    def start_from(self, schedule: Schedule, budget: Budget) -> None:
        """Try the order and the compression of a schedule, which need not be a valid one."""
        ends = completion_times(self.task, schedule)
        self._try(sorted(self.task.jobs, key=ends.__getitem__), compression_in(self.task, schedule), budget)

    def start_at_once(self) -> None:
        """One rule, even if the time is up. It interrupts nothing, since each change of speed lengthens the numbers."""
        task = self.task
        shop = Workshop(replace(task, preemptive=[False] * len(task.ids)))
        self.offer(list_schedule(shop, next(self._rules()), task.most_compression, Budget()))

    def start_from_rules(self, budget: Budget) -> None:
        for order in self._rules():
            for compression in self._compressions(order):
                self._try(order, compression, budget)

    def improve(self, budget: Budget, patience: int, bound: Number | None) -> None:
        """Until so many moves in a row have gained nothing."""
        idle = 0
        while self._current and idle < patience and not self.is_settled(bound, budget.epsilon):
            known = [values for values, _ in self.kept]
            if self.task.goal is Goal.FRONT and self.kept:
                self._current = self.offer(self.random.choice(self.kept).schedule)
            score = self._current.score
            self._try(*self._neighbour(self._current), budget)
            has_gained = [values for values, _ in self.kept] != known
            idle = 0 if has_gained or (self._current.score < score and self.task.goal is not Goal.FRONT) else idle + 1
            if has_gained and (incumbent := self.incumbent):
                budget.report(incumbent.value)

    def _try(self, order: Sequence[int], compression: Sequence[Number], budget: Budget) -> None:
        budget.check()
        if self.task.precedence:
            order = respecting_precedence(order, self._before)
        if self.task.machines == 1 and Feature.SHOP not in self.task.features:
            schedule = in_order_of_completion(self.task, order, compression)
        else:
            schedule = list_schedule(self.shop, order, compression, budget)
        trial = self.offer(schedule)._replace(order=order)
        if self._current is None or trial.score <= self._current.score:
            self._current = trial

    def _neighbour(self, trial: _Trial) -> tuple[Sequence[int], Sequence[Number]]:
        rng, order, compression = self.random, list(trial.order), list(trial.compression)
        if self._compressible and rng.random() < _COMPRESS:
            for job in rng.choices(self._compressible, k=rng.choice((1, 1, 2))):
                most = self.task.most_compression[job]
                some = divide(rng.randint(0, int(most * self._ticks)), self._ticks)
                compression[job] = rng.choice((0, most, some))
            if rng.random() < _KEEP_ORDER:
                return order, compression
        is_repair = bool(trial.late) and rng.random() < _REPAIR
        source = order.index(rng.choice(trial.late)) if is_repair else rng.randrange(len(order))
        reach = rng.choice((_NEAR, _FAR, len(order)))
        target = rng.randint(max(0, source - reach), source if is_repair else min(len(order) - 1, source + reach))
        if rng.random() < _SWAP:
            order[source], order[target] = order[target], order[source]
        else:
            order.insert(target, order.pop(source))
        return order, compression

    def _rules(self) -> Iterator[list[int]]:
        """By deadline, by Smith's ratio, by release, and by the due dates of each objective."""
        task, lengths = self.task, self.task.times.base
        release, deadlines = inherited_windows(task)
        urgency = [self._marginal_cost(job) for job in task.jobs]
        ratios = [divide(length, slope) if slope else INFINITY for length, slope in zip(lengths, urgency)]
        yield sorted(task.jobs, key=lambda job: (deadlines[job], release[job], ratios[job]))
        yield sorted(task.jobs, key=lambda job: (ratios[job], deadlines[job]))
        yield sorted(task.jobs, key=lambda job: (release[job], deadlines[job], -lengths[job]))
        for measure in task.merged_objectives:
            level = min((cost.at(task.horizon) for cost in measure.costs.values()), default=0)
            due = {job: cost.deadline(level, strict=True) for job, cost in measure.costs.items()}
            yield sorted(task.jobs, key=lambda job: min(deadlines[job], due.get(job, deadlines[job])))

    def _compressions(self, order: Sequence[int]) -> Iterator[Sequence[Number]]:
        """All, none, and where it is cheaper than the delay to the later jobs."""
        task = self.task
        yield task.most_compression
        if self._compressible:
            compression: list[Number] = [0] * len(order)
            yield list(compression)
            delay: Number = 0
            for job in reversed(order):
                delay += self._marginal_cost(job)
                price = sum(measure.compression_prices.get(job, 0) for measure in task.merged_objectives)
                compression[job] = task.most_compression[job] if price * sum(task.speeds) < delay else 0
            yield compression

    def _marginal_cost(self, job: int) -> Number:
        """The mean slope of the job's part in the sums of the objective."""
        start, until = self.task.start, self.task.horizon
        costs = [m.costs[job] for m in self.task.merged_objectives if m.is_sum and job in m.costs]
        return divide(sum(cost.at(until) - cost.at(start) for cost in costs), until - start or 1)


def compression_in(task: Task, schedule: Schedule) -> list[Number]:
    compression: list[Number] = [0] * len(task.ids)
    for piece in schedule:
        compression[piece.job] = piece.compression
    return compression
