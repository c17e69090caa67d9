"""Local search as a solver of its own, which proves nothing."""

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver


class LocalSearch(Solver):
    """It ends at the time limit, or when it has long found nothing better."""

    name = "local-search"
    method = Method.HEURISTIC
    running_time = "until it stalls or the time is up"
    source = "Congram, Potts and van de Velde (2002); Kirkpatrick, Gelatt and Vecchi (1983)"
    conditions = "Any criteria and goal on 1, P, Q or R, without preemption or compression. It proves nothing."
    handles = frozenset(Feature) - {Feature.SHOP, Feature.PREEMPTION, Feature.COMPRESSION}

    def misfit(self, task: Task) -> str | None:
        return "it takes one criterion of Lex at a time" if task.goal is Goal.LEXICOGRAPHIC else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.general.local_search.search import Search

        search = Search(task, budget)
        while not search.has_stalled(search.patience) and search.advance(search.budget):
            budget.report(search.value)
        schedules = search.schedules()
        return Outcome(schedules, proved=task.goal is Goal.FEASIBILITY and bool(schedules))
