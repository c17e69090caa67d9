"""The weighted number of late jobs on one machine with release dates and preemption."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from sched_cli.model.cost import NO_DEADLINE, Deadline
from sched_cli.model.numbers import Number, common_denominator, to_float
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.conditions.due_jobs import jobs_with_deadlines
from sched_cli.solvers.conditions.preemption import (
    NEEDS_PREEMPTION,
    WINDOWS,
    costly_jobs,
    is_preemptive,
    only_objective,
)
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.grid import count_totals
from sched_cli.solvers.rules.preemption.earliest_deadline import by_deadlines, verdict_on
from sched_cli.solvers.timetables.priorities import machine_times, most_urgent_first

# Jobs that can all be on time: when they end, their weight negated so that less is better, and a bit for each.
_Choice = tuple[Number, int, int]


class PreemptiveLateJobs(Solver):
    """Jobs come in order of due date, so each only fills the gaps that the earlier ones leave.

    The state is a release date, and holds the best choices (end, weight) among the jobs so far that are released from
    then on. A step adds a job to a chain of such choices, one after another in time: the job ends after its own
    length and their work since its release. A job with a deadline weighs more than all those that may be late.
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
        measure = only_objective(task)
        if not measure or not measure.is_sum or not all(cost.as_step() for cost in measure.costs.values()):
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
        on_time = _Choices(task, due, weights, budget).heaviest()
        return optimal(most_urgent_first(task, lambda job, _: due[job] if on_time >> job & 1 else NO_DEADLINE))


def _penalties(task: Task) -> dict[int, tuple[Number, Number]]:
    return {job: step for job, cost in costly_jobs(task.merged_objectives[0]).items() if (step := cost.as_step())}


class _Choices:
    def __init__(self, task: Task, due: list[Deadline], weights: Mapping[int, int], budget: Budget) -> None:
        self.task, self.due, self.weights, self.budget = task, due, weights, budget
        self.lengths = lengths = machine_times(task)
        # A job of length 0 ends at its release, whatever the others do.
        self.jobs = [job for job in weights if lengths[job] and due[job].admits(task.release[job] + lengths[job])]
        self.dates = sorted({task.release[job] for job in self.jobs})
        # By date, those that no choice of a later date makes needless.
        self.choices: list[list[_Choice]] = [[] for _ in self.dates]

    def heaviest(self) -> int:
        task, dates = self.task, self.dates
        bound_before = [0] * (len(dates) + 1)  # by date, the jobs so far that have a deadline and are released earlier
        front: list[_Choice] = []
        for job in sorted(self.jobs, key=self.due.__getitem__):
            own = bisect_left(dates, task.release[job])
            if task.deadlines[job] != NO_DEADLINE:
                bound_before[own + 1 :] = [jobs | 1 << job for jobs in bound_before[own + 1 :]]
            extended, front = list(self.choices), []
            for first in reversed(range(len(dates))):
                later = set(front)
                front = _nondominated([*front, *self.choices[first], *(self._with(job, first) if first <= own else ())])
                # One that passes over a job with a deadline can be part of no answer.
                front = [
                    (end, loss, jobs)
                    for end, loss, jobs in front
                    if not bound_before[bisect_left(dates, end)] & ~bound_before[first] & ~jobs
                ]
                extended[first] = [choice for choice in front if choice not in later]
            self.choices = extended
        return front[-1][2] if front else 0

    def _with(self, job: int, first: int) -> Iterator[_Choice]:
        """The job with every chain that begins at the first date. In a chain, the time is when the job would end."""
        release, (due, inclusive), dates = self.task.release[job], self.due[job], self.dates
        alone = (release + self.lengths[job], -self.weights[job], 1 << job)
        own = bisect_left(dates, release)
        arriving: defaultdict[int, list[_Choice]] = defaultdict(list)

        def lengthened(chains: list[_Choice], place: int) -> Iterator[_Choice]:
            begin = max(release, dates[place])
            for end, loss, jobs in self.choices[place]:
                delay, resumed = max(0, end - begin), arriving[max(own, bisect_left(dates, end))]
                for time, own_loss, own_jobs in chains:
                    if (time := time + delay) > due or (time == due and not inclusive):
                        break
                    resumed.append(chain := (time, own_loss + loss, own_jobs | jobs))
                    yield chain if time >= end else (end, chain[1], chain[2])

        # One choice covers all that happens before the release.
        chains = [alone] if first == own else []
        yield from chains or lengthened([alone], first)
        for place in range(own, bisect_left(dates, due)):
            self.budget.check()
            if chains := _nondominated([*chains, *arriving.pop(place, ())]):
                yield from lengthened(chains, place)


def _nondominated(choices: Iterable[_Choice]) -> list[_Choice]:
    kept: list[_Choice] = []
    least = 0
    for choice in sorted(choices):
        if choice[1] < least:
            kept.append(choice)
            least = choice[1]
    return kept
