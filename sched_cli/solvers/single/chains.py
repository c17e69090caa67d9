"""When the chains can be merged, and at what cost."""

import math

from sched_cli.model.numbers import to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.single.roles import Roles, deadline_fault, roles_of, sums_of
from sched_cli.solvers.support.grid import count_totals

_STEPS_PER_NODE = 200


class MergedChains(Solver):
    """Jobs that count in the same sums of completion times run shortest first, and jobs on time run by due date.

    Swapping two of the former into order, or moving one of the latter to just after one that is due earlier, hurts no
    sum. So a state is a position in each chain and the length of the jobs on time, which fix the time. A step runs the
    next job of one chain, or leaves a job to be late at the end.
    """

    name = "chains"
    method = Method.PSEUDO_POLYNOMIAL
    running_time = "O(n^c Q_2 ... Q_K) for c chains and K sums, times the total length if there are due dates"
    source = "Agnetis, Mirchandani, Pacciarelli and Pacifici (2004); Ng, Cheng and Yuan (2006)"
    conditions = (
        "A minimum or a front of sum C, sum U and sum wU, within bounds on such sums, where each job counts by its"
        " completion or by one due date; other jobs may have deadlines or bounds on max criteria; fixed times."
    )
    handles = frozenset({Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if isinstance(roles := roles_of(task), str):
            return roles
        return "it does not handle tardiness" if roles.tardy else None

    def work(self, task: Task) -> float:
        roles = roles_of(task)
        assert isinstance(roles, Roles)
        loads = 1 + count_totals([task.times.base[job] for job in roles.stepped]) // 2
        chained = sum(map(len, roles.chains))
        nodes = math.prod(len(chain) + 1 for chain in roles.chains) * (1 + (len(task.ids) - chained) * loads)
        labels = len(task.ids) ** (len(sums_of(task)) - 1) if task.goal is Goal.FRONT else 1
        return to_float(_STEPS_PER_NODE * nodes * labels)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.single.chains_graph import ChainProduct
        from sched_cli.solvers.single.decision_graph import search_graph
        from sched_cli.solvers.single.whole_arrays import whole_tables

        if reason := deadline_fault(task):
            return infeasible(reason)
        roles, tables = roles_of(task), whole_tables(task, budget)
        assert isinstance(roles, Roles)
        return search_graph(ChainProduct(tables, roles, budget).graph(), tables, budget)
