"""Each form of γ, with an answer that is of use when the time runs out."""

from collections.abc import Sequence

from sched_cli.model.numbers import INFINITY, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.dispatch import Dispatch, Plan
from sched_cli.solvers.general.portfolio.methods import (
    PREEMPTIVE,
    PortfolioParameters,
    exponential_solvers,
    first_method,
    is_tiny,
    joined_names,
    later_methods,
    routing_for,
)
from sched_cli.solvers.general.portfolio.race import Race
from sched_cli.solvers.reductions.stages import Stages
from sched_cli.solvers.reductions.sweep import Sweep
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.values import front_room, nondominated, spread_out, values_of


def pursue(task: Task, budget: Budget, starts: Sequence[Schedule] = ()) -> Outcome:
    """A tiny task goes straight to an exact method. The starts are schedules that may break its limits."""
    if PREEMPTIVE.covers(task):
        from sched_cli.solvers.preemption.conditions import preemption_is_useless, with_fixed_times

        if preemption_is_useless(task):
            return Dispatch(registry).solve(with_fixed_times(task, task.most_compression), budget) or Outcome()
    first = first_method(task, budget)
    if first and is_tiny(task, first):
        findings = Findings(task, budget, starts)
        findings.add(first.outcome(budget.share(PortfolioParameters.share_of_one_method)))
        if findings.is_settled:
            return findings.outcome()
    if task.goal is Goal.LEXICOGRAPHIC:
        return _lexicographic(task, budget)
    if task.goal is not Goal.FRONT:
        return Race(task, budget, starts).run(first)
    outcome = Race(task, budget).run(first, _front_methods if routing_for(task).is_by_work else later_methods)
    return outcome if outcome.proved else outcome._replace(schedules=_spread(task, outcome.schedules))


class _Answers:
    """Answers a reduction's questions. Each search also starts from the answer before it."""

    def __init__(self) -> None:
        self.starts: Sequence[Schedule] = ()
        self.names = ""

    def ask(self, question: Task, budget: Budget) -> Outcome:
        outcome = pursue(question, budget, self.starts)
        self.starts = outcome.schedules or self.starts
        self.names = joined_names([self.names, outcome.solver])
        return outcome

    def named(self, outcome: Outcome) -> Outcome:
        return outcome._replace(solver=self.names)


def _lexicographic(task: Task, budget: Budget) -> Outcome:
    """A stage that is not proved in its share of the time hands on its best value."""
    answers = _Answers()

    def ask(question: Task, budget: Budget) -> Outcome:
        is_last = len(question.limits) - len(task.limits) == len(task.objectives) - 1
        if answers.starts and budget.expired():
            return Outcome()
        return answers.ask(question, budget if is_last else budget.share(PortfolioParameters.share_of_one_stage))

    if not Stages.accepts(task):
        return Outcome(reason="Lex is not supported together with the rest of this problem")
    return answers.named(Stages(task).run(ask, budget))


def _front_methods(task: Task, budget: Budget, tried: Plan | None) -> list[Plan]:
    """Those that are sure to end, and then a sweep that races for each point, if an anytime solver fits its steps."""
    methods = [plan for plan in later_methods(task, budget, tried) if not plan.is_anytime]
    if Sweep.accepts(task) and (len(task.ids) <= PortfolioParameters.most_jobs_to_sweep or budget.ends_at == INFINITY):
        sweeps = [Sweep(task, lead) for lead in task.objectives]
        for solver in exponential_solvers(task):
            for sweep in sweeps if solver.is_anytime and budget.trusts(solver.name) else ():
                if solver.objection(sweep.questions[0]) is None:
                    return [*methods, _sweep_of_races(sweep, solver)]
    return methods


def _sweep_of_races(sweep: Sweep, solver: Solver) -> Plan:
    answers = _Answers()
    return Plan((solver,), solver.method, INFINITY, lambda budget: answers.named(sweep.run(answers.ask, budget)))


def _spread(task: Task, schedules: Sequence[Schedule]) -> Sequence[Schedule]:
    """No more points than can be checked and shown soon after the time limit."""
    if len(schedules) <= (room := front_room(len(task.ids))):
        return schedules
    front = nondominated((values_of(task, task.objectives, schedule), schedule) for schedule in schedules)
    return [front[index][1] for index in spread_out([list(map(to_float, point)) for point, _ in front], room)]
