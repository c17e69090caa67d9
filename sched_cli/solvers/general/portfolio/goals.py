"""Each form of γ, with an answer that is of use when the time runs out."""

from collections.abc import Sequence
from functools import partial

from sched_cli.model.numbers import INFINITY, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Dispatch, Plan
from sched_cli.solvers.general.portfolio.fronts import Explorer
from sched_cli.solvers.general.portfolio.methods import (
    PREEMPTIVE,
    PortfolioParameters,
    first_method,
    is_tiny,
    joined_names,
    later_methods,
)
from sched_cli.solvers.general.portfolio.race import Race
from sched_cli.solvers.reductions.stages import Stages
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.values import front_room, nondominated, spread_out, values_of


def pursue(task: Task, budget: Budget, starts: Sequence[Schedule] = ()) -> Outcome:
    """A tiny task goes straight to an exact method. The starts are schedules that may break its limits."""
    if PREEMPTIVE.covers(task):
        from sched_cli.solvers.preemption.conditions import preemption_is_useless, with_fixed_times

        if preemption_is_useless(task) and not (task.goal is Goal.FRONT and task.problem.continuum):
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
    race = Race(task, budget)
    outcome = race.run(first, partial(_front_methods, race))
    is_needed = outcome.proved or (budget.epsilon and race.findings.is_settled)
    return outcome if is_needed else outcome._replace(schedules=_spread(task, outcome.schedules))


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


def _front_methods(race: Race, task: Task, budget: Budget, tried: Plan | None) -> list[Plan]:
    """Those that seek the whole front at once, and bounded minima before and after them."""
    explorer = Explorer(task, budget, pursue, race.search)
    explore = Plan((), Method.EXPONENTIAL, INFINITY, explorer.run)
    methods = [] if task.problem.continuum else later_methods(task, budget, tried)
    methods = [plan for plan in methods if plan.solvers and not plan.is_anytime]
    sure_steps = PortfolioParameters.sure_steps_per_second * min(budget.remaining(), PortfolioParameters.long_seconds)
    if methods and (budget.epsilon or methods[0].work > sure_steps):
        share = 1 if budget.epsilon else PortfolioParameters.share_to_explore
        methods.insert(0, explore._replace(run=lambda own: explorer.run(own.share(share))))
    return [*methods, explore]


def _spread(task: Task, schedules: Sequence[Schedule]) -> Sequence[Schedule]:
    """No more points than can be checked and shown soon after the time limit."""
    if len(schedules) <= (room := front_room(len(task.ids))):
        return schedules
    front = nondominated((values_of(task, task.objectives, schedule), schedule) for schedule in schedules)
    return [front[index][1] for index in spread_out([list(map(to_float, point)) for point, _ in front], room)]
