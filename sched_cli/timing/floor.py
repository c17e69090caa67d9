"""A schedule in the making, one operation or batch after another."""

from collections.abc import Sequence
from copy import copy, deepcopy
from itertools import accumulate

from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Feature, Task
from sched_cli.timing.plant import NO_FAMILY, Profile, hold
from sched_cli.timing.rule import (
    Past,
    Timing,
    end_at,
    past_after,
    place,
    place_batch,
    place_with_resources,
    place_without_waiting,
)
from sched_cli.timing.tables import exact_timing


class Floor:
    """Each operation starts as early as the rule allows, after those placed before it on its machine and of its job.

    A step is the place of an operation in its job's list. Times are exact, unless another Timing is given.
    A job that is never placed is rejected. To keep a job waiting, raise its `job_free`.
    """

    def __init__(self, task: Task, timing: Timing | None = None) -> None:
        self.task, self.timing = task, timing or exact_timing(task)
        jobs = len(task.ids)
        self.pieces: list[Piece] = []
        self.machine_free: list[Number] = [self.timing.start] * task.machines
        self._pasts: list[Past] = [(NO_FAMILY, 0, 0)] * task.machines
        self._batches = 0
        self.left: list[tuple[int, ...]] = [(0,)] * jobs  # the steps not yet placed
        self._first: Sequence[int] = range(jobs)  # each job's first operation in the Timing
        if Feature.SHOP in task.features:
            self.left = [tuple(range(len(own))) for own in task.operations]
            self._first = [0, *accumulate(map(len, self.left[:-1]))]
        self.job_free: list[Number] = [self.timing.release[first] for first in self._first]
        self.blockers = [0] * jobs  # the number of unfinished predecessors
        self.successors: list[list[int]] = [[] for _ in range(jobs)] if task.precedence else [[]] * jobs
        for before, after in task.precedence:
            self.successors[before].append(after)
            self.blockers[after] += 1
        self._is_blocking = Feature.BLOCKING in task.features
        resources = len(self.timing.plant.capacity) if self.timing.plant else 0
        room = 2 * len(self.timing.release) + 1 if resources else 0
        self._profile = Profile([1], [self.timing.start] * room, [[0] * resources for _ in range(room)])

    def ready(self, job: int) -> Sequence[int]:
        """The job's steps that may be placed next."""
        if self.blockers[job]:
            return ()
        return self.left[job] if self.task.is_open_shop else self.left[job][:1]

    def is_ready(self, batch: Sequence[int]) -> bool:
        """Whether no job of the batch waits for one outside it."""
        waits = sum(self.blockers[job] for job in batch)
        return not waits or waits == sum(after in batch for job in batch for after in self.successors[job])

    def span(self, job: int, step: int, machine: int) -> tuple[Number, Number]:
        """When the operation would start and end if it were placed now."""
        timing, free, past = self.timing, self.machine_free[machine], self._pasts[machine]
        operation, ready = self._first[job] + step, self.job_free[job]
        if timing.plant and timing.plant.capacity:
            return place_with_resources(timing, timing.plant, self._profile, machine, free, past, operation, ready)
        return place(timing, machine, free, past, operation, ready)

    def start_of(self, job: int, step: int) -> Number:
        """For an operation that has only one machine."""
        return self.span(job, step, self.task.routes[job][step].machine)[0]

    def end_from(self, job: int, step: int, machine: int, start: Number) -> Number:
        """When the operation would end if it came next on the machine and started at this time."""
        end: Number = end_at(self.timing, machine, self._pasts[machine], self._first[job] + step, start)
        return end

    def place(self, job: int, step: int = 0, machine: int | None = None) -> Number:
        """Returns when the operation ends. One that has only one machine need not name it."""
        if machine is None:
            (machine,) = self.task.operations[job][step]
        return self._put(job, step, machine, *self.span(job, step, machine))

    def place_job(self, job: int, machines: Sequence[int] | None = None) -> Number:
        """All the job's operations in a row, as NO_WAIT and BLOCKING need it. Returns when the job ends.

        Without `machines`, which are by step, each operation takes the one on which it alone would end first.
        """
        steps, first, plant = self.left[job], self._first[job], self.timing.plant
        if plant is None or Feature.NO_WAIT not in self.task.features:
            for step in steps:
                self.place(job, step, machines[step] if machines else self.best_machine(job, step))
            return self.job_free[job]
        chosen = dict(enumerate(machines or [self.best_machine(job, step) for step in steps], first))
        families, starts, ends = [past[0] for past in self._pasts], dict[int, Number](), dict[int, Number]()
        last, ready = first + len(steps), self.job_free[job]
        place_without_waiting(
            self.timing, plant, self._profile, self.machine_free, families, chosen, first, last, ready, starts, ends
        )
        for operation, machine in chosen.items():
            self._put(job, operation - first, machine, starts[operation], ends[operation])
        return self.job_free[job]

    def best_machine(self, job: int, step: int) -> int:
        """The one on which the operation would end first."""
        if self.task.has_machine_for_each_job:
            return job
        choices = self.task.operations[job][step]
        if len(choices) == 1:
            return next(iter(choices))
        return min(choices, key=lambda machine: self.span(job, step, machine)[1])

    def _put(self, job: int, step: int, machine: int, start: Number, end: Number) -> Number:
        start, end, operation = simplify(start), simplify(end), self._first[job] + step
        if self._is_blocking and step:
            self.machine_free[self.task.routes[job][step - 1].machine] = start
        if (plant := self.timing.plant) and plant.capacity:
            hold(plant, self._profile, operation, start, end)
        self.machine_free[machine] = end
        self._pasts[machine] = past_after(self.timing, self._pasts[machine], operation)
        self.pieces.append(Piece(job, machine, start, end))
        self._finish(job, step, end)
        return end

    def batch_span(self, batch: Sequence[int], machine: int) -> tuple[Number, Number, dict[int, Number]]:
        """When the batch would start and end if it were placed now, and when each of its jobs would be done."""
        free, past, ends = self.machine_free[machine], self._pasts[machine], dict[int, Number]()
        ready = max([self.job_free[job] for job in batch])
        return *place_batch(self.timing, machine, free, past, batch, 0, len(batch), ready, ends), ends

    def place_batch(self, batch: Sequence[int], machine: int) -> Number:
        """Returns when the batch ends. Without batching, it is one job."""
        if (batches := self.task.batches) is None:
            return self.place(batch[0], 0, machine)
        start, end, ends = self.batch_span(batch, machine)
        start, end = simplify(start), simplify(end)
        for job in batch:
            done = simplify(ends[job]) if batches.serial else end
            self.pieces.append(Piece(job, machine, start, done, self._batches))
            self._finish(job, 0, done if batches.item_availability else end)
            start = done if batches.serial else start
        self.machine_free[machine] = end
        self._batches += 1
        return end

    def after(self, job: int, step: int, machine: int | None = None) -> "Floor":
        """A copy with this operation placed."""
        other = copy(self)
        other.pieces, other.machine_free, other._pasts = self.pieces[:], self.machine_free[:], self._pasts[:]
        other.job_free, other.left, other.blockers = self.job_free[:], self.left[:], self.blockers[:]
        if self._profile.time:
            other._profile = deepcopy(self._profile)
        other.place(job, step, machine)
        return other

    def _finish(self, job: int, step: int, end: Number) -> None:
        self.job_free[job], left = end, self.left[job]
        self.left[job] = left = left[1:] if left[:1] == (step,) else tuple(other for other in left if other != step)
        for after in () if left else self.successors[job]:
            self.blockers[after] -= 1
            self.job_free[after] = max(self.job_free[after], end + self.task.lags.get((job, after), 0))
