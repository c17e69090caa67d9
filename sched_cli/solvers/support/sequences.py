"""From the order of jobs to their times. Every job starts as early as it can, which no criterion can regret."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from sched_cli.model.errors import InputError
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Feature, Task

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
    board = _Board(task)
    running = [board.run(machine, batches) for machine, batches in enumerate(orders)]
    while running:
        placed = len(board.pieces)
        running = [machine for machine in running if next(machine, False)]
        if running and len(board.pieces) == placed:
            raise InputError("these orders break the precedence: a job waits for one that comes after it")
    return board.pieces


class _Board:
    """The schedule so far. Machines take turns on it, since a job may wait for a predecessor on another."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.pieces: list[Piece] = []
        self.completion: dict[int, Number] = {}
        self.batch_numbers = count()
        self.predecessors: dict[int, list[int]] = {}
        for before, after in task.precedence:
            self.predecessors.setdefault(after, []).append(before)

    def run(self, machine: int, batches: Iterable[Batch]) -> Iterator[bool]:
        """Place the machine's batches, and yield whenever one must wait for another machine."""
        task, completion = self.task, self.completion
        time, group = task.start, None
        earlier: Number = 0  # S in a formula
        for position, batch in enumerate(filter(None, batches), 1):
            first = batch[0]
            if task.batches:
                time = simplify(time + max([task.setup_time(job) for job in batch]))
            elif task.group is not None and task.group[first] != group:
                time, group = simplify(time + task.setup_time(first, time)), task.group[first]
            time = max(time, *[task.release[job] for job in batch])
            if self.predecessors:
                for before in {before for job in batch for before in self.predecessors.get(job, ())} - set(batch):
                    while before not in completion:
                        yield True
                    time = max(time, completion[before])
            if task.batches:
                time = self._place_batch(machine, batch, time)
                continue
            begin, time = time, self._end(first, machine, time, position, earlier)
            self.pieces.append(Piece(first, machine, begin, time))
            completion[first] = time
            earlier += task.times.base[first]

    def _end(self, job: int, machine: int, time: Number, position: int = 1, earlier: Number = 0) -> Number:
        task, rate = self.task, self.task.times.rate[job]
        if not rate:
            return simplify(time + task.duration(job, machine, time, position, earlier))
        # Deterioration gives times thousands of digits, and this way no two such numbers are added.
        return simplify(time * (1 + divide(rate, task.speeds[machine])) + task.duration(job, machine))

    def _place_batch(self, machine: int, batch: Batch, time: Number) -> Number:
        task, number = self.task, next(self.batch_numbers)
        assert task.batches is not None
        if task.batches.serial:
            for job in batch:
                begin, time = time, self._end(job, machine, time)
                self.pieces.append(Piece(job, machine, begin, time, number))
                self.completion[job] = time
        else:
            begin, time = time, max([self._end(job, machine, time) for job in batch])
            self.pieces += [Piece(job, machine, begin, time, number) for job in batch]
        if self.predecessors and not task.batches.item_availability:
            self.completion.update(dict.fromkeys(batch, time))
        return time
