"""The weighted number of late jobs on one machine with release dates and preemption."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from sched_cli.model.cost import NO_DEADLINE, Deadline
from sched_cli.model.numbers import Number, common_denominator, divide, to_float
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.preemption.conditions import NEEDS_PREEMPTION, WINDOWS, costly_jobs, is_preemptive, sole_sum
from sched_cli.solvers.preemption.earliest_deadline import by_deadlines, verdict_on
from sched_cli.solvers.preemption.timetables import machine_times, most_urgent_first
from sched_cli.solvers.support.conditions.due_jobs import jobs_with_deadlines
from sched_cli.solvers.support.grid import count_totals


class PreemptiveLateJobs(Solver):
    """The jobs that are on time come in order of due date, so each only fills the gaps that the earlier ones leave.

    Their schedule is a row of blocks, each busy from a release date to its end. A state is that date, and keeps the
    blocks that no other beats in both end and weight. A step adds the next job, which may join several blocks into one.
    A block is dropped once the best row through it has lost more weight than a greedy choice loses in all. A job with
    a deadline weighs more than all those that may be late.
    """

    name = "preemptive-late-jobs"
    method = Method.POLYNOMIAL
    running_time = "O(n^3 W^2), for W different total weights"
    source = "Lawler (1990)"
    conditions = "One machine with preemption and release dates; sum wU, with deadlines for other jobs."
    handles = WINDOWS | {Feature.PREEMPTION, Feature.SPEEDS}

    def misfit(self, task: Task) -> str | None:
        if not is_preemptive(task):
            return NEEDS_PREEMPTION
        measure = sole_sum(task)
        if not measure or not all(cost.as_step() for cost in measure.costs.values()):
            return "it minimises the weight of the late jobs, with no bound on a sum"
        if not jobs_with_deadlines(task).isdisjoint(costly_jobs(measure)):
            return "a job that may be late cannot have a deadline too"
        return None

    def method_for(self, task: Task) -> Method:
        is_unweighted = len({weight for _, weight in _penalties(task).values()}) <= 1
        return Method.POLYNOMIAL if is_unweighted else Method.PSEUDO_POLYNOMIAL

    def work(self, task: Task) -> float:
        weights = [weight for _, weight in _penalties(task).values()]
        return to_float(len(task.ids) ** 3 * count_totals(weights))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if not (outcome := verdict_on(task, by_deadlines(task))).schedules:
            return outcome
        penalties = _penalties(task)
        scale = common_denominator(weight for _, weight in penalties.values())
        weights = {job: int(weight * scale) for job, (_, weight) in penalties.items()}
        due = [Deadline(penalties[job][0]) if job in penalties else task.deadlines[job] for job in task.jobs]
        bound_jobs = [job for job in task.jobs if task.deadlines[job] != NO_DEADLINE]
        weights |= dict.fromkeys(bound_jobs, sum(weights.values()) + 1)

        lengths = machine_times(task)
        # A job of length 0 ends at its release, whatever the others do.
        jobs = [job for job in weights if lengths[job] and due[job].admits(task.release[job] + lengths[job])]
        jobs.sort(key=lambda job: (job in penalties, divide(lengths[job], weights[job])))
        most_lost = sum(weights[job] for job in _late_if_greedy(task, jobs, due, budget))
        rows = _Rows(sorted({task.release[job] for job in jobs}), most_lost)
        for job in sorted(jobs, key=due.__getitem__):
            rows.add(_Job(job, task.release[job], lengths[job], due[job], weights[job]), budget)
        return optimal(_schedule(task, {job for job in jobs if rows.heaviest >> job & 1}, due))


def _penalties(task: Task) -> dict[int, tuple[Number, Number]]:
    """The due date and the weight of each job that may be late."""
    return {job: step for job, cost in costly_jobs(task.merged_objectives[0]).items() if (step := cost.as_step())}


def _schedule(task: Task, on_time: Container[int], due: Sequence[Deadline]) -> Schedule:
    return most_urgent_first(task, lambda job, _: due[job] if job in on_time else NO_DEADLINE)


def _late_if_greedy(task: Task, jobs: Sequence[int], due: Sequence[Deadline], budget: Budget) -> Iterator[int]:
    """The jobs that cannot be on time along with those before them that are."""
    on_time = set()
    for job in jobs:
        budget.check()
        on_time.add(job)
        if any(own.job in on_time and not due[own.job].admits(own.end) for own in _schedule(task, on_time, due)):
            on_time.remove(job)
            yield job


class _Job(NamedTuple):
    number: int
    release: Number
    length: Number
    due: Deadline
    weight: int


class _Block(NamedTuple):
    end: Number
    weight: int
    jobs: int  # a bit for each


class _Rows:
    """The blocks of the jobs so far. Lists go by the place of a release date, and the last place is after them all."""

    def __init__(self, dates: list[Number], most_lost: int) -> None:
        self.dates = dates
        self.blocks: list[list[_Block]] = [[] for _ in dates]  # those that begin at the date
        self.before = [0] * (len(dates) + 1)  # the weight of the heaviest row that ends by the date
        self.after = [0] * (len(dates) + 1)  # and of the heaviest that begins no sooner
        self.needed = -most_lost  # no lighter row can be part of an optimum
        self.heaviest = 0  # the jobs of the best row

    def add(self, job: _Job, budget: Budget) -> None:
        self.needed += job.weight
        for first in range(self._place(job.release) + 1):
            budget.check()
            self.blocks[first] = _nondominated([*self.blocks[first], *self._blocks_with(job, first)])
        self._weigh_rows()
        for first, blocks in enumerate(self.blocks):
            blocks[:] = [block for block in blocks if self._is_of_use(block, first, self._place(block.end))]

    def _blocks_with(self, job: _Job, first: int) -> Iterator[_Block]:
        """The job opens a block or follows one. It ends later by the length of each block that then interrupts it."""
        own = self._place(job.release)
        hosts = [block for block in self.blocks[first] if block.end > job.release]
        resuming: defaultdict[int, list[_Block]] = defaultdict(list)  # by the first place that can interrupt them
        for end, weight, jobs in [_Block(job.release, 0, 0)] if first == own else hosts:
            if job.due.admits(end + job.length):
                resuming[self._place(end)].append(_Block(end + job.length, weight + job.weight, jobs | 1 << job.number))
        running: list[_Block] = []
        for place in range(own, len(self.dates)):
            if not running and not resuming:
                return
            resumed = _nondominated(resuming.pop(place, ()))
            yield from resumed
            date = self.dates[place]
            running = _nondominated(b for b in running + resumed if b.end > date and self._is_of_use(b, first, place))
            for end, weight, jobs in self.blocks[place] if running else ():
                later = resuming[self._place(end)]
                for block in running:
                    if not job.due.admits(delayed := block.end + end - date):
                        break
                    later.append(_Block(delayed, block.weight + weight, block.jobs | jobs))
        yield from resuming[len(self.dates)]

    def _weigh_rows(self) -> None:
        before, after, jobs_after = ([0] * (len(self.dates) + 1) for _ in range(3))
        for first, blocks in enumerate(self.blocks):
            for end, weight, _ in blocks:
                following = self._place(end)
                before[following] = max(before[following], before[first] + weight)
            before[first + 1] = max(before[first + 1], before[first])
        for first in reversed(range(len(self.dates))):
            after[first], jobs_after[first] = after[first + 1], jobs_after[first + 1]
            for end, weight, jobs in self.blocks[first]:
                if weight + after[following := self._place(end)] > after[first]:
                    after[first], jobs_after[first] = weight + after[following], jobs | jobs_after[following]
        self.before, self.after, self.heaviest = before, after, jobs_after[0]

    def _is_of_use(self, block: _Block, first: int, following: int) -> bool:
        return self.before[first] + block.weight + self.after[following] >= self.needed

    def _place(self, time: Number) -> int:
        """That of the first date from this time on."""
        return bisect_left(self.dates, time)


def _nondominated(blocks: Iterable[_Block]) -> list[_Block]:
    kept: list[_Block] = []
    for block in sorted(blocks, key=lambda block: (block.end, -block.weight)):
        if not kept or block.weight > kept[-1].weight:
            kept.append(block)
    return kept
