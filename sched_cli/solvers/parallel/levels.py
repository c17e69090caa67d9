"""Equal jobs under precedence, by a list in which the jobs with the longest way ahead come first."""

from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush

from sched_cli.model.numbers import simplify
from sched_cli.model.problem import Graph
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.series_parallel import has_shape
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.support.conditions.criteria import makespan_jobs, total_completion_jobs


class _ListOfEqualJobs(Solver):
    method = Method.POLYNOMIAL
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.PRECEDENCE})

    def misfit(self, task: Task) -> str | None:
        if task.times.base.count(task.times.base[0]) < len(task.ids) or not task.has_exact_times:
            return "it needs jobs of equal length"
        if len(makespan_jobs(task) or total_completion_jobs(task) or ()) < len(task.ids):
            return "it needs the makespan or the total completion time of all jobs, and no bound"
        return None


class Hu(_ListOfEqualJobs):
    """A job's level is the number of jobs on its longest way to the end."""

    name = "hu"
    running_time = "O(n log n)"
    source = "Hu (1961)"
    conditions = "Equal jobs on P machines: Cmax under an in-tree or an out-tree, or sum C under an out-tree."

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        graph = Graph("tree" if makespan_jobs(task) else "outtree")
        return (
            None if has_shape(graph, len(task.ids), task.precedence) else f"it needs precedence that is a {graph.name}"
        )

    def solve(self, task: Task, budget: Budget) -> Outcome:
        levels, successors = [0] * len(task.ids), _successors(task)
        for job in TopologicalSorter(dict(enumerate(successors))).static_order():
            levels[job] = 1 + max((levels[other] for other in successors[job]), default=0)
        return optimal(_list_schedule(task, levels))


class CoffmanGraham(_ListOfEqualJobs):
    """Labels count up from the end. The next goes to the job whose successors' labels, highest first, are least.

    As the bits of a number, the labels of all later jobs compare in the same way, whatever arcs are redundant.
    """

    name = "coffman-graham"
    running_time = "O(n^2)"
    source = "Coffman and Graham (1972)"
    conditions = "Equal jobs on two identical machines, under any precedence: Cmax or sum C."

    def misfit(self, task: Task) -> str | None:
        return super().misfit(task) or (None if task.machines == 2 else "it needs two machines")

    def solve(self, task: Task, budget: Budget) -> Outcome:
        budget.reserve(len(task.ids) ** 2 // 8)
        waits, labels, later = list(map(len, _successors(task))), [0] * len(task.ids), [0] * len(task.ids)
        ready = [(0, job) for job in task.jobs if not waits[job]]
        for label in task.jobs:
            budget.check()
            job = heappop(ready)[1]
            labels[job] = label
            for other in task.predecessors.get(job, ()):
                later[other] |= later[job] | 1 << label
                waits[other] -= 1
                if not waits[other]:
                    heappush(ready, (later[other], other))
        return optimal(_list_schedule(task, labels))


def _successors(task: Task) -> list[list[int]]:
    successors: list[list[int]] = [[] for _ in task.jobs]
    for before, after in task.precedence:
        successors[before].append(after)
    return successors


def _list_schedule(task: Task, priorities: list[int]) -> Schedule:
    successors, waits = _successors(task), [len(task.predecessors.get(job, ())) for job in task.jobs]
    ready, pieces, time = [(-priorities[job], job) for job in task.jobs if not waits[job]], list[Piece](), task.start
    heapify(ready)
    while ready:
        jobs, end = [heappop(ready)[1] for _ in ready[: task.machines]], simplify(time + task.duration(0))
        pieces += [Piece(job, machine, time, end) for machine, job in enumerate(jobs)]
        for other in (other for job in jobs for other in successors[job]):
            waits[other] -= 1
            if not waits[other]:
                heappush(ready, (-priorities[other], other))
        time = end
    return pieces
