"""Flow, job and open shops."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from ortools.sat.python.cp_model import CpSolver, IntervalVar, IntVar, LinearExprT

from sched_cli.model.schedule import Schedule
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.timing.timetables import order_of, shop_timetable

_MOST_JOBS_FOR_STRONG_PROPAGATION = 15
_MOST_JOBS_TO_SEARCH = 1_000


class Shop(Formulation):
    """An interval for each operation. Those of a machine, and those of a job, do not overlap."""

    @property
    def parameters(self) -> dict[str, Any]:
        # The linear relaxation of a shop is too weak to be worth its time.
        is_small = len(self.task.ids) <= _MOST_JOBS_FOR_STRONG_PROPAGATION
        return {"linearization_level": 0, "use_strong_propagation_in_disjunctive": is_small}

    @property
    def is_searchable(self) -> bool:
        # With more jobs one propagation can take minutes and gigabytes, and heeds no limit.
        return len(self.task.ids) <= _MOST_JOBS_TO_SEARCH

    def _state_machines(self) -> None:
        model = self.model
        self._starts: list[list[IntVar]] = []  # by job and operation
        by_machine: dict[int, list[IntervalVar]] = {}
        for job, visits in enumerate(self.grid.visits):
            self.budget.check()
            starts = [self.new_time(self.grid.release[job]) for _ in visits]
            ends = [start + length for start, (_, length) in zip(starts, visits)]
            intervals = [model.new_fixed_size_interval_var(start, visit[1], "") for start, visit in zip(starts, visits)]
            for interval, (machine, _) in zip(intervals, visits):
                by_machine.setdefault(machine, []).append(interval)
            if self.task.is_open_shop:
                model.add_no_overlap(intervals)
                model.add_min_equality(self.start[job], starts)
                model.add_max_equality(self.end[job], ends)
                model.add(self.end[job] >= self.grid.release[job] + sum(length for _, length in visits))
            else:
                model.add(self.start[job] == starts[0])
                model.add(self.end[job] == ends[-1])
                for end, start in zip(ends, starts[1:]):
                    model.add(end <= start)
            self._starts.append(starts)
        for intervals in by_machine.values():
            model.add_no_overlap(intervals)

    def state_loads(self, jobs: Collection[int], latest: LinearExprT) -> None:
        loads: Counter[int] = Counter()
        for job in jobs:
            for machine, length in self.grid.visits[job]:
                loads[machine] += length
        self.model.add(latest >= max(loads.values()))

    def schedule(self, solver: CpSolver) -> Schedule:
        turns = [
            (solver.value(start), length, self._rank[job], operation, job)
            for job, visits in enumerate(self.grid.visits)
            for operation, (start, (_, length)) in enumerate(zip(self._starts[job], visits))
        ]
        return shop_timetable(self.task, [(job, operation) for *_, operation, job in sorted(turns)])

    def hint(self, schedule: Schedule) -> None:
        for piece, (job, operation) in zip(schedule, order_of(self.task, schedule)):
            self.model.add_hint(self._starts[job][operation], self.grid.at(piece.start))
