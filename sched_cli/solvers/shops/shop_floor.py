"""A shop's schedule in the making, one operation after another."""

from collections.abc import Iterable, Sequence
from copy import copy
from itertools import count

from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Task


class ShopFloor:
    """Each operation starts as soon as its job and its machine are done with those placed before it."""

    def __init__(self, task: Task) -> None:
        self.task, self.operations = task, task.routes
        self.pieces: list[Piece] = []
        self.machine_free = [task.start] * task.machines
        self.job_free = list(task.release)
        self.left = [tuple(range(len(own))) for own in self.operations]  # the operations not yet placed
        self.blockers = [0] * len(task.ids)  # the number of unfinished predecessors
        self.successors: list[list[int]] = [[] for _ in task.jobs]
        for before, after in task.precedence:
            self.successors[before].append(after)
            self.blockers[after] += 1

    def ready(self, job: int) -> Sequence[int]:
        """The job's operations that may be placed next."""
        if self.blockers[job]:
            return ()
        return self.left[job] if self.task.is_open_shop else self.left[job][:1]

    def start_of(self, job: int, operation: int) -> Number:
        return max(self.job_free[job], self.machine_free[self.operations[job][operation].machine])

    def place(self, job: int, operation: int) -> Number:
        """Returns when the operation ends."""
        (machine, length), start = self.operations[job][operation], self.start_of(job, operation)
        self.job_free[job] = self.machine_free[machine] = end = simplify(start + length)
        self.pieces.append(Piece(job, machine, start, end))
        self.left[job] = tuple(other for other in self.left[job] if other != operation)
        for after in () if self.left[job] else self.successors[job]:
            self.blockers[after] -= 1
            self.job_free[after] = max(self.job_free[after], end)
        return end

    def after(self, job: int, operation: int) -> "ShopFloor":
        """A copy with this operation placed."""
        other = copy(self)
        other.pieces, other.machine_free, other.job_free = self.pieces[:], self.machine_free[:], self.job_free[:]
        other.left, other.blockers = self.left[:], self.blockers[:]
        other.place(job, operation)
        return other


def shop_timetable(task: Task, order: Iterable[tuple[int, int]]) -> list[Piece]:
    """From pairs (job, operation), in an order that keeps the routes and the precedence."""
    floor = ShopFloor(task)
    for job, operation in order:
        floor.place(job, operation)
    return floor.pieces


def order_of(task: Task, schedule: Schedule) -> list[tuple[int, int]]:
    """The pair (job, operation) of each piece, in a schedule that a ShopFloor has made."""
    if task.is_open_shop:
        places = [{visit.machine: place for place, visit in enumerate(own)} for own in task.routes]
        return [(piece.job, places[piece.job][piece.machine]) for piece in schedule]
    steps = [count() for _ in task.jobs]
    return [(piece.job, next(steps[piece.job])) for piece in schedule]
