"""Each form of γ, with an answer that is of use when the time runs out."""

from dataclasses import replace

from sched_cli.model.numbers import INFINITY, is_infinite, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.dispatch import Plan
from sched_cli.solvers.local.search import Search
from sched_cli.solvers.local.solver import LocalSearch
from sched_cli.solvers.local.worker import front_room, spread_out
from sched_cli.solvers.reductions.stages import Stages
from sched_cli.solvers.reductions.sweep import Sweep
from sched_cli.solvers.strategy.companion import searching_alongside
from sched_cli.solvers.strategy.methods import exact_methods, exponential_solvers, quick_method, run, threads_for
from sched_cli.solvers.strategy.race import Race
from sched_cli.solvers.strategy.relaxations import relax
from sched_cli.solvers.values import nondominated, values_of

# Shares of the time that is left.
_FOR_ONE_STAGE, _FOR_RELAXATIONS, _FOR_ONE_METHOD = 0.6, 0.15, 0.85
# With more jobs a sweep would prove hardly a point, and its core serves the archive better.
_MOST_JOBS_TO_SWEEP = 100


def pursue(task: Task, budget: Budget) -> Outcome:
    if task.goal is Goal.FRONT:
        return _front(task, budget)
    return _lexicographic(task, budget) if task.goal is Goal.LEXICOGRAPHIC else Race(task, budget).run()


class _Races:
    """Answers a reduction's questions. Each starts from the answer to the last, too."""

    def __init__(self) -> None:
        self.starts: list[Schedule] = []
        self.names: dict[str, None] = {}

    def ask(self, question: Task, budget: Budget) -> Outcome:
        quick = quick_method(question, budget)
        if quick is None or not (outcome := run(quick, budget.share(0.5))).proved:
            outcome = Race(question, budget, self.starts).run()
        self.starts = list(outcome.schedules) or self.starts
        self.names.update(dict.fromkeys((outcome.solver or "").split("+")))
        return outcome

    def named(self, outcome: Outcome) -> Outcome:
        return outcome._replace(solver="+".join(self.names))


def _lexicographic(task: Task, budget: Budget) -> Outcome:
    races = _Races()

    def ask(question: Task, budget: Budget) -> Outcome:
        is_last = len(question.limits) - len(task.limits) == len(task.objectives) - 1
        return races.ask(question, budget if is_last else budget.share(_FOR_ONE_STAGE))

    return races.named(Stages(task).run(ask, budget))


def _front(task: Task, budget: Budget) -> Outcome:
    """Exact methods go their own way, and the archive stands in for the part of the front that they do not reach."""
    search = Search(task, budget)
    budget = search.budget
    relaxed = relax(task, budget.share(_FOR_RELAXATIONS))
    if relaxed.proved:
        return relaxed
    search.start_also_from(relaxed.schedules)
    found: list[Schedule] = []
    methods = [] if budget.expired() else _front_methods(task, budget)
    for method in methods:
        with searching_alongside(search, search.patience):
            outcome = run(method, replace(budget.share(_FOR_ONE_METHOD), threads=threads_for(method, task, budget)))
        if outcome.proved:
            return outcome
        found += outcome.schedules
    patience = search.patience if is_infinite(budget.ends_at) else INFINITY
    while not search.has_stalled(patience) and search.advance(budget):
        pass
    return Outcome(_spread(task, [*found, *search.schedules()]), solver=LocalSearch.name)


def _front_methods(task: Task, budget: Budget) -> list[Plan]:
    """Those that find a whole front, and then a sweep of races whose lead suits the earliest exact method."""
    methods = exact_methods(task, budget)
    whole = [plan for plan in methods if not plan.reductions or set(plan.solvers).isdisjoint(exponential_solvers())]
    if len(task.ids) > _MOST_JOBS_TO_SWEEP and not is_infinite(budget.ends_at):
        return [plan for plan in whole if not any(solver.is_anytime for solver in plan.solvers)]
    sweeps = [Sweep(task, lead) for lead in task.objectives]
    for solver in exponential_solvers():
        for sweep in sweeps:
            if solver.is_anytime and solver.objection(sweep.questions[0]) is None:
                return [*whole, _as_plan(sweep, solver)]
    return whole


def _as_plan(sweep: Sweep, solver: Solver) -> Plan:
    races = _Races()
    return Plan((solver,), solver.method, INFINITY, lambda budget: races.named(sweep.run(races.ask, budget)))


def _spread(task: Task, schedules: list[Schedule]) -> list[Schedule]:
    """No more points than can be checked and shown soon after the time limit."""
    if len(schedules) <= (room := front_room(len(task.ids))):
        return schedules
    front = nondominated((values_of(task, task.objectives, schedule), schedule) for schedule in schedules)
    return [front[index][1] for index in spread_out([list(map(to_float, point)) for point, _ in front], room)]
