"""Each form of γ, with an answer that is of use when the time runs out."""

from collections.abc import Sequence
from dataclasses import replace

from sched_cli.model.numbers import INFINITY, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.dispatch import Plan
from sched_cli.solvers.general.local_search.search import Search
from sched_cli.solvers.general.local_search.solver import LocalSearch
from sched_cli.solvers.general.local_search.worker import front_room, spread_out
from sched_cli.solvers.general.portfolio.companion import searching_alongside
from sched_cli.solvers.general.portfolio.methods import (
    SHARE_OF_ONE_METHOD,
    exact_methods,
    exponential_solvers,
    is_anytime,
    is_tiny,
    joined_names,
    quick_method,
    run,
)
from sched_cli.solvers.general.portfolio.race import Race
from sched_cli.solvers.general.portfolio.relaxations import relax
from sched_cli.solvers.reductions.stages import Stages
from sched_cli.solvers.reductions.sweep import Sweep
from sched_cli.solvers.support.values import nondominated, values_of

_SHARE_OF_ONE_STAGE = 0.6
# With more jobs a sweep would prove hardly a point, and its core serves the archive better.
_MOST_JOBS_TO_SWEEP = 100


def pursue(task: Task, budget: Budget, starts: Sequence[Schedule] = ()) -> Outcome:
    """A tiny task goes straight to an exact method. The starts are schedules for local search, and may break limits."""
    quick = quick_method(task, budget)
    if quick and is_tiny(quick) and (outcome := run(quick, budget.share(SHARE_OF_ONE_METHOD))).proved:
        return outcome
    if task.goal is Goal.FRONT:
        return _front(task, budget, quick)
    if task.goal is Goal.LEXICOGRAPHIC:
        return _lexicographic(task, budget)
    return Race(task, budget, starts).run(quick)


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
        return answers.ask(question, budget if is_last else budget.share(_SHARE_OF_ONE_STAGE))

    return answers.named(Stages(task).run(ask, budget))


def _front(task: Task, budget: Budget, quick: Plan | None) -> Outcome:
    """Exact methods go their own way, and the archive stands in for the part of the front that they do not reach."""
    search = Search(task, budget)
    budget = search.budget
    found: list[Schedule] = []

    def attempt(method: Plan) -> Outcome:
        with searching_alongside(search):
            outcome = run(method, replace(budget.share(SHARE_OF_ONE_METHOD), threads=1))
        found.extend(outcome.schedules)
        return outcome

    if quick and (outcome := attempt(quick)).proved:
        return outcome
    if (relaxed := relax(task, budget)).proved:
        return relaxed
    search.start_also_from(relaxed.schedules)
    for method in [] if budget.expired() else _front_methods(task, budget, quick):
        if (outcome := attempt(method)).proved:
            return outcome
    while not search.has_stalled(search.last_patience) and search.advance(budget):
        pass
    return Outcome(_spread(task, [*found, *search.schedules()]), solver=LocalSearch.name)


def _front_methods(task: Task, budget: Budget, tried: Plan | None) -> list[Plan]:
    """Those that are sure to end, and then a sweep that races for each point, if an anytime solver fits its steps."""
    methods = [plan for plan in exact_methods(task, budget, tried) if not is_anytime(plan)]
    if len(task.ids) <= _MOST_JOBS_TO_SWEEP or budget.ends_at == INFINITY:
        sweeps = [Sweep(task, lead) for lead in task.objectives]
        for solver in exponential_solvers():
            for sweep in sweeps if solver.is_anytime else ():
                if solver.objection(sweep.questions[0]) is None:
                    return [*methods, _sweep_of_races(sweep, solver)]
    return methods


def _sweep_of_races(sweep: Sweep, solver: Solver) -> Plan:
    answers = _Answers()
    return Plan((solver,), solver.method, INFINITY, lambda budget: answers.named(sweep.run(answers.ask, budget)))


def _spread(task: Task, schedules: list[Schedule]) -> list[Schedule]:
    """No more points than can be checked and shown soon after the time limit."""
    if len(schedules) <= (room := front_room(len(task.ids))):
        return schedules
    front = nondominated((values_of(task, task.objectives, schedule), schedule) for schedule in schedules)
    return [front[index][1] for index in spread_out([list(map(to_float, point)) for point, _ in front], room)]
