"""Machines that run one job at a time."""

from collections.abc import Collection
from heapq import heapreplace

from ortools.sat.python.cp_model import CpSolver, IntervalVar, IntVar, LinearExpr, LinearExprT

from sched_cli.model.schedule import Schedule
from sched_cli.solvers.general.cp_sat.formulation import Formulation, Placing
from sched_cli.timing.timetables import timetable


class Pool(Formulation):
    """Identical machines as one resource, which spares the search their symmetry.

    CP-SAT lets a job of length 0 stand where the resource is full, so all lengths must be positive.
    """

    def _state_machines(self) -> None:
        model, intervals = self.model, []
        for job, (start, end) in enumerate(zip(self.start, self.end)):
            intervals.append(model.new_interval_var(start, self.grid.length(job, 0), end, ""))
        model.add_cumulative(intervals, [1] * len(intervals), self.grid.machines)

    def state_loads(self, jobs: Collection[int], latest: LinearExprT) -> None:
        self.model.add(self.grid.machines * latest >= sum(self.grid.length(job, 0) for job in jobs))

    def schedule(self, solver: CpSolver) -> Schedule:
        free = [(0, machine) for machine in range(self.grid.machines)]
        orders: list[list[int]] = [[] for _ in free]
        for job in sorted(self.task.jobs, key=lambda job: solver.value(self.start[job])):
            orders[free[0][1]].append(job)
            heapreplace(free, (solver.value(self.end[job]), free[0][1]))
        return timetable(self.task, orders)

    def hint(self, schedule: Schedule) -> None:
        _hint_times(self, schedule)


class Sequences(Placing):
    """On each machine, the jobs that choose it do not overlap."""

    def _state_machines(self) -> None:
        super()._state_machines()
        self._state_one_at_a_time(self.start)

    def state_loads(self, jobs: Collection[int], latest: LinearExprT) -> None:
        for machine in range(self.grid.machines):
            lengths = [self.grid.length(job, machine) for job in jobs]
            self.model.add(LinearExpr.weighted_sum([self.on[job][machine] for job in jobs], lengths) <= latest)

    def schedule(self, solver: CpSolver) -> Schedule:
        orders: list[list[int]] = [[] for _ in range(self.grid.machines)]
        for job in sorted(self.task.jobs, key=lambda job: self._turn(solver, job)):
            orders[self._machine(solver, job)].append(job)
        return timetable(self.task, orders)

    def hint(self, schedule: Schedule) -> None:
        self._hint_machines(schedule)
        _hint_times(self, schedule)

    def _turn(self, solver: CpSolver, job: int) -> tuple[int, ...]:
        return solver.value(self.start[job]), solver.value(self.end[job]), self._rank[job]


class Loads(Sequences):
    """For the makespan alone the order on a machine does not matter, so `state_loads` says all there is to say."""

    def _state_machines(self) -> None:
        Placing._state_machines(self)


class Groups(Sequences):
    """Group technology: on each machine a family has one stretch, which holds its setup and then its jobs."""

    def _state_machines(self) -> None:
        super()._state_machines()
        self._family = self.task.group or ()
        members: dict[int, list[int]] = {}
        for job, family in enumerate(self._family):
            members.setdefault(family, []).append(job)
        self._stretch: dict[tuple[int, int], tuple[IntVar, IntVar]] = {}
        for machine in range(self.grid.machines):
            self.model.add_no_overlap(self._new_stretch(machine, family, jobs) for family, jobs in members.items())

    def _new_stretch(self, machine: int, family: int, jobs: list[int]) -> IntervalVar:
        self.budget.check()
        model, setup = self.model, self.grid.setup[jobs[0]]
        begin, size, end, is_there = self.new_time(), self.new_time(), self.new_time(), model.new_bool_var("")
        on = [self.on[job][machine] for job in jobs]
        model.add_max_equality(is_there, on)
        model.add(size >= setup * is_there + LinearExpr.weighted_sum(on, [self.grid.length(j, machine) for j in jobs]))
        for job, is_on in zip(jobs, on):
            model.add(self.start[job] >= begin + setup).only_enforce_if(is_on)
            model.add(self.end[job] <= end).only_enforce_if(is_on)
        self._stretch[machine, family] = begin, end
        return model.new_optional_interval_var(begin, size, end, is_there, "")

    def _turn(self, solver: CpSolver, job: int) -> tuple[int, ...]:
        stretch = self._stretch[self._machine(solver, job), self._family[job]]
        return *map(solver.value, stretch), self._family[job], *super()._turn(solver, job)


def _hint_times(formulation: Formulation, schedule: Schedule) -> None:
    for piece in schedule:
        formulation.model.add_hint(formulation.start[piece.job], formulation.grid.at(piece.start))
        formulation.model.add_hint(formulation.end[piece.job], formulation.grid.at(piece.end))
