"""Jobs of equal length with release dates, on one machine or on identical ones."""

from bisect import bisect_left
from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush

from sched_cli.model.cost import FREE, Deadline
from sched_cli.model.numbers import INFINITY, Number, common_unit, divide, is_infinite, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible, optimal
from sched_cli.solvers.support.conditions.criteria import is_makespan, sole_objective, weights_of

_BYTES_PER_COST = 100
_STEPS_PER_COST = 100  # to work it out in Python
_BYTES_PER_NODE, _STEPS_PER_NODE = 300, 20_000  # of the cuts' network
_LARGEST_FLOW = 2**60

_Bend = tuple[Number, Number]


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


class ReleasedCuts(_ReleasedEqualJobs):
    """One job is always at least as urgent as another, so only the starts are in question."""

    name = "released-cuts"
    running_time = "O(n) minimum cuts among O(n^3) nodes"
    source = "Brucker and Kravchenko (2008); Dürr and Hurand (2011)"
    conditions = "Equal jobs with release dates on 1 or P machines; sum wC, sum T, or sum wT with agreeable weights."
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.RELEASES})

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        if task.limits or not (bends := _bends(task)):
            return "it needs a sum of completion times or of tardiness, and no bound"
        weights = [weight for _, weight in sorted(set(bends), key=_urgency)]
        if weights != sorted(weights, reverse=True):
            return "it needs weights that do not grow with the due dates"
        largest = max(1, divide(weights[0], common_unit(weights))) * _span_in_ticks(task)
        return None if largest < _LARGEST_FLOW else "its numbers have too many digits"

    def work(self, task: Task) -> float:
        return _STEPS_PER_NODE * self._nodes(task)

    def _nodes(self, task: Task) -> float:
        bends, jobs = set(_bends(task) or ()), len(task.ids)
        times = min(_span_in_ticks(task), len(set(task.release)) * jobs // task.useful_machines)
        return float((1 + len({weight for _, weight in bends})) * times + len(bends) * jobs)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.parallel.start_cuts import Priority, best_starts

        budget.reserve(_BYTES_PER_NODE * self._nodes(task))
        bends, slots, length = _bends(task), _earliest_schedule(task, budget), task.times.base[0]
        assert bends and slots
        last = _last_start(task)
        tick, unit, first = _tick(task), common_unit(weight for _, weight in bends), min(task.release)

        def in_ticks(time: Number, lead: Number = 0) -> int:
            return int((min(max(time, first + lead), last + lead) - first - lead) // tick)

        releases: dict[_Bend, list[int]] = {bend: [] for bend in sorted(set(bends), key=_urgency)}
        for bend, release in zip(bends, task.release):
            releases[bend].append(in_ticks(release))
        priorities = [Priority(in_ticks(due, length), int(w // unit), own) for (due, w), own in releases.items()]
        earliest = [in_ticks(slot.start) for slot in slots]
        starts = best_starts(priorities, earliest, int(length // tick), task.useful_machines, budget)
        return optimal(_by_urgency(task, bends, [simplify(first + start * tick) for start in starts]))


def _bends(task: Task) -> list[_Bend] | None:
    """By job: when its cost begins to rise, and how fast."""
    if not ((measure := sole_objective(task)) and measure.is_sum):
        return None
    costs = [measure.costs.get(job, FREE) for job in task.jobs]
    bends = [cost.as_tardiness() or (None if cost.breaks else (-INFINITY, cost.lines[0].slope)) for cost in costs]
    return None if None in bends else list(filter(None, bends))


def _urgency(bend: _Bend) -> tuple[Number, Number]:
    return bend[0], -bend[1]


def _tick(task: Task) -> Number:
    dates = [*task.release, *(due for due, _ in _bends(task) or () if not is_infinite(due))]
    return common_unit([task.times.base[0], *(date - dates[0] for date in dates)])


def _last_start(task: Task) -> Number:
    return max(task.release) + len(task.ids) // task.useful_machines * task.times.base[0]


def _span_in_ticks(task: Task) -> Number:
    return divide(_last_start(task) - min(task.release), _tick(task))


def _by_urgency(task: Task, bends: list[_Bend], starts: list[Number]) -> list[Piece]:
    coming, ready = sorted(task.jobs, key=task.release.__getitem__, reverse=True), list[tuple[_Bend, int]]()
    pieces = []
    for place, start in enumerate(starts):
        while coming and task.release[coming[-1]] <= start:
            heappush(ready, (_urgency(bends[coming[-1]]), coming.pop()))
        pieces.append(
            Piece(heappop(ready)[1], place % task.useful_machines, start, simplify(start + task.times.base[0]))
        )
    return pieces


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
