"""Labels over the orders in which jobs end, on one machine where some or all of them may be interrupted."""

from collections.abc import Iterator
from operator import le
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.preemption.conditions import WINDOWS, predecessors
from sched_cli.solvers.preemption.timetables import in_order_of_completion, machine_times

_MOST_JOBS = 20
_BYTES_PER_LABEL = 800


class CompletionOrders(Solver):
    """A state is the set of jobs that end first, and a step lets one more fill the gaps, or follow if it stays whole.

    A label holds the criteria, the last end, and each other job's virtual start: its release plus the work done since.
    The job would end its own length after that. Lower values never hurt, and where all jobs are preemptive and
    independent, the set alone fixes the times.
    """

    name = "preemptive-subsets"
    method = Method.EXPONENTIAL
    running_time = "O(2^n n^2) for each label"
    source = "Held and Karp (1962)"
    conditions = f"Any criteria and goal on one machine with preemption and fixed times; at most {_MOST_JOBS} jobs."
    handles = WINDOWS | {Feature.PREEMPTION, Feature.PRECEDENCE, Feature.SPEEDS}

    def misfit(self, task: Task) -> str | None:
        if Feature.PREEMPTION not in task.features:
            return "it is for preemption with release dates"
        return f"it takes at most {_MOST_JOBS} jobs" if len(task.ids) > _MOST_JOBS else None

    def work(self, task: Task) -> float:
        return 50 * len(task.ids) ** 2 * 2.0 ** len(task.ids)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        steps = _Steps(task, budget)
        layer = {0: [steps.first_label()]}
        for _ in task.jobs:
            following: dict[int, list[_Label]] = {}
            for done, labels in layer.items():
                budget.check()
                for job, label in steps.leaving(done, labels):
                    _offer(following.setdefault(done | 1 << job, []), label)
            layer = following
            budget.reserve(2 * _BYTES_PER_LABEL * sum(map(len, layer.values())))
        orders = [label.order for labels in layer.values() for label in labels]
        return Outcome([in_order_of_completion(task, order) for order in orders], proved=True)


class _Label(NamedTuple):
    values: tuple[Number, ...]
    times: tuple[Number, ...]  # each job's virtual start, 0 once it is done; then the last end
    order: tuple[int, ...]


def _offer(labels: list[_Label], new: _Label) -> None:
    def covers(left: _Label, right: _Label) -> bool:
        return all(map(le, left.values, right.values)) and all(map(le, left.times, right.times))

    if not any(covers(label, new) for label in labels):
        labels[:] = [*(label for label in labels if not covers(new, label)), new]


class _Steps:
    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.lengths = task, machine_times(task)
        self.limits = task.sum_limits
        self.measures = [*(limit.measure for limit in self.limits), *task.merged_objectives]
        self.waits_for = [sum(1 << other for other in before) for before in predecessors(task)]
        self.stays_whole = [not (length and may_stop) for length, may_stop in zip(self.lengths, task.preemptive)]
        incumbent = budget.incumbent() if task.goal is Goal.MINIMUM else None
        self.cutoff = incumbent.value if incumbent else INFINITY

    def first_label(self) -> _Label:
        values = tuple(0 if measure.is_sum else -INFINITY for measure in self.measures)
        return _Label(values, (*self.task.release, self.task.start), ())

    def leaving(self, done: int, labels: list[_Label]) -> Iterator[tuple[int, _Label]]:
        """Each job that can end next, with the label that follows from it."""
        waiting = [job for job in self.task.jobs if not done >> job & 1]
        for label in labels:
            ends = {job: max(label.times[-1], label.times[job] + self.lengths[job]) for job in waiting}
            if self._is_promising(label, ends):
                yield from ((job, self._after(label, job, ends)) for job in waiting if not self.waits_for[job] & ~done)

    def _is_promising(self, label: _Label, ends: dict[int, Number]) -> bool:
        """Whether the limits and the incumbent would allow it if every waiting job were next."""
        if not all(self.task.deadlines[job].admits(end) for job, end in ends.items()):
            return False
        values = self._charged(label, ends)
        if not all(limit.admits(value) for limit, value in zip(self.limits, values)):
            return False
        return self.cutoff == INFINITY or sum(values[len(self.limits) :]) <= self.cutoff

    def _charged(self, label: _Label, ends: dict[int, Number]) -> tuple[Number, ...]:
        """The label's values once these jobs have ended at these times."""
        values: list[Number] = []
        for measure, value in zip(self.measures, label.values):
            terms = [value, *(measure.costs[job].at(end) for job, end in ends.items() if job in measure.costs)]
            values.append(sum(terms) if measure.is_sum else max(terms))
        return tuple(values)

    def _after(self, label: _Label, job: int, ends: dict[int, Number]) -> _Label:
        start, length, end = label.times[job], self.lengths[job], ends[job]
        times: list[Number] = [0] * len(self.lengths)
        for other in ends.keys() - {job}:
            time = label.times[other]
            if self.stays_whole[other] or self.waits_for[other] >> job & 1:
                times[other] = max(time, end)
            else:
                times[other] = time + length if time <= start else max(time, start + length)
        return _Label(self._charged(label, {job: end}), (*times, end), (*label.order, job))
