"""The linear programs of the search for idle time, and its branches."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from heapq import heappop, heappush
from itertools import combinations, count, pairwise, permutations
from typing import NamedTuple

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Choices, Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.bounds.general import convex_hull
from sched_cli.solvers.support.findings import Progress
from sched_cli.solvers.support.linear.expressions import Linear, Point, constant, linear_sum
from sched_cli.solvers.support.linear.tableau import Tableau
from sched_cli.solvers.support.values import keeps_limits

_BYTES_PER_VARIABLE = 400


def search(task: Task, budget: Budget) -> Outcome:
    """The lowest bound first, and depth first among equals."""
    progress, serials = Progress(task, budget), count()
    queue: list[tuple[Number, int, _Node]] = []
    unreached: Number = INFINITY  # the least value of a solution that is only a limit of schedules

    def enqueue(nodes: Iterable[_Node]) -> None:
        for node in nodes:
            budget.check()
            budget.reserve(len(queue) * node.program.size * _BYTES_PER_VARIABLE)
            if node.program.solve(budget) and node.program.minimum < progress.value:
                heappush(queue, (node.program.minimum, -next(serials), node))

    with suppress(OutOfTime, MemoryError):
        enqueue(_Node(task, rejected) for rejected in _ways_to_reject(task))
        while queue and not progress.is_settled:
            bound, _, node = heappop(queue)
            progress.prove(min(bound, unreached))
            if bound >= progress.value:
                break
            if children := node.branches(point := node.program.point()):
                enqueue(children)
            elif (schedule := node.schedule(point)) is not None and keeps_limits(task, schedule):
                progress.offer(schedule)
            else:
                unreached = min(unreached, bound)
        if not queue:
            progress.prove(unreached)
    return progress.outcome()


def _ways_to_reject(task: Task) -> Iterator[frozenset[int]]:
    for size in range(len(task.rejection_prices) + 1):
        for rejected in map(frozenset, combinations(task.rejection_prices, size)):
            if all(after in rejected for before, after in task.precedence if before in rejected):
                yield rejected


class _Operation(NamedTuple):
    job: int
    choices: Choices
    start: Linear
    end: Linear
    leaves: Linear  # its machine
    setup: Linear


class _Curve(NamedTuple):
    """A value that follows from a time, which lies from `low` to `high`: a cost, or the working time until then.

    The program knows only a hull of the curve over that range, so the range is split until the point is on the curve.
    """

    time: Linear
    value: Linear
    shape: Cost
    is_cost: bool  # the value may be above the curve
    low: Number
    high: Number
    is_past_low: bool = False  # a step at the low end has been taken


class _Node:
    """Some decisions, and the program that they imply. Operations are known by their numbers."""

    def __init__(self, task: Task, rejected: frozenset[int]) -> None:
        self.task, self.rejected, self.program = task, rejected, Tableau()
        self.operations: list[_Operation] = []
        self.machine: dict[int, int] = {}
        self.lines: dict[int, tuple[int, ...]] = {}  # by machine: its first operations, under changeovers
        self.curves: list[_Curve] = []
        program, kept = self.program, [job for job in task.jobs if job not in rejected]
        self._completion = {job: program.variable() for job in kept}
        for job in kept:
            self._add_operations(job)
        program.minimise(linear_sum(map(self._value, task.merged_objectives)))
        for measure, value, _ in task.limits:
            program.at_most(self._value(measure), value)
        for job in kept:
            self._add_route(job)
        for number, operation in enumerate(self.operations):
            if len(operation.choices) == 1 or task.has_machine_for_each_job:
                self._assign(
                    number,
                    operation.job if operation.choices.keys() - {min(operation.choices)} else min(operation.choices),
                )

    def _add_operations(self, job: int) -> None:
        task, program = self.task, self.program
        starts = [program.variable() + task.release[job] for _ in task.operations[job]]
        for choices, start, following in zip(task.operations[job], starts, [*starts[1:], None]):
            end = start + min(choices.values())
            if Feature.RESUMING in task.features or len(set(choices.values())) > 1:
                end += program.variable()
            leaves = following if following and Feature.BLOCKING in task.features else end
            self.operations.append(
                _Operation(job, choices, start, end, leaves, program.variable() if task.changeovers else constant(0))
            )

    def _add_route(self, job: int) -> None:
        task, program, completion = self.task, self.program, self._completion[job]
        own = [operation for operation in self.operations if operation.job == job]
        program.at_most(
            completion, min(task.deadlines[job].time, task.horizon) if task.deadlines[job].time > -INFINITY else -1
        )
        for operation in own:
            program.at_most(operation.end, completion)
            for before in task.predecessors.get(job, ()):
                program.at_most(self._completion[before] + task.lags.get((before, job), 0), operation.start)
        if not task.is_open_shop:
            program.at_most(completion, own[-1].end)
            for earlier, later in pairwise(own):
                program.require(later.start - earlier.end, is_equation=Feature.NO_WAIT in task.features)

    def _value(self, measure: Measure) -> Linear:
        """An expression without negative coefficients that is at least the measure."""
        task, costs = self.task, {job: cost for job, cost in measure.costs.items() if job not in self.rejected}
        least = {job: cost.regular_part(task.start).at(task.start) for job, cost in costs.items()}
        level = self.program.variable() + max(least.values()) if costs and not measure.is_sum else None
        values = [level or self.program.variable() + least[job] for job in costs]
        for (job, cost), value in zip(costs.items(), values):
            self._add_curve(_Curve(self._completion[job], value, cost, True, task.start, task.horizon))
        setups = (operation.setup * measure.setup_prices.get(operation.job, 0) for operation in self.operations)
        return level or linear_sum([*values, *setups, *(measure.rejection_prices.get(job, 0) for job in self.rejected)])

    def _add_curve(self, curve: _Curve) -> None:
        time, value, shape, is_cost, low, high, is_past_low = curve
        self.curves.append(curve)
        self.program.at_most(low, time)
        self.program.at_most(time, high)
        for sign in (1,) if is_cost else (1, -1):
            first = shape.lines[bisect_right(shape.breaks, low)].at(low) if is_past_low else shape.at(low)
            for slope, intercept in convex_hull(shape.times(sign), (low, sign * first), high).lines:
                self.program.at_most(time * slope + intercept, value * sign)

    def _work_until(self, time: Linear, machine: int) -> Linear:
        """The machine's working time from the start."""
        task, lines, breaks, lost = self.task, [Line(1, 0)], list[Number](), self.task.start * 0
        for begin, end in task.calendars[machine].breaks_within(task.start, task.horizon) if task.calendars else ():
            lines += [Line(0, begin - lost), Line(1, -(lost := lost + end - begin))]
            breaks += [begin, end]
        if not breaks:
            return time
        shape = Cost(tuple(lines), tuple(breaks))
        work = self.program.variable() + shape.at(task.start)
        self._add_curve(_Curve(time, work, shape, False, task.start, task.horizon))
        return work

    def _assign(self, number: int, machine: int) -> None:
        self.machine[number] = machine
        _, choices, start, end, _, _ = self.operations[number]
        if Feature.RESUMING in self.task.features:
            start, end = self._work_until(start, machine), self._work_until(end, machine)
        self.program.equal(end, start + choices[machine])

    def _child(self, *orders: tuple[Linear | Number, Linear | Number]) -> "_Node":
        """A copy in which, of each pair of times, the first is not after the second."""
        child = copy(self)
        child.program, child.curves = self.program.copy(), self.curves[:]
        child.machine, child.lines = dict(self.machine), dict(self.lines)
        for earlier, later in orders:
            child.program.at_most(earlier, later)
        return child

    def branches(self, point: Point) -> list["_Node"]:
        """The ways to mend the first rule that the point breaks; none if it keeps them all."""
        rules = self._on_machines, self._on_overlaps, self._on_setups, self._on_breaks, self._on_resources
        return next(filter(None, (list(rule(point)) for rule in (*rules, self._on_curves, self._on_open_ends))), [])

    def _on_machines(self, _: Point) -> Iterator["_Node"]:
        for number in [number for number in range(len(self.operations)) if number not in self.machine][:1]:
            machines = list(self.operations[number].choices)
            for machine in machines[
                : len(set(self.machine.values())) + 1 if self.task.has_identical_machines else None
            ]:
                (child := self._child())._assign(number, machine)
                yield child

    def _on_overlaps(self, point: Point) -> Iterator["_Node"]:
        """Two operations overlap on a machine or in a job, or under prmu two jobs do not keep one order."""
        task, operations = self.task, self.operations
        clashes: dict[tuple[int, int], list[tuple[_Operation, _Operation]]] = {}
        for (one, first), (other, second) in combinations(enumerate(operations), 2):
            if self.machine[one] == self.machine[other] or (task.is_open_shop and first.job == second.job):
                key = (first.job, second.job) if Feature.PERMUTATION in task.features else (one, other)
                clashes.setdefault(key, []).append((first, second))
        worst: tuple[Number, Sequence[Sequence[tuple[Linear, Linear]]]] = 0, ()
        for pairs in clashes.values():
            ways = [(a.leaves, b.start) for a, b in pairs], [(b.leaves, a.start) for a, b in pairs]
            if (overlap := min(max((early - late).at(point) for early, late in way) for way in ways)) > worst[0]:
                worst = overlap, ways
        return (self._child(*way) for way in worst[1])

    def _on_setups(self, _: Point) -> Iterator["_Node"]:
        """Setups need not keep the triangle inequality, so each machine's order is fixed from its first operation."""
        task, operations = self.task, self.operations
        left = [number for number, machine in self.machine.items() if number not in self.lines.get(machine, ())]
        if not (task.changeovers and left):
            return
        machine = min(self.machine[number] for number in left)
        line, queue = self.lines.get(machine, ()), [number for number in left if self.machine[number] == machine]
        before = operations[line[-1]] if line else None
        for number in queue:
            own = operations[number]
            setup = task.changeovers.between(machine, before.job if before else None, own.job)
            child = self._child((setup, own.setup), *((own.leaves, operations[k].start) for k in queue if k != number))
            child.lines[machine], free = (*line, number), before.leaves if before else constant(task.start)
            if setup:
                child.program.at_most(child._work_until(free, machine) + setup, child._work_until(own.start, machine))
            yield child

    def _on_breaks(self, point: Point) -> Iterator["_Node"]:
        """An operation spans a break or, if it may pause, starts or ends in one."""
        for number, (_, _, start, end, _, _) in enumerate(self.operations if self.task.calendars else ()):
            for first, last in (
                [(start, start), (end, end)] if Feature.RESUMING in self.task.features else [(start, end)]
            ):
                calendar = self.task.calendars[self.machine[number]]
                for begin, until in calendar.breaks_within(first.at(point), last.at(point)):
                    yield from (self._child((last, begin)), self._child((until, first)))
                    return

    def _on_resources(self, point: Point) -> Iterator["_Node"]:
        """Of operations that together need too much, some two do not overlap."""
        for _, capacity, need in self.task.resources if Feature.RESOURCES in self.task.features else ():
            for time in (operation.start.at(point) for operation in self.operations):
                running = [own for own in self.operations if own.start.at(point) <= time < own.end.at(point)]
                running.sort(key=lambda own: -need[own.job])
                for size in range(2, len(running) + 1):
                    if sum(need[own.job] for own in running[:size]) > capacity:
                        yield from (self._child((a.end, b.start)) for a, b in permutations(running[:size], 2))
                        return

    def _on_curves(self, point: Point) -> Iterator["_Node"]:
        for index, curve in enumerate(self.curves):
            time, value, low = curve.time.at(point), curve.value.at(point), curve.low
            if value < curve.shape.at(time) or (value > curve.shape.at(time) and not curve.is_cost):
                inside = [
                    own
                    for own in curve.shape.breaks
                    if low < own < curve.high or (own == low and not curve.is_past_low)
                ]
                split = min(inside, key=lambda own: max(own - time, time - own))
                for part in curve._replace(high=split), curve._replace(low=split, is_past_low=True):
                    del (child := self._child()).curves[index]
                    child._add_curve(part)
                    yield child
                return

    def _on_open_ends(self, point: Point) -> Iterator["_Node"]:
        """In an open shop a job is complete when one of its operations ends, and no later."""
        for job, completion in self._completion.items():
            ends = [operation.end for operation in self.operations if operation.job == job]
            if completion.at(point) > max(end.at(point) for end in ends):
                yield from (self._child((completion, end)) for end in ends)
                return

    def schedule(self, point: Point) -> Schedule | None:
        """None if an operation ends just as a break does, or has to start just as one begins."""
        pieces, is_bound = [], not self.task.features.isdisjoint({Feature.NO_WAIT, Feature.BLOCKING})
        for number, operation in enumerate(self.operations):
            machine, start, end = self.machine[number], operation.start.at(point), operation.end.at(point)
            for begin, until in self.task.calendars[machine].breaks_within(start, end) if self.task.calendars else ():
                if until == end or (begin == start and is_bound):
                    return None
                start = until if begin == start else start
            pieces.append(Piece(operation.job, machine, start, end))
        return sorted(pieces, key=lambda piece: piece.start)
