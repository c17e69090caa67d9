"""Local search over the jobs' priorities and their compression."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, common_denominator, divide, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.preemption.conditions import inherited_windows, predecessors, respecting_precedence
from sched_cli.solvers.preemption.timetables import Workshop, in_order_of_completion, list_schedule
from sched_cli.solvers.support.values import completion_times, compression_in, nondominated


class MoveParameters:
    """How a neighbour is drawn. All but the first line are chances."""

    near, far = 4, 16  # how many places a job may move, unless it may go anywhere
    compress = 0.5  # that a move changes the compression
    keep_order = 0.7  # that it then leaves the order
    repair = 0.7  # that it brings forward a job that misses its deadline
    swap = 0.3  # that it swaps two jobs and does not shift one


class _Trial(NamedTuple):
    score: tuple[int, Number, list[Number]]  # whether it breaks a limit, by how much in all, and its objectives
    order: Sequence[int]
    compression: Sequence[Number]
    late: list[int]


class PrioritySearch:
    """It takes every move that is no worse, and keeps the best schedule within the limits, or a front of them."""

    def __init__(self, task: Task, seed: int) -> None:
        self.task, self.shop, self.random = task, Workshop(task), random.Random(seed)
        self._archive: list[tuple[list[Number], Schedule]] = []
        self._current: _Trial | None = None
        self._before, self._ticks = predecessors(task), common_denominator(task.most_compression)
        self._slopes = [self._marginal_cost(job) for job in task.jobs]
        self._compressible = [job for job in task.jobs if task.most_compression[job]]

    def rule_schedules(self, budget: Budget) -> Iterator[Schedule]:
        """They may break limits. There is one even if the time is up."""
        task, schedule = self.task, None
        with suppress(OutOfTime):
            for order in dict.fromkeys(map(tuple, self._rules())):
                for compression in dict.fromkeys(map(tuple, self._compressions(order))):
                    yield (schedule := self._try(order, compression, budget))
        if schedule is None:
            # Interrupting no job is quickest, since each change of speed lengthens the numbers.
            shop = Workshop(replace(task, preemptive=[False] * len(task.ids)))
            yield list_schedule(shop, next(self._rules()), task.most_compression, Budget())

    def start_from(self, schedule: Schedule, budget: Budget) -> Schedule:
        """A schedule with the order and the compression of this one, which need not be valid."""
        ends = completion_times(self.task, schedule)
        return self._try(sorted(self.task.jobs, key=ends.__getitem__), compression_in(self.task, schedule), budget)

    def advance(self, budget: Budget, steps: int) -> None:
        """A step is one move."""
        with suppress(OutOfTime):
            for _ in range(steps):
                if self.task.goal is Goal.FRONT and self._archive:
                    self._current = self._score(self.random.choice(self._archive)[1])
                if self._current:
                    self._try(*self._neighbour(self._current), budget)

    def points(self) -> list[list[Number]]:
        return [point for point, _ in self._archive]

    def solution(self, index: int) -> Schedule:
        return self._archive[index][1]

    def _score(self, schedule: Schedule) -> _Trial:
        """Score a schedule that may break limits and deadlines but nothing else, and keep it if it is good."""
        task = self.task
        ends, compression = completion_times(task, schedule), compression_in(task, schedule)
        late = [job for job, deadline in enumerate(task.deadlines) if not deadline.admits(ends[job])]
        excesses = [ends[job] - max(task.start, task.deadlines[job].time) for job in late]
        for limit in task.sum_limits:
            if not limit.admits(value := limit.measure.value(ends, compression)):
                excesses.append(value - limit.value)
        values = [measure.value(ends, compression) for measure in task.merged_objectives]
        if task.goal is not Goal.FRONT:
            values = [simplify(sum(values))]
        if not excesses:
            self._archive = nondominated([*self._archive, (values, schedule)])
        score = bool(excesses), sum(excesses), values
        return _Trial(score, sorted(task.jobs, key=ends.__getitem__), compression, late)

    def _try(self, order: Sequence[int], compression: Sequence[Number], budget: Budget) -> Schedule:
        budget.check()
        if self.task.precedence:
            order = respecting_precedence(order, self._before)
        if self.task.machines == 1 and Feature.SHOP not in self.task.features:
            schedule = in_order_of_completion(self.task, order, compression)
        else:
            schedule = list_schedule(self.shop, order, compression, budget)
        trial = self._score(schedule)._replace(order=order)
        if self._current is None or trial.score <= self._current.score:
            self._current = trial
        return schedule

    def _neighbour(self, trial: _Trial) -> tuple[Sequence[int], Sequence[Number]]:
        rng, order, compression = self.random, list(trial.order), list(trial.compression)
        if self._compressible and rng.random() < MoveParameters.compress:
            for job in rng.choices(self._compressible, k=rng.choice((1, 1, 2))):
                most = self.task.most_compression[job]
                some = divide(rng.randint(0, int(most * self._ticks)), self._ticks)
                compression[job] = rng.choice((0, most, some))
            if rng.random() < MoveParameters.keep_order:
                return order, compression
        is_repair = bool(trial.late) and rng.random() < MoveParameters.repair
        source = order.index(rng.choice(trial.late)) if is_repair else rng.randrange(len(order))
        reach = rng.choice((MoveParameters.near, MoveParameters.far, len(order)))
        target = rng.randint(max(0, source - reach), source if is_repair else min(len(order) - 1, source + reach))
        if rng.random() < MoveParameters.swap:
            order[source], order[target] = order[target], order[source]
        else:
            order.insert(target, order.pop(source))
        return order, compression

    def _rules(self) -> Iterator[list[int]]:
        """By deadline, by Smith's ratio, by release, and by the due dates of each objective."""
        task, lengths = self.task, self.task.times.base
        release, deadlines = inherited_windows(task)
        ratios = [divide(length, slope) if slope else INFINITY for length, slope in zip(lengths, self._slopes)]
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
                delay += self._slopes[job]
                price = sum(measure.compression_prices.get(job, 0) for measure in task.merged_objectives)
                compression[job] = task.most_compression[job] if price * sum(task.speeds) < delay else 0
            yield compression

    def _marginal_cost(self, job: int) -> Number:
        """The mean slope of the job's part in the sums of the objective."""
        start, until = self.task.start, self.task.horizon
        costs = [m.costs[job] for m in self.task.merged_objectives if m.is_sum and job in m.costs]
        return divide(sum(cost.at(until) - cost.at(start) for cost in costs), until - start or 1)
