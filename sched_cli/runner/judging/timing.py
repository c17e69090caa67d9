"""The rows of a schedule from entries that leave times, machines or batches open."""

from collections import Counter, deque
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from sched_cli.model.answer import Entry
from sched_cli.model.errors import InputError, listing
from sched_cli.model.machine_labels import machine_numbers
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.schedule import Row
from sched_cli.model.task import Feature, Task


def timed_rows(task: Task, entries: Sequence[Entry | Row]) -> list[Row]:
    """Without any times, each job starts as early as its turn allows. Raises InputError where that leaves a doubt."""
    machines = _machines(task, entries)
    rows = [
        Row(entry.job, machine or 0, entry.start or 0, entry.end or 0, entry.batch, entry.compression)
        for entry, machine in zip(entries, machines)
    ]
    is_timed = any(entry.start is not None or entry.end is not None for entry in entries)
    is_placed = any(machine is not None for machine in machines)
    if is_timed or is_placed:
        _require("machine", [entry.job for entry, machine in zip(entries, machines) if machine is None])
    if not is_timed:
        return _Timer(task).in_turn(rows, is_placed)
    _require("start or end", [entry.job for entry in entries if entry.start is None and entry.end is None])
    if task.batches and all(entry.batch is None for entry in entries):
        _number_batches(task, rows, entries)
    if any(entry.start is None or entry.end is None for entry in entries):
        _Timer(task).fill_in(rows, entries)
    return rows


def _machines(task: Task, entries: Sequence[Entry | Row]) -> list[int | None]:
    """Each entry's machine by its number; None where that is left open."""
    names = task.instance.machine_names
    labels = [entry.machine_name if entry.machine_name and names else entry.machine for entry in entries]
    numbers = machine_numbers({label for label in labels if label is not None}, names)
    for entry, label in zip(entries, labels):
        if label is not None and label not in numbers:
            cure = f"use {listing(names)}" if names else "give its number from 1, as in 2 or M2"
            raise InputError(f"machine of {entry.job}: '{str(label)[:40]}' is no machine; {cure}")
        if label is not None and entry.machine not in (None, label, numbers[label]) and str(entry.machine) != label:
            raise InputError(f"{entry.job} is on machine {entry.machine} and on '{label}'; make the two agree")
    only_machine = 1 if task.machines == 1 else None
    return [only_machine if label is None else numbers[label] for label in labels]


def _require(key: str, jobs: list[str]) -> None:
    if jobs:
        raise InputError(f"the schedule gives no {key} for {listing(dict.fromkeys(jobs))}; add it")


def _number_batches(task: Task, rows: list[Row], entries: Sequence[Entry | Row]) -> None:
    """Jobs that run together are a parallel batch. Nothing tells where one serial batch ends and the next begins."""
    if Feature.SERIAL_BATCHES in task.features:
        _require("batch", [row.job for row in rows])
    numbers: dict[object, int] = {}
    for row, entry in zip(rows, entries):
        row.batch = numbers.setdefault((row.machine, entry.start, entry.end), len(numbers) + 1)


class _Past(NamedTuple):
    """What a machine has done so far, on which the next job's time and setup may depend."""

    jobs: int = 0
    work: Number = 0
    group: int | None = None


class _Timer:
    """Works out times, row by row. Rows of unknown jobs and machines get no length, and are left to the checker."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.routes = task.routes if task.problem.is_shop else None
        self.index = {name: job for job, name in enumerate(task.ids)}
        self.free: dict[int, Number] = dict.fromkeys(range(1, task.machines + 1), task.start)  # by machine
        self.past = dict.fromkeys(self.free, _Past())
        self.done: dict[int, Number] = {}  # by job: when its latest row completes
        self.steps: Counter[int] = Counter()  # by job: its rows so far
        self.visits: Counter[tuple[int, int]] = Counter()  # the same, by job and machine
        self.predecessors: dict[int, list[int]] = {}
        for before, after in task.precedence:
            self.predecessors.setdefault(after, []).append(before)

    def fill_in(self, rows: list[Row], entries: Sequence[Entry | Row]) -> None:
        """Give each row the time that it lacks."""
        task = self.task
        if task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES, Feature.SERIAL_BATCHES}:
            _require("start", [entry.job for entry in entries if entry.start is None])
        pairs = [pair for pair in zip(rows, entries) if pair[0].job in self.index and pair[0].machine in self.free]
        pairs.sort(key=lambda pair: pair[0].end if pair[1].start is None else pair[0].start)
        lengths = [self._run(row, row.start) for row, _ in pairs]
        if Feature.PARALLEL_BATCHES in task.features:
            longest: dict[tuple[int, int | None], Number] = {}
            for (row, _), length in zip(pairs, lengths):
                longest[row.machine, row.batch] = max(length, longest.get((row.machine, row.batch), 0))
            lengths = [longest[row.machine, row.batch] for row, _ in pairs]
        for (row, entry), length in zip(pairs, lengths):
            if entry.end is None:
                row.end = simplify(row.start + length)
            elif entry.start is None:
                row.start = simplify(row.end - length)

    def in_turn(self, rows: list[Row], is_placed: bool) -> list[Row]:
        """Time the rows in their order. Without a machine, a job takes the one on which it ends first."""
        if self.task.problem.is_shop and not is_placed:
            rows = self._operations(rows)
            for row in rows:
                if row.job in self.index:
                    self._place([row])
            return rows
        batches = self._batches([row for row in rows if row.job in self.index])
        if is_placed:
            self._place_by_machine([batch for batch in batches if batch[0].machine in self.free])
            return rows
        for batch in batches:
            job = self.index[batch[0].job]
            machine = min(self.free, key=lambda machine: self._end_on(job, machine))
            for row in batch:
                row.machine = machine
            self._place(batch)
        return rows

    def _batches(self, rows: list[Row]) -> list[list[Row]]:
        if not self.task.batches:
            return [[row] for row in rows]
        batches: dict[tuple[int, int], list[Row]] = {}
        unused = count(max((row.batch or 0 for row in rows), default=0) + 1)
        for row in rows:
            row.batch = next(unused) if row.batch is None else row.batch
            batches.setdefault((row.machine, row.batch), []).append(row)
        return list(batches.values())

    def _operations(self, rows: list[Row]) -> list[Row]:
        """In a shop a job's name stands for its next operation or, if it comes only once, for all of them."""
        assert self.routes is not None
        mentions, seen, operations = Counter(row.job for row in rows), Counter[str](), []
        for row in rows:
            visits = self.routes[self.index[row.job]] if row.job in self.index else ()
            turn = visits if mentions[row.job] == 1 else visits[seen[row.job] : seen[row.job] + 1]
            operations += [Row(row.job, visit.machine + 1, 0, 0) for visit in turn] or [Row(row.job, 1, 0, 0)]
            seen[row.job] += 1
        return operations

    def _place_by_machine(self, batches: list[list[Row]]) -> None:
        queues: dict[int, deque[list[Row]]] = {}
        for batch in batches:
            queues.setdefault(batch[0].machine, deque()).append(batch)
        while waiting := [queue for queue in queues.values() if queue]:
            # Where every machine waits for another, one goes ahead, and the checker names the broken rule.
            for queue in [queue for queue in waiting if self._is_ready(queue[0])] or waiting[:1]:
                self._place(queue.popleft())

    def _is_ready(self, batch: list[Row]) -> bool:
        """Whether the operations and the jobs that must come before it are placed."""
        jobs = {self.index[row.job] for row in batch}
        if self.routes and not self.task.is_open_shop:
            visits = self.routes[job := min(jobs)]
            if self.steps[job] < len(visits) and visits[self.steps[job]].machine + 1 != batch[0].machine:
                return False
        before = {other for job in jobs for other in self.predecessors.get(job, ())} - jobs
        return all(self.steps[job] >= (len(self.routes[job]) if self.routes else 1) for job in before)

    def _end_on(self, job: int, machine: int) -> Number:
        start = max(self.free[machine], self.task.release[job])
        return start + self._duration(job, machine, start)

    def _place(self, batch: list[Row]) -> None:
        task, machine = self.task, batch[0].machine
        jobs = [self.index[row.job] for row in batch]
        time = self.free[machine]
        if task.batches:
            time += max(map(task.setup_time, jobs))
        elif task.group is not None and task.group[jobs[0]] != self.past[machine].group:
            time += task.setup_time(jobs[0], time)
        awaited = [other for job in jobs for other in (job, *self.predecessors.get(job, ())) if other in self.done]
        time = end = max(time, *(task.release[job] for job in jobs), *(self.done[job] for job in awaited))
        for row in batch:
            row.start = end if Feature.SERIAL_BATCHES in task.features else time
            row.end = simplify(row.start + self._run(row, row.start))
            end = max(end, row.end)
        for job, row in zip(jobs, batch):
            row.end = end if Feature.PARALLEL_BATCHES in task.features else row.end
            self.done[job] = row.end if Feature.ITEM_AVAILABILITY in task.features else end
        self.free[machine] = end

    def _run(self, row: Row, start: Number) -> Number:
        """Record the row as the next on its machine, and return how long it lasts."""
        task, job, machine = self.task, self.index[row.job], row.machine
        self.steps[job] += 1
        if self.routes:
            lengths = [visit.length for visit in self.routes[job] if visit.machine + 1 == machine]
            earlier = self.visits[job, machine]
            self.visits[job, machine] += 1
            return lengths[earlier] if earlier < len(lengths) else 0
        length, past = self._duration(job, machine, start), self.past[machine]
        group = task.group[job] if task.group else None
        self.past[machine] = _Past(past.jobs + 1, past.work + task.times.base[job], group)
        return length - divide(row.compression or 0, task.speeds[machine - 1])

    def _duration(self, job: int, machine: int, start: Number) -> Number:
        past = self.past[machine]
        try:
            return self.task.duration(job, machine - 1, start, past.jobs + 1, past.work)
        except ArithmeticError:
            return 0
