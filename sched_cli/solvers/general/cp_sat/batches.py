"""Serial and parallel batches."""

from collections.abc import Collection

from ortools.sat.python.cp_model import CpSolver, IntervalVar, IntVar, LinearExpr, LinearExprT

from sched_cli.model.schedule import Piece, Schedule
from sched_cli.solvers.general.cp_sat.formulation import Placing
from sched_cli.solvers.support.grid import common_unit, most_units
from sched_cli.solvers.support.values import completion_times
from sched_cli.timing.timetables import batch_timetable


class Batching(Placing):
    """A batch is known by its leader, the first of its jobs when all are sorted longest first.

    So each way to form batches is stated once. A job's `start` is that of its batch, after the setup.
    """

    def _state_machines(self) -> None:
        super()._state_machines()
        assert self.task.batches is not None
        self._rules, model = self.task.batches, self.model
        self._order = sorted(self.task.jobs, key=lambda job: -self.task.times.base[job])
        self._size_unit = common_unit(self._rules.size)
        self._machine_number = [LinearExpr.weighted_sum(on, range(len(on))) for on in self.on]
        self._joins: dict[int, dict[int, IntVar]] = {}  # by leader and job; a leader joins itself
        self._stretch: dict[int, tuple[IntVar, IntVar, IntVar]] = {}  # by leader: begin, size and end, with the setup
        self._own_start = self.start
        if self._rules.item_availability:
            self._own_start = [self.new_time() for _ in self.task.jobs]
            self._state_one_at_a_time(self._own_start)
            for own_start, start in zip(self._own_start, self.start):
                model.add(own_start >= start)
        batches = [self._new_batch(leader, self._order[place + 1 :]) for place, leader in enumerate(self._order)]
        for intervals in zip(*batches):
            model.add_no_overlap(intervals)
        for job in self.task.jobs:
            model.add_exactly_one(joins[job] for joins in self._joins.values() if job in joins)
            model.add(self.end[job] >= self.start[job] + self._length(job))

    def _new_batch(self, leader: int, later: list[int]) -> list[IntervalVar]:
        """The batch on each machine."""
        self.budget.check()
        model, grid, (_, item_availability, kind, size, capacity) = self.model, self.grid, self._rules
        fellows = [
            j for j in later if kind[j] == kind[leader] and (capacity is None or size[j] + size[leader] <= capacity)
        ]
        self._joins[leader] = joins = {job: model.new_bool_var("") for job in (leader, *fellows)}
        self._stretch[leader] = begin, span, end = self.new_time(), self.new_time(), self.new_time()
        leads, setup = joins[leader], model.new_int_var(0, max(grid.setup[job] for job in joins), "")
        model.add_max_equality(
            setup, [grid.setup[j] * joins[j] for j in joins if j == leader or grid.setup[j] > grid.setup[leader]]
        )
        model.add(self.start[leader] == begin + setup).only_enforce_if(leads)
        model.add(begin + span + end == 0).only_enforce_if(~leads)
        if capacity is not None:
            sizes = [most_units(size[job], self._size_unit) for job in joins]
            room = most_units(capacity, self._size_unit)
            model.add(LinearExpr.weighted_sum(list(joins.values()), sizes) <= room * leads)
        for job, does_join in joins.items():
            model.add(self.end[job] <= end if item_availability else self.end[job] == end).only_enforce_if(does_join)
        for job in fellows:
            model.add_implication(joins[job], leads)
            model.add(self.start[job] == self.start[leader]).only_enforce_if(joins[job])
            if grid.machines > 1:
                model.add(self._machine_number[job] == self._machine_number[leader]).only_enforce_if(joins[job])
        intervals = []
        for machine, on in enumerate(self.on[leader]):
            is_there = model.new_bool_var("")
            model.add_min_equality(is_there, [leads, on])
            if not grid.are_identical:
                model.add(span == setup + self._processing(leader, machine)).only_enforce_if(is_there)
            intervals.append(model.new_optional_interval_var(begin, span, end, is_there, ""))
        if grid.are_identical:
            model.add(span == setup + self._processing(leader, 0))
        return intervals

    def _processing(self, leader: int, machine: int) -> LinearExpr | int:
        joins = self._joins[leader]
        lengths = {job: self.grid.length(job, machine) for job in joins}
        if self._rules.serial:
            return LinearExpr.weighted_sum(list(joins.values()), list(lengths.values()))
        terms = [lengths[job] * joins[job] for job in joins if job == leader or lengths[job] > lengths[leader]]
        if len(terms) == 1:
            return terms[0]
        longest = self.new_time()
        self.model.add_max_equality(longest, terms)
        return longest

    def _state_precedence(self, before: int, after: int) -> None:
        if not self._rules.item_availability:
            super()._state_precedence(before, after)
            return
        model, are_together = self.model, self.model.new_bool_var("")
        model.add(self.end[before] <= self._own_start[after])
        model.add(self.end[before] <= self.start[after]).only_enforce_if(~are_together)
        model.add(self.start[before] == self.start[after]).only_enforce_if(are_together)
        model.add(self._machine_number[before] == self._machine_number[after]).only_enforce_if(are_together)

    def state_loads(self, jobs: Collection[int], latest: LinearExprT) -> None:
        if len(jobs) == len(self.task.ids):
            spans = [span for _, span, _ in self._stretch.values()]
            self.model.add(LinearExpr.sum(spans) <= self.grid.machines * latest)

    def schedule(self, solver: CpSolver) -> Schedule:
        orders: list[list[list[int]]] = [[] for _ in range(self.grid.machines)]
        for leader in sorted(self._joins, key=lambda leader: [*map(solver.value, self._stretch[leader])]):
            batch = [job for job, joins in self._joins[leader].items() if solver.value(joins)]
            batch.sort(key=lambda job: (solver.value(self._own_start[job]), solver.value(self.end[job])))
            orders[self._machine(solver, leader)].append(batch)
        return batch_timetable(self.task, orders)

    def hint(self, schedule: Schedule) -> None:
        self._hint_machines(schedule)
        batches: dict[int | None, list[Piece]] = {}
        for piece in schedule:
            batches.setdefault(piece.batch, []).append(piece)
        completion, place = completion_times(self.task, schedule), {job: i for i, job in enumerate(self._order)}
        leader_of = {}
        for pieces in batches.values():
            leader, start = min((piece.job for piece in pieces), key=place.__getitem__), min(p.start for p in pieces)
            for piece in pieces:
                leader_of[piece.job] = leader
                self.model.add_hint(self.start[piece.job], self.grid.at(start))
                self.model.add_hint(self.end[piece.job], self.grid.at(completion[piece.job]))
        for leader, joins in self._joins.items():
            for job, does_join in joins.items():
                self.model.add_hint(does_join, leader_of[job] == leader)
