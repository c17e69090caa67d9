"""The variables of the CP-SAT model, and the way from a schedule to their values and back."""

from collections.abc import Mapping
from enum import Enum, auto
from functools import cached_property
from graphlib import TopologicalSorter
from heapq import heapreplace
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from sched_cli.model.numbers import Number, divide
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.support.conditions.criteria import makespan_jobs
from sched_cli.solvers.support.grid import RoundedGrid
from sched_cli.solvers.support.values import completion_times
from sched_cli.timing.floor import Floor
from sched_cli.timing.timetables import batch_timetable, order_of

Expression = LinearExpr | int

_POOL_FEATURES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}
_LOAD_FEATURES = {Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.ELIGIBILITY}


class Encoding(Enum):
    """How operations share the machines."""

    SEQUENCES = auto()  # each chooses a machine and a time; this holds for every task
    POOL = auto()  # identical machines are one resource, which spares the search their symmetry
    LOADS = auto()  # for the makespan alone the order on a machine does not matter, so there are no times


class Operation(NamedTuple):
    job: int
    step: int
    start: IntVar
    lengths: Mapping[int, int]  # by each machine that may do it
    on: Mapping[int, IntVar]  # likewise: whether that machine does it; in a pool, machine 0 stands for all

    @property
    def length(self) -> Expression:
        if len(lengths := set(self.lengths.values())) == 1:
            return lengths.pop()
        return LinearExpr.weighted_sum(list(self.on.values()), list(self.lengths.values()))

    @property
    def end(self) -> Expression:
        return self.start + self.length

    @property
    def machine(self) -> LinearExpr:
        return LinearExpr.weighted_sum(list(self.on.values()), list(self.on))


class Stretch(NamedTuple):
    """The time for which a batch or a group holds a machine, with its setup."""

    begin: IntVar
    size: IntVar
    end: IntVar


class Formulation:
    """The schedules of a task, as variables in ticks. A job is ready by its `start` and complete at its `end`.

    A solution only gives the order of things: the schedule is built from that, in the task's exact times.
    """

    def __init__(self, grid: RoundedGrid, budget: Budget) -> None:
        self.grid, self.task, self.budget = grid, grid.task, budget
        self.model, self.encoding = CpModel(), _encoding(grid)
        self.is_exact = grid.is_exact  # no time and no cost is rounded
        self.is_relaxation = not grid.is_upward  # it has a solution for every schedule, and no worse a one
        self.largest = grid.machines * grid.horizon  # the size of the largest sum in the model
        self.start = [self.new_time(release) for release in grid.release]  # in a batch: the batch's, after its setup
        self.end = [self.new_time(release) for release in grid.release]
        self.operations = [self._new_operations(job) for job in self.task.jobs]
        self.all_operations = [operation for own in self.operations for operation in own]
        # The constraints of batches and groups fill these in.
        self.joins: dict[int, dict[int, IntVar]] = {}  # by a batch's leader and a job; a leader joins itself
        self.batches: dict[int, Stretch] = {}  # by leader
        self.groups: dict[tuple[int, int], Stretch] = {}  # by machine and family

    @property
    def can_presolve(self) -> bool:
        return self.largest <= Parameters.largest_presolved

    @property
    def is_searchable(self) -> bool:
        return Feature.SHOP not in self.task.features or len(self.task.ids) <= Parameters.most_shop_jobs

    def new_time(self, earliest: int = 0) -> IntVar:
        return self.model.new_int_var(earliest, self.grid.horizon, "")

    def new_stretch(self) -> Stretch:
        return Stretch(self.new_time(), self.new_time(), self.new_time())

    def _new_operations(self, job: int) -> list[Operation]:
        self.budget.check()
        task, grid, model = self.task, self.grid, self.model
        starts_with_job = not task.is_open_shop and Feature.ITEM_AVAILABILITY not in task.features
        operations = []
        for step, lengths in enumerate(grid.operations[job]):
            if grid.are_identical and self.encoding is not Encoding.POOL:
                lengths = dict.fromkeys(range(grid.machines), lengths[0])
            start = self.start[job] if step == 0 and starts_with_job else self.new_time(grid.release[job])
            on = {machine: model.new_bool_var("") if len(lengths) > 1 else model.new_constant(1) for machine in lengths}
            operations.append(Operation(job, step, start, lengths, on))
        return operations

    def schedule(self, solver: CpSolver) -> Schedule:
        def turn(operation: Operation) -> tuple[int, ...]:
            return solver.value(operation.start), solver.value(operation.length), self._rank[operation.job]

        operations = sorted(self.all_operations, key=turn)
        if Feature.SHOP in self.task.features:
            floor = Floor(self.task)
            for operation in operations:
                floor.place(operation.job, operation.step, solver.value(operation.machine))
            return floor.pieces
        machines = self._machines(solver, operations)
        place = {operation.job: place for place, operation in enumerate(operations)}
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

    def _machines(self, solver: CpSolver, operations: list[Operation]) -> dict[int, int]:
        """By job, from operations in the order of their starts. In a pool each takes the machine that is free first."""
        if self.encoding is not Encoding.POOL:
            return {operation.job: solver.value(operation.machine) for operation in operations}
        machines, free = {}, [(0, machine) for machine in range(self.grid.machines)]
        for operation in operations:
            machines[operation.job] = free[0][1]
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
        for piece, (job, step) in zip(schedule, steps):
            operation = self.operations[job][step]
            chosen = used.index(piece.machine) if self.grid.are_identical else piece.machine
            if len(operation.on) > 1:
                for machine, on in operation.on.items():
                    model.add_hint(on, machine == chosen)
            if not self.batches:
                self._hint_time(operation.start, piece.start)
        for end, time in zip(self.end, completion_times(task, schedule)):
            self._hint_time(end, time)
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


def _encoding(grid: RoundedGrid) -> Encoding:
    task = grid.task
    if task.batches or task.group is not None:
        return Encoding.SEQUENCES
    if task.features <= _LOAD_FEATURES and len(makespan_jobs(task) or ()) == len(task.ids):
        return Encoding.LOADS
    is_pool = task.features <= _POOL_FEATURES and grid.are_identical and grid.machines > 1
    # CP-SAT lets a job of length 0 stand where the resource is full.
    return Encoding.POOL if is_pool and all(grid.length(job, 0) for job in task.jobs) else Encoding.SEQUENCES
