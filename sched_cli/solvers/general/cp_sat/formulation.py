"""What the models of all machine environments share."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr, LinearExprT

from sched_cli.model.schedule import Schedule
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.grid import Grid


class Formulation(ABC):
    """The schedules of a task, as variables in ticks. A job is ready by its `start` and complete at its `end`.

    A solution only gives the order of things: the schedule is built from that, with no needless idle time.
    """

    def __init__(self, grid: Grid, budget: Budget) -> None:
        self.grid, self.task, self.budget = grid, grid.task, budget
        self.model = CpModel()
        self.start = [self.new_time(release) for release in grid.release]
        self.end = [self.new_time(release) for release in grid.release]
        for end, deadline in zip(self.end, grid.deadline):
            if deadline < grid.horizon:
                self.model.add(end <= deadline)
        self._state_machines()
        for before, after in self.task.precedence:
            self._state_precedence(before, after)

    @property
    def parameters(self) -> dict[str, Any]:
        """CP-SAT's, where others suit this model better than its defaults."""
        return {}

    @property
    def is_searchable(self) -> bool:
        """Whether CP-SAT should run at all. If not, the model only gives its bounds to the heuristics."""
        return True

    def new_time(self, earliest: int = 0) -> IntVar:
        return self.model.new_int_var(earliest, self.grid.horizon, "")

    @abstractmethod
    def schedule(self, solver: CpSolver) -> Schedule: ...

    @abstractmethod
    def hint(self, schedule: Schedule) -> None:
        """Let the search begin at this schedule."""

    @abstractmethod
    def state_loads(self, jobs: Collection[int], latest: LinearExprT) -> None:
        """Say, for the sake of stronger bounds, that the work of these jobs fits before the last of them ends."""

    @abstractmethod
    def _state_machines(self) -> None: ...

    def _state_precedence(self, before: int, after: int) -> None:
        self.model.add(self.end[before] <= self.start[after])

    @cached_property
    def _rank(self) -> dict[int, int]:
        """Each job's place in an order that keeps the precedence. It settles ties among jobs that take no time."""
        graph: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(self.task.jobs, ()))
        for before, after in self.task.precedence:
            graph.add(after, before)
        return {job: rank for rank, job in enumerate(graph.static_order())}


class Placing(Formulation):
    """Each job chooses a machine."""

    def _state_machines(self) -> None:
        machines = range(self.grid.machines)
        self.on: list[list[IntVar]] = []
        for _ in self.task.jobs:
            self.budget.check()
            self.on.append([self.model.new_bool_var("") for _ in machines])
            self.model.add_exactly_one(self.on[-1])

    def _length(self, job: int) -> LinearExpr | int:
        if self.grid.are_identical:
            return self.grid.length(job, 0)
        return LinearExpr.weighted_sum(self.on[job], [length for _, length in self.grid.visits[job]])

    def _state_one_at_a_time(self, starts: list[IntVar]) -> None:
        model, jobs = self.model, self.task.jobs
        for job in jobs:
            model.add(self.end[job] == starts[job] + self._length(job))
        for machine in range(self.grid.machines):
            self.budget.check()
            model.add_no_overlap(
                model.new_optional_fixed_size_interval_var(
                    starts[job], self.grid.length(job, machine), self.on[job][machine], ""
                )
                for job in jobs
            )

    def _machine(self, solver: CpSolver, job: int) -> int:
        return next(machine for machine, on in enumerate(self.on[job]) if solver.value(on))

    def _hint_machines(self, schedule: Schedule) -> None:
        used = sorted({piece.machine for piece in schedule})
        for piece in schedule:
            chosen = used.index(piece.machine) if self.grid.are_identical else piece.machine
            for machine, on in enumerate(self.on[piece.job]):
                self.model.add_hint(on, machine == chosen)
