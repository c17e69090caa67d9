"""The steps of the portfolio for preemption and compression, from the cheapest to the dearest."""

from contextlib import suppress
from dataclasses import replace

from sched_cli.model.numbers import Number
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, Incumbent, OutOfTime, clock
from sched_cli.solvers.conditions.preemption import missed_window
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.local.preemption.priority_search import PrioritySearch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.strategy.preemption.relaxations import (
    looser_tasks,
    preemption_is_useless,
    quick_bound,
    with_fixed_times,
)
from sched_cli.solvers.values import best_of, objective_of

# Up to so many jobs an exact method goes first, since it is mostly done before the heuristics would be.
_FEW_JOBS = 12
_STEPS_PER_SECOND = 1e10  # far above any real pace, as estimates of work are worst cases
_MOST_WORK_FOR_A_BOUND = 1e10
_MOST_SECONDS_WITHOUT_PREEMPTION = 10


class Pursuit:
    def __init__(self, task: Task, budget: Budget, name: str) -> None:
        self.task, self.budget = task, budget
        self.search = PrioritySearch(task, budget.seed)
        self.bound: Number | None = None
        self.proof: Outcome | None = None
        self.names = {name: None}
        self.method = Method.HEURISTIC

    def run(self) -> Outcome:
        task, search = self.task, self.search
        if reason := missed_window(task):
            return Outcome(proved=True, reason=reason)
        if preemption_is_useless(task):
            return Dispatch(registry).solve(with_fixed_times(task, task.most_compression), self.budget) or Outcome()
        if not all(limit.admits(quick_bound(task, limit.measure)) for limit in task.limits):
            return Outcome(proved=True)
        if task.goal is Goal.MINIMUM:
            self._learn(sum(quick_bound(task, measure) for measure in task.merged_objectives))
        exact = (self._exactly, 0.75)
        heuristics = [(self._loosen, 0.3), (self._improve_briefly, 0.15)]
        steps = [exact, *heuristics] if len(task.ids) <= _FEW_JOBS else [*heuristics, exact]
        for step, share in [(search.start_from_rules, 1), *steps, (self._tighten, 0.4), (self._improve, 1)]:
            if not (self.proof or self.budget.expired() or search.is_settled(self.bound, self.budget.epsilon)):
                with suppress(OutOfTime):
                    step(self.budget.share(share))
        if self.proof:
            return self.proof
        if not search.kept:
            with suppress(OutOfTime):
                search.start_at_once()
        schedules, proved = [schedule for _, schedule in search.kept], search.is_settled(self.bound, None)
        method = Method.EXPONENTIAL if proved else self.method
        return Outcome(schedules, proved, self.bound, solver="+".join(self.names), method=method)

    def _exactly(self, budget: Budget) -> None:
        task, kept = self.task, self.search.kept
        affordable = _STEPS_PER_SECOND * budget.remaining()
        solvers = [
            solver
            for solver in registry
            if solver.method is Method.EXPONENTIAL and not solver.is_portfolio
            if solver.is_anytime or solver.objection(task) or solver.work(task) <= affordable
        ]
        if kept and task.goal is Goal.MINIMUM:
            budget = replace(budget, heuristic=lambda _: Incumbent(kept[0][0][0], kept[0][1]))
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

    def _loosen(self, budget: Budget) -> None:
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
            if all(task.preemptive) and (looser.release, len(looser.precedence)) == (
                task.release,
                len(task.precedence),
            ):
                self.search.offer(schedule)
            self.search.start_from(schedule, self.budget)

    def _tighten(self, budget: Budget) -> None:
        """The solvers for fixed times search much faster, and whatever they find is valid here."""
        task, cuts = self.task, list(self.task.most_compression)
        for piece in self.search.kept[0][1] if self.search.kept else ():
            cuts[piece.job] = piece.compression
        share = replace(budget, ends_at=min(budget.ends_at, clock.now() + _MOST_SECONDS_WITHOUT_PREEMPTION))
        outcome = Dispatch(registry).solve(with_fixed_times(task, cuts), share.for_subproblem())
        for schedule in outcome.schedules if outcome else ():
            compressed = [piece._replace(compression=cuts[piece.job]) for piece in schedule]
            self.search.offer(compressed)
            self.search.start_from(compressed, self.budget)

    def _improve_briefly(self, budget: Budget) -> None:
        self.search.improve(budget, 5 * len(self.task.ids), self.bound)

    def _improve(self, budget: Budget) -> None:
        self.search.improve(budget, 200 * len(self.task.ids), self.bound)

    def _learn(self, bound: Number | None, solver: str | None = None) -> None:
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = bound
            self.budget.report(bound=bound)
            self.names |= dict.fromkeys(solver.split("+") if solver else ())
