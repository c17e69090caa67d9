"""The variables of the CP-SAT model, and the way from a schedule to their values and back."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from heapq import heapreplace
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntervalVar, IntVar, LinearExpr

from sched_cli.model.numbers import Number, divide
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.cp_sat.encoding import KEEPS_TIMES, Encoding, encoding_of, has_open_ends
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.support.grid import RoundedGrid
from sched_cli.solvers.support.values import completion_times
from sched_cli.timing.floor import Floor
from sched_cli.timing.timetables import batch_timetable, order_of

Expression = LinearExpr | int


@dataclass(eq=False)
class Operation:
    job: int
    step: int
    start: IntVar
    lengths: Mapping[int, int]  # by each machine that may do it
    on: Mapping[int, IntVar]  # likewise: whether that machine does it; in a pool, machine 0 stands for all
    is_optional: bool  # on each of its machines
    paused_end: IntVar | None = None  # where it may pause for breaks
    blocks_until: IntVar | None = None
    turn: IntVar | None = None  # orders the operations of one instant, where that matters

    @property
    def length(self) -> Expression:
        if len(lengths := set(self.lengths.values())) == 1:
            return lengths.pop()
        return LinearExpr.weighted_sum(list(self.on.values()), list(self.lengths.values()))

    @cached_property
    def end(self) -> Expression:
        return self.start + self.length if self.paused_end is None else self.paused_end

    @property
    def leaves(self) -> Expression:
        """When its machine is free again."""
        return self.end if self.blocks_until is None else self.blocks_until

    @property
    def machine(self) -> LinearExpr:
        return LinearExpr.weighted_sum(list(self.on.values()), list(self.on))


Arcs = dict[tuple[Operation | None, Operation | None], IntVar]  # whether one follows the other; None is either end


class Stretch(NamedTuple):
    """The time for which a batch or a group holds a machine, with its setup."""

    begin: IntVar
    size: IntVar
    end: IntVar


class Formulation:
    """The schedules of a task, as variables in ticks. A job is ready by its `start` and complete at its `end`.

    Where it can, a solution only gives the order of things, and the schedule is built from that in exact times.
    """

    def __init__(self, grid: RoundedGrid, budget: Budget) -> None:
        self.grid, self.task, self.budget = grid, grid.task, budget
        self.model, self.encoding = CpModel(), encoding_of(grid.task)
        if self.encoding is Encoding.POOL and not (self.task.has_machine_for_each_job or _are_positive(grid)):
            self.encoding = Encoding.SEQUENCES  # CP-SAT lets a job of length 0 stand where the resource is full
        self.is_relaxation = not grid.is_upward  # it has a solution for every schedule, and no worse a one
        # An operation may then start at the very beginning of a break, or end at its very end.
        self.admits_limit_cases = self.is_relaxation and has_open_ends(self.task)
        self.is_exact = grid.is_exact and not self.admits_limit_cases  # no time and no cost is rounded
        self.largest = grid.machines * grid.horizon  # the size of the largest sum in the model
        self.start = list(map(self._new_job_time, grid.release))  # in a batch: the batch's, after its setup
        self.end = list(map(self._new_job_time, grid.release))
        self.is_accepted = {job: self.model.new_bool_var("") for job in self.task.rejection_prices}
        self.operations = [self._new_operations(job) for job in self.task.jobs]
        self.all_operations = [operation for own in self.operations for operation in own]
        # The constraints of each feature fill these in.
        self.joins: dict[int, dict[int, IntVar]] = {}  # by a batch's leader and a job; a leader joins itself
        self.batches: dict[int, Stretch] = {}  # by leader
        self.groups: dict[tuple[int, int], Stretch] = {}  # by machine and family
        self.arcs: dict[int, Arcs] = {}  # by machine
        self.setups: dict[int, dict[int, list[Expression]]] = defaultdict(dict)  # terms, by job and machine
        self.tour_length: Expression = 0

    @property
    def can_presolve(self) -> bool:
        return self.largest <= Parameters.largest_presolved

    @property
    def is_searchable(self) -> bool:
        return Feature.SHOP not in self.task.features or len(self.task.ids) <= Parameters.most_shop_jobs

    def new_time(self, earliest: int = 0) -> IntVar:
        return self.model.new_int_var(earliest, self.grid.horizon, "")

    def _new_job_time(self, earliest: int) -> IntVar:
        # CP-SAT follows its relaxation only if that has half of all variables, so a tour must have no unused ones.
        return self.model.new_constant(0) if self.encoding is Encoding.TOUR else self.new_time(earliest)

    def new_stretch(self) -> Stretch:
        return Stretch(self.new_time(), self.new_time(), self.new_time())

    def new_interval(self, start: IntVar, end: Expression, conditions: list[IntVar]) -> IntervalVar:
        """One whose size is not fixed. It is there if its condition holds, or if it has none."""
        size, last = self.new_time(), end if isinstance(end, IntVar) else self.new_time()
        if last is not end:
            self.model.add(last == end).only_enforce_if(conditions)
        return self.model.new_optional_interval_var(start, size, last, conditions[0] if conditions else True, "")

    def if_accepted(self, job: int) -> list[IntVar]:
        """The conditions for a constraint that rejection voids."""
        return [self.is_accepted[job]] if job in self.is_accepted else []

    def _new_operations(self, job: int) -> list[Operation]:
        self.budget.check()
        task, grid, model = self.task, self.grid, self.model
        starts_with_job = not task.is_open_shop and Feature.ITEM_AVAILABILITY not in task.features
        operations = []
        for step, lengths in enumerate(grid.operations[job]):
            if grid.are_identical and self.encoding is not Encoding.POOL:
                lengths = dict.fromkeys(range(grid.machines), lengths[0])
            start = self.start[job] if step == 0 and starts_with_job else self._new_job_time(grid.release[job])
            if len(lengths) > 1:
                on = {machine: model.new_bool_var("") for machine in lengths}
            else:
                on = dict.fromkeys(lengths, *self.if_accepted(job) or [model.new_constant(1)])
            operations.append(Operation(job, step, start, lengths, on, len(on) > 1 or job in self.is_accepted))
            if Feature.RESUMING in task.features:
                operations[-1].paused_end = self.new_time(grid.release[job])
            if step and Feature.BLOCKING in task.features:
                operations[-2].blocks_until = start
        return operations

    def schedule(self, solver: CpSolver) -> Schedule | None:
        """None if the solution is only a limit of schedules."""

        def turn(operation: Operation) -> tuple[int, ...]:
            tie = self._rank[operation.job] if operation.turn is None else solver.value(operation.turn)
            return solver.value(operation.start), solver.value(operation.leaves), tie

        if self.encoding is Encoding.TOUR:
            return self._tour_schedule(solver)
        accepted = (own for own in self.all_operations if all(map(solver.value, self.if_accepted(own.job))))
        operations = sorted(accepted, key=turn)
        machines = self._machines(solver, operations)
        if not self.task.features.isdisjoint(KEEPS_TIMES):
            return self._as_timed(solver, machines)
        if self.batches or self.task.group:
            return self._in_batches(solver, {operation.job: machine for operation, machine in machines.items()})
        floor = Floor(self.task)
        for operation, machine in machines.items():
            floor.place(operation.job, operation.step, machine)
        return floor.pieces

    def _tour_schedule(self, solver: CpSolver) -> Schedule:
        following = {before: after for (before, after), arc in self.arcs[0].items() if solver.value(arc)}
        floor, operation = Floor(self.task), following[None]
        while operation:
            floor.place_job(operation.job)
            operation = following[operation]
        return floor.pieces

    def _as_timed(self, solver: CpSolver, machines: dict[Operation, int]) -> Schedule | None:
        pieces = []
        for operation, machine in machines.items():
            start, end = (self.grid.time(solver.value(time)) for time in (operation.start, operation.end))
            pauses = self.task.calendars[machine].breaks_within(start, end) if self.admits_limit_cases else ()
            if any(begin == start or until == end for begin, until in pauses):
                return None
            pieces.append(Piece(operation.job, machine, start, end))
        return pieces

    def _in_batches(self, solver: CpSolver, machines: dict[int, int]) -> Schedule:
        """From each job's machine, with the jobs in the order of their starts."""
        place = {job: place for place, job in enumerate(machines)}
        batches = [[job] for job in place]
        if self.batches:
            leaders = sorted(self.batches, key=lambda leader: [*map(solver.value, self.batches[leader])])
            batches = [[job for job, joins in self.joins[leader].items() if solver.value(joins)] for leader in leaders]
        elif family := self.task.group:
            spans = {key: (solver.value(begin), solver.value(end), key) for key, (begin, _, end) in self.groups.items()}
            batches.sort(key=lambda batch: spans[machines[batch[0]], family[batch[0]]])
        orders: list[list[list[int]]] = [[] for _ in range(self.grid.machines)]
        for batch in filter(None, batches):
            orders[machines[batch[0]]].append(sorted(batch, key=place.__getitem__))
        return batch_timetable(self.task, orders)

    def _machines(self, solver: CpSolver, operations: list[Operation]) -> dict[Operation, int]:
        """For operations in the order of their starts. In a pool each takes the machine that is free first."""
        if self.encoding is not Encoding.POOL:
            return {operation: solver.value(operation.machine) for operation in operations}
        if self.task.has_machine_for_each_job:
            return {operation: operation.job for operation in operations}
        machines, free = {}, [(0, machine) for machine in range(self.grid.machines)]
        for operation in operations:
            machines[operation] = free[0][1]
            heapreplace(free, (solver.value(operation.end), free[0][1]))
        return machines

    @cached_property
    def _rank(self) -> dict[int, int]:
        """Each job's place in an order that keeps the precedence. It settles ties among jobs that take no time."""
        graph: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(self.task.jobs, ()))
        for before, after in self.task.precedence:
            graph.add(after, before)
        return {job: rank for rank, job in enumerate(graph.static_order())}

    def hint(self, schedule: Schedule) -> None:
        """Let the search begin at this schedule."""
        model, task = self.model, self.task
        model.proto.clear_solution_hint()
        steps = order_of(task, schedule) if Feature.SHOP in task.features else [(piece.job, 0) for piece in schedule]
        used = sorted({piece.machine for piece in schedule})
        lines: dict[int, list[Operation]] = defaultdict(list)
        for piece, (job, step) in zip(schedule, steps):
            operation = self.operations[job][step]
            chosen = used.index(piece.machine) if self.grid.are_identical else piece.machine
            lines[chosen].append(operation)
            if len(operation.on) > 1:
                for machine, on in operation.on.items():
                    model.add_hint(on, machine == chosen)
            if not self.batches:
                self._hint_time(operation.start, piece.start)
        accepted = {piece.job for piece in schedule}
        for job, is_accepted in self.is_accepted.items():
            model.add_hint(is_accepted, job in accepted)
        for job, time in enumerate(completion_times(task, schedule)):
            if job in accepted:
                self._hint_time(self.end[job], time)
        for machine, arcs in self.arcs.items():
            taken = set(pairwise([None, *lines[machine], None]))
            for pair, arc in arcs.items():
                model.add_hint(arc, pair in taken)
        if self.batches:
            self._hint_batches(schedule)

    def _hint_batches(self, schedule: Schedule) -> None:
        batches: dict[int | None, list[Piece]] = {}
        for piece in schedule:
            batches.setdefault(piece.batch, []).append(piece)
        place, leader_of = {leader: place for place, leader in enumerate(self.joins)}, {}
        for pieces in batches.values():
            leader = min((piece.job for piece in pieces), key=place.__getitem__)
            start = min(piece.start for piece in pieces)
            for piece in pieces:
                leader_of[piece.job] = leader
                self._hint_time(self.start[piece.job], start)
        for leader, joins in self.joins.items():
            for job, does_join in joins.items():
                self.model.add_hint(does_join, leader_of[job] == leader)

    def _hint_time(self, variable: IntVar, time: Number) -> None:
        self.model.add_hint(variable, round(divide(time - self.task.start, self.grid.tick)))


def _are_positive(grid: RoundedGrid) -> bool:
    return all(length for own in grid.visits for _, length in own)
