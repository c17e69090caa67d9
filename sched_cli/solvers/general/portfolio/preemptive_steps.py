"""The steps of the portfolio for preemption and compression. They take turns in one thread until the task is settled.

Rules give a first schedule. Looser tasks give a bound, and a short local search a better schedule; an exact method then
seeks the proof. If it fails, the solvers for fixed times and a long local search use the rest of the time.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime, clock
from sched_cli.solvers.contract import HOPELESS_STEPS_PER_SECOND, Outcome, infeasible
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.general.portfolio.methods import exponential_solvers, joined_names
from sched_cli.solvers.general.portfolio.preemptive_relaxations import (
    looser_tasks,
    preemption_is_useless,
    quick_bound,
    with_fixed_times,
)
from sched_cli.solvers.preemption.conditions import missed_window
from sched_cli.solvers.preemption.priority_search import PrioritySearch, compression_in
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.values import best_of, objective_of

# Up to so many jobs an exact method goes first, since it is mostly done before the heuristics would be.
_FEW_JOBS = 12
_MOST_WORK_FOR_A_BOUND = 1e10
_MOST_SECONDS_WITH_FIXED_TIMES = 10
_BRIEF_PATIENCE, _LONG_PATIENCE = 5, 200  # moves without a gain, for each job

_Step = tuple[Callable[[Budget], None], float]  # with its share of the time that is then left


class Steps:
    def __init__(self, task: Task, budget: Budget, name: str) -> None:
        self.task, self.budget = task, budget
        self.search = PrioritySearch(task, budget.seed)
        self.bound: Number | None = None
        self.proof: Outcome | None = None
        self.names: list[str | None] = [name]
        self.method = Method.HEURISTIC

    def run(self) -> Outcome:
        task, search = self.task, self.search
        if reason := missed_window(task):
            return infeasible(reason)
        if preemption_is_useless(task):
            return Dispatch(registry).solve(with_fixed_times(task, task.most_compression), self.budget) or Outcome()
        if not all(limit.admits(quick_bound(task, limit.measure)) for limit in task.limits):
            return infeasible()
        if task.goal is Goal.MINIMUM:
            self._learn(sum(quick_bound(task, measure) for measure in task.merged_objectives))
        for step, share in self._in_order():
            if not (self.proof or self.budget.expired() or search.is_settled(self.bound, self.budget.epsilon)):
                with suppress(OutOfTime):
                    step(self.budget.share(share))
        return self.proof or self._best_found()

    def _in_order(self) -> list[_Step]:
        exact: _Step = (self._solve_exactly, 0.75)
        brief: list[_Step] = [(self._solve_looser_tasks, 0.3), (partial(self._improve, _BRIEF_PATIENCE), 0.15)]
        middle = [exact, *brief] if len(self.task.ids) <= _FEW_JOBS else [*brief, exact]
        last: list[_Step] = [(self._solve_with_fixed_times, 0.4), (partial(self._improve, _LONG_PATIENCE), 1)]
        return [(self.search.start_from_rules, 1), *middle, *last]

    def _best_found(self) -> Outcome:
        search = self.search
        if not search.kept:
            with suppress(OutOfTime):
                search.start_at_once()
        schedules, proved = [schedule for _, schedule in search.kept], search.is_settled(self.bound, None)
        method = Method.EXPONENTIAL if proved else self.method
        return Outcome(schedules, proved, self.bound, solver=joined_names(self.names), method=method)

    def _solve_exactly(self, budget: Budget) -> None:
        task = self.task
        affordable = HOPELESS_STEPS_PER_SECOND * budget.remaining()
        solvers = [
            solver
            for solver in exponential_solvers()
            if solver.is_anytime or solver.objection(task) or solver.work(task) <= affordable
        ]
        if incumbent := self.search.incumbent:
            budget = replace(budget, heuristic=lambda _: incumbent)
        if (outcome := Dispatch(solvers).solve(task, budget)) is None:
            return
        self.method = Method.EXPONENTIAL
        if outcome.proved:
            self.proof = outcome
            return
        self._learn(outcome.bound, outcome.solver)
        for schedule in outcome.schedules:
            self.search.offer(schedule)
            self.search.start_from(schedule, self.budget)

    def _solve_looser_tasks(self, budget: Budget) -> None:
        task, inner = self.task, budget.for_subproblem()
        dispatch = Dispatch([solver for solver in registry if solver.method is Method.POLYNOMIAL])
        for looser in looser_tasks(task):
            plan = next(dispatch.plans(looser, inner), None)
            if plan is None or plan.method is not Method.POLYNOMIAL or plan.work > _MOST_WORK_FOR_A_BOUND:
                continue
            budget.check()
            if not (outcome := plan.run(inner)).schedules:
                if outcome.proved:
                    self.proof = outcome._replace(solver=plan.name)
                    return
                continue
            schedule = best_of(looser, outcome.schedules)
            if looser.goal is Goal.MINIMUM:
                self._learn(objective_of(looser, schedule) if outcome.proved else outcome.bound, plan.name)
            has_same_arcs = len(looser.precedence) == len(task.precedence)
            if all(task.preemptive) and looser.release == task.release and has_same_arcs:
                self.search.offer(schedule)
            self.search.start_from(schedule, self.budget)

    def _solve_with_fixed_times(self, budget: Budget) -> None:
        """The solvers for fixed times search much faster, and whatever they find is valid here."""
        task, kept = self.task, self.search.kept
        compression = compression_in(task, kept[0].schedule) if kept else task.most_compression
        share = replace(budget, ends_at=min(budget.ends_at, clock.now() + _MOST_SECONDS_WITH_FIXED_TIMES))
        outcome = Dispatch(registry).solve(with_fixed_times(task, compression), share.for_subproblem())
        for schedule in outcome.schedules if outcome else ():
            compressed = [piece._replace(compression=compression[piece.job]) for piece in schedule]
            self.search.offer(compressed)
            self.search.start_from(compressed, self.budget)

    def _improve(self, patience: int, budget: Budget) -> None:
        self.search.improve(budget, patience * len(self.task.ids), self.bound)

    def _learn(self, bound: Number | None, solver: str | None = None) -> None:
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = bound
            self.budget.report(bound=bound)
            self.names.append(solver)
