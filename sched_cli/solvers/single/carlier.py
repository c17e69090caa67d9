"""Carlier's (1982) branch and bound for maxima with release dates and precedence: O(n log n) for each node."""

from collections.abc import Generator
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from typing import NamedTuple

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver, infeasible, optimal
from sched_cli.solvers.reductions.bisection import Bisection
from sched_cli.solvers.support.bounds.maxima import preemptive_lateness
from sched_cli.solvers.support.grid import Grid
from sched_cli.timing.timetables import sequence_schedule

_USUAL_STEPS_PER_PAIR = 5_000  # of jobs


class Carlier(Solver):
    """Limits on maxima are deadlines, and a minimum is found by bisection, so the search only has deadlines to meet.

    Run the most urgent released job whenever the machine is free. If one ends late, a less urgent job has held up a run
    of jobs that ends with it. That job cannot stay inside the run, so it goes either before all of it or after. A
    failure names the jobs that caused it, and the search backs up past every choice that moved none of them.
    """

    name = "carlier"
    method = Method.EXPONENTIAL
    running_time = "O(n log n) for each node; exponential in the worst case"
    source = "Carlier (1982)"
    conditions = (
        "One machine with fixed times, release dates, deadlines and precedence; maxima as objective and bounds."
    )
    handles = frozenset({Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE})
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY) or len(task.objectives) > 1:
            return "it takes one objective at most"
        if task.sum_limits or any(measure.is_sum for measure in task.objectives):
            return "it takes only maxima"
        return None if task.has_exact_times else NEEDS_EXACT_TIMES

    def work(self, task: Task) -> float:
        return _USUAL_STEPS_PER_PAIR * len(task.ids) ** 2

    def solve(self, task: Task, budget: Budget) -> Outcome:
        search = _Search(task)
        if task.goal is Goal.FEASIBILITY:
            return search.meet_deadlines(task, budget)
        return Bisection(task).run(search.meet_deadlines, budget)


class _Windows(NamedTuple):
    release: list[int]
    deadline: list[int]


# A node yields its children's windows, is sent a conflict for each, and returns its own: jobs that cannot all fit.
_Node = Generator[_Windows, set[int], set[int]]


class _Search:
    """Times are whole ticks. Jobs are numbered so that precedence only points forwards."""

    def __init__(self, task: Task) -> None:
        graph: dict[int, list[int]] = {job: [] for job in task.jobs}
        for before, after in task.precedence:
            graph[after].append(before)
        self.jobs = list(TopologicalSorter(graph).static_order())
        number = {job: place for place, job in enumerate(self.jobs)}
        self.arcs = sorted((number[before], number[after]) for before, after in task.precedence)
        self.linked = {job for arc in self.arcs for job in arc}  # their windows depend on one another's
        self.grid = Grid(task)
        self.length = [self.grid.length(job, 0) for job in self.jobs]
        self.release = [self.grid.release[job] for job in self.jobs]

    def meet_deadlines(self, task: Task, budget: Budget) -> Outcome:
        windows = _Windows(self.release.copy(), [self.grid.last_tick(task.deadlines[job]) for job in self.jobs])
        stack: list[_Node] = []
        while not budget.expired():
            self._propagate_precedence(windows)
            if conflict := self._overload(windows):
                if (sibling := self._backjump(stack, conflict)) is None:
                    return infeasible()
                windows = sibling
                continue
            order, is_on_time = self._schrage_order(windows)
            if is_on_time:
                return optimal(sequence_schedule(task, [self.jobs[job] for job in order]))
            stack.append(self._branches(windows, order))
            windows = next(stack[-1])
        return Outcome()

    def _backjump(self, stack: list[_Node], conflict: set[int]) -> _Windows | None:
        """Hand the conflict up until a node has another child to try; None if none has."""
        while stack:
            try:
                return stack[-1].send(conflict | self.linked if conflict & self.linked else conflict)
            except StopIteration as done:
                conflict = done.value
                stack.pop()
        return None

    def _overload(self, windows: _Windows) -> set[int]:
        """Jobs that do not fit between their first release and their last deadline; none if preemption would do."""
        release, deadline = windows
        lateness, due = preemptive_lateness(release, self.length, deadline)
        jobs, work = set(), 0
        for job in sorted(range(len(release)), key=release.__getitem__, reverse=True) if lateness > 0 else ():
            if deadline[job] <= due:
                jobs.add(job)
                work += self.length[job]
                if release[job] + work > due:
                    break
        return jobs

    def _propagate_precedence(self, windows: _Windows) -> None:
        release, deadline = windows
        for before, after in self.arcs:
            release[after] = max(release[after], release[before] + self.length[before])
        for before, after in reversed(self.arcs):
            deadline[before] = min(deadline[before], deadline[after] - self.length[after])

    def _schrage_order(self, windows: _Windows) -> tuple[list[int], bool]:
        """Schrage's order, up to its latest job if any is late, and whether none is."""
        release, deadline = windows
        waiting = sorted(range(len(release)), key=release.__getitem__, reverse=True)
        released: list[tuple[int, int]] = []
        order, time, worst, count = [], 0, 0, len(release)
        while waiting or released:
            if not released:
                time = max(time, release[waiting[-1]])
            while waiting and release[waiting[-1]] <= time:
                heappush(released, (deadline[waiting[-1]], waiting.pop()))
            due, job = heappop(released)
            order.append(job)
            time += self.length[job]
            if time - due > worst:
                worst, count = time - due, len(order)
        return order[:count], not worst

    def _branches(self, windows: _Windows, order: list[int]) -> _Node:
        """As the jobs would fit with preemption, some job since the last idle time is less urgent than the last one."""
        (release, deadline), length = windows, self.length
        due, run = deadline[order[-1]], set()
        while deadline[order[-1]] <= due:
            run.add(order.pop())
        blocker = order[-1]
        begin, work = min(release[job] for job in run), sum(length[job] for job in run)
        # Other jobs that are too long to fit inside the run may have only one side of it left.
        moved = set()
        for job, own in enumerate(length):
            if begin + work + own > due and job not in run:
                if release[job] + own + work > due and release[job] < begin + work:
                    release[job] = begin + work
                    moved.add(job)
                elif begin + work + own > deadline[job] > due - work:
                    deadline[job] = due - work
                    moved.add(job)
        after, before = _Windows(release.copy(), deadline.copy()), windows
        after.release[blocker] = max(release[blocker], begin + work)
        before.deadline[blocker] = min(deadline[blocker], due - work)
        conflict = yield after
        if blocker in conflict:
            other = yield before
            conflict = conflict | other | run if blocker in other else other
        return conflict | run if conflict & moved else conflict
