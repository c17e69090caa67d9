"""The rows of a schedule from entries that leave times, machines or batches open."""

from collections import Counter, deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from sched_cli.model.errors import InputError, listing
from sched_cli.model.judgement import Entry
from sched_cli.model.machine_labels import machine_numbers
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Row
from sched_cli.model.task import Feature, Task
from sched_cli.timing.floor import Floor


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
        return _Timer(task, rows).in_turn(rows, is_placed)
    _require("start or end", [entry.job for entry in entries if entry.start is None and entry.end is None])
    if task.batches and all(entry.batch is None for entry in entries):
        _number_batches(task, rows, entries)
    if any(entry.start is None or entry.end is None for entry in entries):
        _fill_in(task, rows, entries)
    return rows


def in_stretches(task: Task, rows: Sequence[Row]) -> list[Row]:
    """A row for each stretch of an operation that pauses. One that starts or ends in a break is left to the checker."""
    parts = []
    for row in rows:
        is_known = 1 <= row.machine <= task.machines and task.start <= row.start <= row.end <= row.start + task.horizon
        stretches = task.calendars[row.machine - 1].stretches(row.start, row.end) if is_known else []
        is_clear = bool(stretches) and (stretches[0][0], stretches[-1][1]) == (row.start, row.end)
        parts += [replace(row, start=start, end=end) for start, end in stretches] if is_clear else [row]
    return parts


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
    if task.problem.environment == "Pinf" and task.has_machine_for_each_job and not numbers:
        own = {name: number for number, name in enumerate(task.ids, 1)}
        return [
            own.get(entry.job, 1) if entry.start is not None or entry.end is not None else None for entry in entries
        ]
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


def _fill_in(task: Task, rows: list[Row], entries: Sequence[Entry | Row]) -> None:
    """Give each row the time that it lacks. Rows of unknown jobs and machines are left to the checker."""
    if task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES, Feature.SERIAL_BATCHES}:
        _require("start", [entry.job for entry in entries if entry.start is None])
    timer = _Timer(task, rows)
    pairs = [pair for pair in zip(rows, entries) if timer.knows(pair[0])]
    pairs.sort(key=lambda pair: pair[0].end if pair[1].start is None else pair[0].start)
    lengths = [timer.length_in_turn(row) for row, _ in pairs]
    if Feature.PARALLEL_BATCHES in task.features:
        longest: dict[tuple[int, int | None], Number] = {}
        for (row, _), length in zip(pairs, lengths):
            longest[row.machine, row.batch] = max(length, longest.get((row.machine, row.batch), 0))
        lengths = [longest[row.machine, row.batch] for row, _ in pairs]
    for (row, entry), length in zip(pairs, lengths):
        if entry.end is None and Feature.RESUMING in task.features:
            row.end = task.calendars[row.machine - 1].after_work(row.start, length)
        elif entry.end is None:
            row.end = simplify(row.start + length)
        elif entry.start is None:
            row.start = simplify(row.end - length)


class _Timer:
    """Puts rows on a Floor. One that the instance cannot explain gets no length, and is left to the checker."""

    def __init__(self, task: Task, rows: Sequence[Row]) -> None:
        self.index = {name: job for job, name in enumerate(task.ids)}
        if cuts := {row.job: row.compression for row in rows if row.compression}:
            base = [length - cuts.get(name, 0) for name, length in zip(task.ids, task.times.base)]
            task = replace(task, times=task.times._replace(base=base))
        self.task, self.floor = task, Floor(task)

    def knows(self, row: Row) -> bool:
        return row.job in self.index and 1 <= row.machine <= self.task.machines

    def length_in_turn(self, row: Row) -> Number:
        """How long the row lasts from its start, as the next on its machine."""
        job, machine = self.index[row.job], row.machine - 1
        if (step := self._step(row)) is None:
            return 0
        try:
            length = self.floor.end_from(job, step, machine, row.start) - row.start
            self.floor.place(job, step, machine)
        except (ArithmeticError, TypeError):  # a formula has no real value at this start
            return 0
        return 0 if isinstance(length, complex) else length

    def in_turn(self, rows: list[Row], is_placed: bool) -> list[Row]:
        """Time the rows in their order. Without a machine, an operation takes the one on which it ends first."""
        if self.task.problem.is_shop and not is_placed:
            mentions = Counter(row.job for row in rows)
            if Feature.NO_WAIT in self.task.features and max(mentions.values(), default=0) == 1:
                return self._without_waiting(rows)
            rows = [Row(row.job, 0, 0, 0) for row in rows for _ in range(self._operations(row, mentions))]
        batches = self._batches([row for row in rows if row.job in self.index])
        if is_placed:
            self._place_by_machine([batch for batch in batches if self.knows(batch[0])])
            return rows
        for batch in batches:
            machine = self._best_machine([self.index[row.job] for row in batch])
            for row in batch:
                row.machine = machine + 1
            self._place(batch)
        return rows

    def _without_waiting(self, rows: list[Row]) -> list[Row]:
        for row in rows:
            if row.job in self.index:
                self.floor.place_job(self.index[row.job])
        timed = [
            Row(self.task.ids[job], machine + 1, start, end) for job, machine, start, end, _, _ in self.floor.pieces
        ]
        return timed + [row for row in rows if row.job not in self.index]

    def _operations(self, row: Row, mentions: Counter[str]) -> int:
        """In a shop a job's name stands for its next operation or, if it comes only once, for all of them."""
        return len(self.task.operations[self.index[row.job]]) if mentions[row.job] == 1 and row.job in self.index else 1

    def _batches(self, rows: list[Row]) -> list[list[Row]]:
        if not self.task.batches:
            return [[row] for row in rows]
        batches: dict[tuple[int, int], list[Row]] = {}
        unused = count(max((row.batch or 0 for row in rows), default=0) + 1)
        for row in rows:
            row.batch = next(unused) if row.batch is None else row.batch
            batches.setdefault((row.machine, row.batch), []).append(row)
        return list(batches.values())

    def _best_machine(self, jobs: list[int]) -> int:
        job, step = jobs[0], next(iter(self.floor.left[jobs[0]]), 0)
        machines = self.task.common_machines(jobs) if jobs[1:] else self.task.operations[job][step]
        if not self.floor.left[job]:
            return next(iter(machines), 0)
        return min(machines, key=lambda machine: self.floor.span(job, step, machine)[1], default=0)

    def _place_by_machine(self, batches: list[list[Row]]) -> None:
        queues: dict[int, deque[list[Row]]] = {}
        for batch in batches:
            queues.setdefault(batch[0].machine, deque()).append(batch)
        while waiting := [queue for queue in queues.values() if queue]:
            # Where every machine waits for another, one goes ahead, and the checker names the broken rule.
            for queue in [queue for queue in waiting if self._is_ready(queue[0])] or waiting[:1]:
                self._place(queue.popleft())

    def _step(self, row: Row) -> int | None:
        """Which of its job's operations the row is. In a shop, the first that is left for its machine."""
        job = self.index[row.job]
        if not self.task.problem.is_shop:
            return 0
        return next((step for step in self.floor.left[job] if row.machine - 1 in self.task.operations[job][step]), None)

    def _is_ready(self, batch: list[Row]) -> bool:
        jobs = [self.index[row.job] for row in batch]
        if self.task.problem.is_shop:
            return (step := self._step(batch[0])) is None or step in self.floor.ready(jobs[0])
        return self.floor.is_ready(jobs)

    def _place(self, batch: list[Row]) -> None:
        floor, jobs, machine = self.floor, [self.index[row.job] for row in batch], batch[0].machine - 1
        for row in batch:
            row.start = row.end = max(floor.machine_free[machine], floor.job_free[jobs[0]])
        placed = len(floor.pieces)
        # A job that is listed too often can take a formula to a position where it has no real value.
        with suppress(ArithmeticError, TypeError):
            if self.task.batches:
                floor.place_batch(jobs, machine)
            elif (step := self._step(batch[0])) is not None:
                floor.place(jobs[0], step, machine)
        for row, piece in zip(batch, floor.pieces[placed:]):
            if not isinstance(piece.end, complex):
                row.start, row.end = piece.start, piece.end
