"""Lawler's (1977) decomposition for total tardiness, in O(n^4 P), and its extension to a second agent."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.single.chains import Roles, roles_of
from sched_cli.solvers.support.conditions.criteria import criteria_of
from sched_cli.solvers.support.conditions.due_jobs import deadline_fault


class TardinessDecomposition(Solver):
    """The longest job can follow exactly those jobs that are due by its completion or by its own due date.

    So a state is the shortest jobs within a range of due dates, with their start; a step places the longest of them
    and leaves one such state on either side. Jobs with deadlines run as late as they can, and the others flow round
    them. An agent with a sum of completion times keeps its jobs shortest first, and each step splits that chain too.
    """

    name = "tardiness-decomposition"
    method = Method.PSEUDO_POLYNOMIAL
    running_time = "O(n^4 P), or O(n^7 P Q^2) against a sum of completion times"
    source = "Lawler (1977); Potts and Van Wassenhove (1982); Leung, Pinedo and Wan (2010)"
    conditions = (
        "A minimum or a front of one agent's sum T and another's sum C, within bounds on either; other jobs may have"
        " deadlines or bounds on max criteria; fixed times."
    )
    handles = frozenset({Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if isinstance(roles := roles_of(task), str):
            return roles
        if roles.stepped or len(roles.chains) > 1:
            return "beside tardiness it takes only one sum of completion times"
        for measure in criteria_of(task, merged=False):
            weights = {measure.costs[job].lines[-1].slope if job in measure.costs else 0 for job in roles.tardy}
            if len(weights) > 1:
                return "it needs all tardiness to be one agent's, with equal weights"
        return None

    def work(self, task: Task) -> float:
        """As on ordinary data: the rules that skip places keep it far below the worst case."""
        roles = roles_of(task)
        assert isinstance(roles, Roles)
        return 100.0 * (1 + len(roles.tardy)) ** 3 * (1 + sum(map(len, roles.chains))) ** 3

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.single.tardiness_decomposition_kernel import Decomposition

        if reason := deadline_fault(task):
            return infeasible(reason)
        roles = roles_of(task)
        assert isinstance(roles, Roles)
        return Decomposition(task, roles, budget).solve()
