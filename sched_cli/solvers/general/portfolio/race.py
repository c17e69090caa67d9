"""The portfolio's one loop, for any goal but Lex: schedules come down and bounds go up until they meet.

A method that should be quick goes first, and local search joins it only if it asks or takes its time. Otherwise local
search has every core until it first stalls. Then the exact methods take turns on one core, while it goes on with the
others. They see its schedules by steps of work and not by the clock, so that a seed repeats its answer. A method that
gets nowhere can give way: it asks for the schedule after infinitely many steps, and the search has its core for a time.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Plan
from sched_cli.solvers.general.local_search.search import LocalSearch, Search
from sched_cli.solvers.general.portfolio.bounds import INSTANT_BOUNDS, SLOWER_BOUNDS, relaxations
from sched_cli.solvers.general.portfolio.methods import PortfolioParameters, joined_names, later_methods, routing_for
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.values import best_of, is_good_enough, objective_of


class Race:
    """What is known of one task so far, and the turns that the methods take. The starts may break its limits."""

    def __init__(self, task: Task, budget: Budget, starts: Sequence[Schedule] = ()) -> None:
        self.task, self.routing, self.findings = task, routing_for(task), Findings(task, budget, starts)
        self._is_front = task.goal is Goal.FRONT
        for relaxed in relaxations(INSTANT_BOUNDS, task, budget):
            self.findings.add(relaxed.outcome)
        self.search = Search(task, budget, None if self._is_front else self.findings.bound)
        self.search.start_also_from(starts)
        self.budget = self.search.budget
        self._names: list[str | None] = []  # of the exact methods that have run
        self._consulted: tuple[int, Number | None] | None = None  # its steps and value when the search was last read
        # What the running method has reported. Other threads may read and write these under the lock.
        self._reported_value: Number | None = None
        self._reported_bound: Number | None = None
        self._standing_bound: Number | None = None  # that of the findings
        self._lock = threading.Lock()

    def run(
        self, first: Plan | None, later: Callable[[Task, Budget, Plan | None], list[Plan]] = later_methods
    ) -> Outcome:
        """`later` is asked only if the first method and the head start of local search leave the task open."""
        search, share = self.search, PortfolioParameters.share_of_one_method
        takes_all = self.routing.share_of_first_method == 1
        if takes_all:
            search.leave_a_thread(first is not None and first.is_anytime and not self._is_front)
            self._relax()
        if first:
            self._try(first, share if self._is_front else self.routing.share_of_first_method, 0)
        if self._is_settled():
            return self._outcome()
        if not takes_all:
            self._relax()
        if not (self._is_front and search.can_overlap):
            lead_share = (
                PortfolioParameters.share_of_head_start_with_epsilon
                if self.budget.epsilon
                else self.routing.share_of_head_start
            )
            self._search(self.budget.share(lead_share), search.pace.head_start)
        lead = search.spent
        methods = [] if self._is_over() else later(self.task, self.budget, first)
        for method in methods:
            self._try(method, 1 if method is methods[-1] else share, lead)
        self._search(self.budget, search.pace.patience)
        if self.budget.ends_at < INFINITY and (search.pace.uses_up_time_limit or not self._has_schedule()):
            self._search(self.budget, INFINITY)
        return self._outcome()

    def _relax(self) -> None:
        for relaxed in relaxations(SLOWER_BOUNDS, self.task, self.budget.share(PortfolioParameters.share_of_bounds)):
            self.findings.add(relaxed.outcome)
            self.search.start_also_from(relaxed.starts)
            if self._is_settled():
                return

    def _search(self, budget: Budget, patience: float) -> None:
        # A round that has begun may outlast the share, since cutting it short would make it depend on the clock.
        while not (self._is_over() or budget.expired() or self.search.has_stalled(patience)):
            if not self.search.advance(self.budget):
                return

    def _try(self, method: Plan, share: float, lead: int) -> None:
        """Give the method its share of the time. The search is `lead` steps ahead of it."""
        if self._is_over() or not self.budget.trusts(method.name):
            return
        search, stop_method, stop_search = self.search, threading.Event(), threading.Event()
        budget = self.budget.share(share).until(stop_method)
        known = None if self._is_front else self.findings.incumbent

        def is_bound_met(value: Number | None = None, bound: Number | None = None) -> bool:
            is_met = self._search_meets(self._note_progress(value, bound))
            if is_met and self.routing.stops_method:
                stop_method.set()
            return is_met

        def listen(value: Number | None, bound: Number | None) -> None:
            is_bound_met(value, bound)

        def heuristic(steps: float) -> Incumbent | None:
            wait_for(credit := self._credit(steps, lead), budget)
            return min(filter(None, [known, search.incumbent(credit)]), key=lambda best: best.value, default=None)

        if not self._is_front:
            budget = replace(budget, listener=listen, heuristic=heuristic)
        with search.alongside(self.budget.until(stop_search), is_bound_met) as wait_for:
            outcome = method.outcome(replace(budget, threads=1) if search.can_overlap else budget)
            if outcome.proved or outcome.lower_set:
                stop_search.set()
        self._take(method, outcome)

    def _credit(self, steps: float, lead: int) -> float:
        """How far the search must have got when a method has spent so many steps. With infinitely many it gives way."""
        if not steps:
            return lead
        pace, parameters = self.search.pace, PortfolioParameters
        if steps == INFINITY:
            return max(lead, pace.head_start) + parameters.share_of_patience_when_given_way * pace.patience
        return max(lead, pace.head_start) + parameters.search_steps_per_step * steps

    def _take(self, method: Plan, outcome: Outcome) -> None:
        """The bounds that a method has reported count among its claims."""
        reported, self._reported_bound = self._reported_bound, None
        if reported is not None and self.budget.trusts(method.name):
            outcome = outcome._replace(bound=reported if outcome.bound is None else max(reported, outcome.bound))
        self._names.append(outcome.solver)
        self.findings.add(outcome._replace(floating=outcome.floating and (outcome.proved or outcome.bound is not None)))
        if not (self.search.can_overlap or self._is_over()):
            self.search.start_also_from(outcome.schedules)

    def _note_progress(self, value: Number | None = None, bound: Number | None = None) -> Number | None:
        """Pass progress on to the listener, from any thread. Returns the best bound."""
        if self.task.goal is not Goal.MINIMUM:
            return self._standing_bound
        with self._lock:
            self._reported_value = min(_given(self._reported_value, value, self.search.value), default=None)
            self._reported_bound = max(_given(self._reported_bound, bound), default=None)
            best = max(_given(self._reported_bound, self._standing_bound), default=None)
            self.budget.report(self._reported_value, None if best == INFINITY else best)
        return best

    def _search_meets(self, bound: Number | None) -> bool:
        # The value that the workers report is tested first, since exact times can take long to work out.
        value, epsilon = self.search.value, self.budget.epsilon
        if value is None or not any(is_good_enough(own, bound, epsilon) for own in (to_float(value), value)):
            return False
        return (best := self.search.incumbent()) is not None and is_good_enough(best.value, bound, epsilon)

    def _is_settled(self) -> bool:
        """Before a claim settles the task, it is held against the search's schedules."""
        findings = self.findings
        is_claimed = findings.proof is not None if self._is_front else self._search_meets(findings.bound)
        if is_claimed:
            self._consult_search()
        if not self._is_front:
            self._standing_bound, best = findings.bound, findings.incumbent
            self._note_progress(best.value if best else None)
        return findings.is_settled

    def _consult_search(self) -> None:
        if (state := (self.search.spent, self.search.value)) != self._consulted:
            self._consulted = state
            self.findings.add(Outcome(self.search.schedules(), solver=LocalSearch.name))

    def _has_schedule(self) -> bool:
        return bool(self.findings.schedules or self.search.schedules())

    def _is_over(self) -> bool:
        return self._is_settled() or self.budget.expired()

    def _outcome(self) -> Outcome:
        """It names local search unless a method's schedule settles the task, the methods, and the bound's source."""
        findings = self.findings
        if not self._is_settled():
            self._consult_search()
        # How far the search got beside a method depends on the clock, so that method's answer is preferred.
        answer = findings.first_that_settles
        outcome = findings.outcome()
        schedules = answer.schedules if answer else outcome.schedules
        is_from_search = answer is None or answer.solver in (None, LocalSearch.name)
        names = [LocalSearch.name if is_from_search else None, *self._names, findings.prover]
        is_proved, bound = findings.proof is not None, None if self._is_front else findings.bound
        if schedules and not self._is_front:
            schedules = [best_of(self.task, schedules)]
            is_proved |= is_good_enough(objective_of(self.task, schedules[0]), bound, None)
        if self.task.goal is not Goal.MINIMUM or bound == INFINITY:
            bound = None
        return outcome._replace(
            schedules=schedules,
            proved=is_proved,
            bound=bound,
            floating=outcome.floating or isinstance(bound, float),
            solver=joined_names(names),
            method=None,
        )


def _given(*values: Number | None) -> list[Number]:
    return [value for value in values if value is not None]
