"""A minimum, or any schedule within the limits: schedules come down and bounds go up until they meet.

Local search has every core until it first stalls. Then the exact methods take turns on one core, while it goes on
with the others. An exact method sees the search's schedules by steps of work and not by the clock, so that a seed
repeats its answer.
"""

import threading
from collections.abc import Iterable
from dataclasses import replace

from sched_cli.model.numbers import INFINITY, Number, is_infinite, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Plan
from sched_cli.solvers.local.search import Search
from sched_cli.solvers.local.solver import LocalSearch
from sched_cli.solvers.strategy.companion import searching_alongside
from sched_cli.solvers.strategy.methods import exact_methods, run, threads_for
from sched_cli.solvers.strategy.relaxations import relax
from sched_cli.solvers.values import is_good_enough, objective_of

# Shares of the time that is left.
_FOR_RELAXATIONS, _FOR_HEAD_START, _FOR_ONE_METHOD = 0.25, 0.5, 0.85
_HEAD_START_PATIENCE = 30_000  # steps without a gain, for each pair of up to 100 jobs
# The search is credited with this part of an exact method's steps, so that the method seldom waits for it.
_PACE = 0.1


class Race:
    def __init__(self, task: Task, budget: Budget, starts: Iterable[Schedule] = ()) -> None:
        self.task = task
        self.search = Search(task, budget)
        self.search.start_also_from(starts)
        self.budget = self.search.budget
        self.bound: Number | None = 0 if task.goal is Goal.FEASIBILITY else None
        self.found: Incumbent | None = None  # by an exact method
        self.names = [LocalSearch.name]
        self.proof: Outcome | None = None
        self.floating = False
        self._lock = threading.Lock()
        self._can_stop = threading.Event()

    def run(self) -> Outcome:
        self._hear(self.search.value)
        if not self._is_settled():
            self._relax()
        patience = min(self.search.patience, _HEAD_START_PATIENCE * min(100, len(self.task.ids)) ** 2)
        self._search(self.budget.share(_FOR_HEAD_START), patience)
        head_start = self.search.spent
        methods = [] if self._is_over() else exact_methods(self.task, self.budget)
        for method in methods:
            if not self._is_over():
                self._try(method, self.budget.share(1 if method is methods[-1] else _FOR_ONE_METHOD), head_start)
        self._search(self.budget, self.search.patience if is_infinite(self.budget.ends_at) else INFINITY)
        return self._outcome()

    def _relax(self) -> None:
        relaxed = relax(self.task, self.budget.share(_FOR_RELAXATIONS))
        self.search.start_also_from(relaxed.schedules)
        self._take(relaxed._replace(schedules=()))
        self._hear(self.search.value)

    def _search(self, budget: Budget, patience: float) -> None:
        # A round that has begun may outlast the share, since cutting it short would make it depend on the clock.
        while not (self._is_over() or budget.expired() or self.search.has_stalled(patience)):
            if not self.search.advance(self.budget):
                return
            self._hear(self.search.value)

    def _try(self, method: Plan, budget: Budget, head_start: int) -> None:
        self._can_stop.clear()
        self.names.append(method.name)
        threads = threads_for(method, self.task, budget)
        patience = self.search.patience * (1 if threads > 1 else 10)
        with searching_alongside(self.search, patience, lambda: self._hear(self.search.value)) as wait_for:

            def heuristic(steps: float) -> Incumbent | None:
                wait_for(head_start + _PACE * steps)
                return self._best(head_start + _PACE * steps)

            own = replace(budget.until(self._can_stop), threads=threads, listener=self._hear, heuristic=heuristic)
            outcome = run(method, own)
        self._take(outcome)

    def _take(self, outcome: Outcome) -> None:
        for schedule in outcome.schedules:
            value = objective_of(self.task, schedule)
            if self.found is None or value < self.found.value:
                self.found = Incumbent(value, schedule)
        self.floating |= outcome.floating and (outcome.proved or outcome.bound is not None)
        self.proof = outcome if outcome.proved else None
        value = self.found and self.found.value
        self._hear(value, value if outcome.proved and outcome.schedules else outcome.bound)

    def _hear(self, value: Number | None = None, bound: Number | None = None) -> None:
        """Take note of progress, from any thread, and pass it on."""
        with self._lock:
            if bound is not None and self.task.goal is Goal.MINIMUM:
                self.bound = bound if self.bound is None else max(self.bound, bound)
            values = [
                known for known in (value, self.search.value, self.found and self.found.value) if known is not None
            ]
            if self.task.goal is Goal.MINIMUM:
                self.budget.report(min(values, default=None), self.bound)
            if self._is_settled():
                self._can_stop.set()

    def _best(self, steps: float | None = None) -> Incumbent | None:
        known = filter(None, [self.found, self.search.incumbent(steps)])
        return min(known, key=lambda incumbent: incumbent.value, default=None)

    def _is_settled(self) -> bool:
        if self.proof is not None or (self.found and self._suffices(self.found.value)):
            return True
        # Floats are asked first, since exact times can take long to work out.
        if (value := self.search.value) is None or not self._suffices(to_float(value)):
            return False
        return (best := self.search.incumbent()) is not None and self._suffices(best.value)

    def _suffices(self, value: Number) -> bool:
        return is_good_enough(value, self.bound, self.budget.epsilon)

    def _is_over(self) -> bool:
        return self.budget.expired() or self._is_settled()

    def _outcome(self) -> Outcome:
        # How far the search got alongside depends on the clock, so an exact method's answer is preferred.
        is_answered = self.found is not None and self._suffices(self.found.value)
        name, best = "+".join(self.names), self.found if is_answered else self._best()
        if best is None:
            reason = self.proof and self.proof.reason
            return Outcome((), self.proof is not None, self.bound, self.floating, reason, name)
        is_proved = is_good_enough(best.value, self.bound, None)
        floating = self.floating or isinstance(self.bound, float)
        return Outcome([best.schedule], is_proved, self.bound, floating, solver=name)
