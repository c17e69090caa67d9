"""A minimum, or any schedule within the limits: schedules come down and bounds go up until they meet.

A method that should be quick goes first, and local search joins it only if it asks or takes its time. Otherwise local
search has every core until it first stalls. Then the exact methods take turns on one core, while it goes on with the
others. They see its schedules by steps of work and not by the clock, so that a seed repeats its answer. A method that
gets nowhere can give way: it asks for the schedule after infinitely many steps, and the search has its core for a time.
"""

import threading
from collections.abc import Iterable
from dataclasses import replace

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Plan
from sched_cli.solvers.general.local_search.search import Search
from sched_cli.solvers.general.local_search.solver import LocalSearch
from sched_cli.solvers.general.portfolio.companion import searching_alongside
from sched_cli.solvers.general.portfolio.methods import SHARE_OF_ONE_METHOD, exact_methods, joined_names, run
from sched_cli.solvers.general.portfolio.relaxations import relax
from sched_cli.solvers.support.values import is_good_enough, objective_of

_SHARE_OF_HEAD_START = 0.5
# The head start ends after so many steps without a gain, for each pair of up to so many jobs.
_HEAD_START_PER_PAIR, _MOST_JOBS_PAIRED = 30_000, 100
# The search is credited with this part of an exact method's steps, so that the method seldom waits for it.
_PACE = 0.15
_SHARE_OF_PATIENCE_WHEN_GIVEN_WAY = 0.5


class Race:
    """What is known of one task so far, and the turns that the methods take."""

    def __init__(self, task: Task, budget: Budget, starts: Iterable[Schedule] = ()) -> None:
        self.task = task
        self.search = Search(task, budget)
        self.search.start_also_from(starts)
        self.budget = self.search.budget
        self.bound: Number | None = 0 if task.goal is Goal.FEASIBILITY else None
        self.found: Incumbent | None = None  # by an exact method
        self.names: list[str] = []  # of the exact methods that have run
        self.relaxed = Outcome()
        self.proof: Outcome | None = None
        self.floating = False
        pairs = min(_MOST_JOBS_PAIRED, len(task.ids)) ** 2
        self._head_start = min(self.search.patience, _HEAD_START_PER_PAIR * pairs)
        self._lock = threading.Lock()
        self._can_stop = threading.Event()

    def run(self, quick: Plan | None) -> Outcome:
        self._hear()
        if quick and not self._is_over():
            self._try(quick, self.budget.share(SHARE_OF_ONE_METHOD), 0)
        if not self._is_settled():
            self._relax()
        self._search(self.budget.share(_SHARE_OF_HEAD_START), self._head_start)
        lead = self.search.spent
        methods = [] if self._is_over() else exact_methods(self.task, self.budget, quick)
        for method in methods:
            if not self._is_over():
                self._try(method, self.budget.share(1 if method is methods[-1] else SHARE_OF_ONE_METHOD), lead)
        self._search(self.budget, self.search.last_patience)
        return self._outcome()

    def _relax(self) -> None:
        self.relaxed = relax(self.task, self.budget)
        self.search.start_also_from(self.relaxed.schedules)
        self._take(self.relaxed._replace(schedules=()))

    def _search(self, budget: Budget, patience: float) -> None:
        # A round that has begun may outlast the share, since cutting it short would make it depend on the clock.
        while not (self._is_over() or budget.expired() or self.search.has_stalled(patience)):
            if not self.search.advance(self.budget):
                return
            self._hear()

    def _try(self, method: Plan, budget: Budget, lead: int) -> None:
        """The search is `lead` steps ahead of the method."""
        self._can_stop.clear()
        self.names.append(method.name)
        budget = budget.until(self._can_stop)
        with searching_alongside(self.search, self._hear) as wait_for:

            def heuristic(steps: float) -> Incumbent | None:
                wait_for(credit := self._credit(steps, lead), budget)
                return self._best(credit)

            outcome = run(method, replace(budget, threads=1, listener=self._hear, heuristic=heuristic))
        self._take(outcome)

    def _credit(self, steps: float, lead: int) -> float:
        """How far the search must have got when a method has spent so many steps. With infinitely many it gives way."""
        if not steps:
            return lead
        gain = _PACE * steps if steps < INFINITY else _SHARE_OF_PATIENCE_WHEN_GIVEN_WAY * self.search.patience
        return max(lead, self._head_start) + gain

    def _take(self, outcome: Outcome) -> None:
        for schedule in outcome.schedules:
            value = objective_of(self.task, schedule)
            if self.found is None or value < self.found.value:
                self.found = Incumbent(value, schedule)
        self.floating |= outcome.floating and (outcome.proved or outcome.bound is not None)
        self.proof = outcome if outcome.proved else None
        is_optimal = outcome.proved and outcome.schedules
        self._hear(bound=self.found.value if self.found and is_optimal else outcome.bound)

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
        best = self.found if is_answered else self._best()
        name = self._solver_name(is_answered)
        if best is None:
            reason = self.proof and self.proof.reason
            return Outcome((), self.proof is not None, self.bound, self.floating, reason, name)
        is_proved = is_good_enough(best.value, self.bound, None)
        floating = self.floating or isinstance(self.bound, float)
        return Outcome([best.schedule], is_proved, self.bound, floating, solver=name)

    def _solver_name(self, is_answered: bool) -> str:
        """The methods that ran, and the source of the quick bound unless one of them has done better."""
        if self.relaxed.proved:
            return joined_names([self.relaxed.solver])
        has_quick_bound = self.proof is None and self.bound == self.relaxed.bound
        finders = self.names if is_answered else [LocalSearch.name, *self.names]
        return joined_names([*finders, self.relaxed.solver if has_quick_bound else None])
