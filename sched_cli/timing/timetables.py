"""Whole schedules from orders. Everything starts as early as it can, which is best while no cost falls."""

from collections import deque
from collections.abc import Iterable, Sequence

from sched_cli.model.errors import InputError
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.timing.floor import Floor

Batch = Sequence[int]


def jobs_other_than(task: Task, jobs: Iterable[int]) -> list[int]:
    return sorted(set(task.jobs).difference(jobs))


def then_the_rest(task: Task, order: list[int]) -> list[int]:
    """An order of all jobs, from one of those that count."""
    return order + jobs_other_than(task, order)


def sequence_schedule(task: Task, order: Iterable[int]) -> list[Piece]:
    """For one machine without batching. The plainest tasks, which are the largest, take a shortcut."""
    if not task.features <= {Feature.DEADLINES}:
        return timetable(task, [order])
    pieces, time, lengths = [], task.start, task.times.base
    for job in order:
        end = time + lengths[job]
        pieces.append(Piece(job, 0, time, end))
        time = end
    return pieces


def timetable(task: Task, orders: Sequence[Iterable[int]]) -> list[Piece]:
    """From each machine's order of jobs, without batching."""
    return batch_timetable(task, [[(job,) for job in order] for order in orders])


def batch_timetable(task: Task, orders: Sequence[Iterable[Batch]]) -> list[Piece]:
    """From each machine's order of batches. Raises InputError if the orders and the precedence form a cycle."""
    floor = Floor(task)
    queues = {machine: deque(filter(None, batches)) for machine, batches in enumerate(orders)}
    # The machines take turns, since a job may wait for a predecessor on another.
    while queues:
        placed = len(floor.pieces)
        for machine, queue in queues.items():
            while queue and (not task.precedence or floor.is_ready(queue[0])):
                floor.place_batch(queue.popleft(), machine)
        queues = {machine: queue for machine, queue in queues.items() if queue}
        if queues and len(floor.pieces) == placed:
            raise InputError("these orders break the precedence: a job waits for one that comes after it")
    return floor.pieces


def shop_timetable(task: Task, order: Iterable[tuple[int, int]]) -> list[Piece]:
    """From pairs (job, step), in an order that keeps the routes and the precedence."""
    floor = Floor(task)
    for job, step in order:
        floor.place(job, step)
    return floor.pieces


def order_of(task: Task, schedule: Schedule) -> list[tuple[int, int]]:
    """The pair (job, step) of each piece, in a schedule that a Floor has made."""
    left, order = [dict(enumerate(own)) for own in task.operations], []
    for piece in schedule:
        step = next(step for step, choices in left[piece.job].items() if piece.machine in choices)
        del left[piece.job][step]
        order.append((piece.job, step))
    return order


def retimed(task: Task, schedule: Schedule) -> list[Piece]:
    """The same batches in the same orders, outside shops, from a schedule of the same jobs with other times."""
    orders: list[dict[int, list[int]]] = [{} for _ in range(task.machines)]
    for piece in sorted(schedule, key=lambda piece: piece[2:4]):
        orders[piece.machine].setdefault(piece.job if piece.batch is None else piece.batch, []).append(piece.job)
    return batch_timetable(task, [order.values() for order in orders])
