"""Jobs of equal length with release dates, on one machine or on identical ones."""

from bisect import bisect_left
from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush

from sched_cli.model.cost import FREE, Deadline
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible, optimal
from sched_cli.solvers.support.conditions.criteria import is_makespan, sole_objective, weights_of

_BYTES_PER_COST = 100
_STEPS_PER_COST = 100  # to work it out in Python


class _ReleasedEqualJobs(Solver):
    method = Method.POLYNOMIAL
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.RELEASES, Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        lengths = task.times.base
        if lengths.count(lengths[0]) < len(lengths) or not (lengths[0] and task.has_exact_times):
            return "it needs jobs of equal length"
        return "it takes no bound on a sum" if task.sum_limits else None

    def sweeps_in_polynomial_steps(self, front: Task) -> bool:
        # A job ends at one of n^2 times, so a maximum has at most n^3 values.
        return sum(measure.is_sum for measure in front.objectives) <= 1


class Barriers(_ReleasedEqualJobs):
    """Each of its starts, in order, is the earliest that any schedule within the deadlines has."""

    name = "barriers"
    running_time = "O(n^3 log n), and mostly far less"
    source = "Simons (1978, 1983)"
    conditions = (
        "Equal jobs with release dates on 1 or P machines, on one also with precedence; "
        "feasibility, Cmax or sum C of all jobs, under bounds on maxima."
    )
    handles = _ReleasedEqualJobs.handles | {Feature.PRECEDENCE}

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        if task.precedence and task.machines > 1:
            return "it takes precedence only on one machine"
        if (measure := sole_objective(task)) and len(measure.costs) == len(task.ids):
            weights = (weights_of(measure) or {}) if measure.is_sum else {}
            if is_makespan(measure) or (len(weights) == len(task.ids) and len(set(weights.values())) == 1):
                return None
        return None if task.goal is Goal.FEASIBILITY else "it needs Cmax or sum C of all jobs, or no objective"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        return optimal(pieces) if (pieces := _earliest_schedule(task, budget)) else infeasible()


class ReleasedAssignment(_ReleasedEqualJobs):
    """All jobs then start in step, so some best schedule never waits, and has the starts of the earliest one."""

    name = "released-assignment"
    running_time = "O(n^3)"
    source = "Lawler (1964)"
    conditions = "Equal jobs on 1 or P machines, released whole job lengths apart; any sum, under bounds on maxima."

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        if any((time - task.release[0]) % task.times.base[0] for time in task.release):
            return "it needs release dates that are whole job lengths apart"
        measure = sole_objective(task)
        return None if measure and measure.is_sum else "it needs a sum as the objective"

    def work(self, task: Task) -> float:
        return len(task.ids) ** 2 * (len(task.ids) + _STEPS_PER_COST)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.support.hungarian import assign

        if not (slots := _earliest_schedule(task, budget)):
            return infeasible()
        budget.reserve(_BYTES_PER_COST * len(slots) ** 2)
        costs = [task.merged_objectives[0].costs.get(job, FREE) for job in task.jobs]
        barred, rows = 1 + sum(cost.at(slots[-1].end) - cost.at(slots[0].end) for cost in costs), []
        for cost, release, deadline in zip(costs, task.release, task.deadlines):
            budget.check()
            least, own = cost.at(slots[0].end), (slot for slot in slots if deadline.admits(slot.end))
            rows.append([barred if slot.start < release else cost.at(slot.end) - least for slot in own])
        return optimal([slot._replace(job=job) for slot, (job,) in zip(slots, assign(rows, budget, stacks=False))])


def _earliest_schedule(task: Task, budget: Budget) -> list[Piece] | None:
    """Earliest deadline first, in order of the starts. A late job moves a less urgent one out of an earlier place.

    The jobs after that place must all go before it, so the place cannot start until one of them is released.
    """
    release, deadlines = _windows(task)
    length, machines, pieces = task.times.base[0], task.useful_machines, list[Piece]()
    arrivals = sorted(task.jobs, key=release.__getitem__)
    barriers, ready, arrived = [task.start] * len(arrivals), list[tuple[Deadline, int]](), 0
    while (place := len(pieces)) < len(arrivals):
        free = pieces[-machines].end if place >= machines else task.start
        start = max(barriers[place], free, pieces[-1].start if pieces else free)
        start = start if ready else max(start, release[arrivals[arrived]])
        while arrived < len(arrivals) and release[job := arrivals[arrived]] <= start:
            heappush(ready, (deadlines[job], job))
            arrived += 1
        deadline, job = heappop(ready)
        pieces.append(Piece(job, place % machines, start, simplify(start + length)))
        if deadline.admits(pieces[-1].end):
            continue
        budget.check()
        while place >= 0 and deadlines[pieces[place].job] <= deadline:
            place -= 1
        if place < 0:
            return None
        barriers[place] = min(release[piece.job] for piece in pieces[place + 1 :])
        arrived = bisect_left(arrivals, barriers[place], key=release.__getitem__)
        del pieces[place:]
        placed = {piece.job for piece in pieces}
        heapify(ready := [(deadlines[job], job) for job in arrivals[:arrived] if job not in placed])
    return pieces


def _windows(task: Task) -> tuple[list[Number], list[Deadline]]:
    """Narrowed so that a predecessor is both released and due first, which keeps the precedence on one machine."""
    release, deadlines, length = list(task.release), list(task.deadlines), task.times.base[0]
    if task.precedence:
        order = list(TopologicalSorter(task.predecessors).static_order())
        last = Deadline(max(release) + len(release) * length)  # no job ends later, and finite deadlines can differ
        deadlines = [min(deadline, last) for deadline in deadlines]
        for job in order:
            release[job] = max([release[job], *(release[other] + length for other in task.predecessors.get(job, ()))])
        for job in reversed(order):
            for other in task.predecessors.get(job, ()):
                deadlines[other] = min(deadlines[other], deadlines[job]._replace(time=deadlines[job].time - length))
    return release, deadlines
