"""The cheapest compression that meets all deadlines on one machine."""

from collections.abc import Sequence
from heapq import heappop, heappush

from sched_cli.model.numbers import common_denominator, divide, is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.preemption.conditions import (
    FLEXIBLE,
    NEEDS_PREEMPTION,
    WINDOWS,
    costly_jobs,
    inherited_windows,
    is_preemptive,
    misfit_for_compression,
    sole_sum,
)
from sched_cli.solvers.preemption.earliest_deadline import by_deadlines, verdict_on


class CheapestCompression(Solver):
    """From full compression, each job gets back as much of its length as fits, the dearest first.

    That is optimal because the lengths that fit the windows form a polymatroid.
    """

    name = "cheapest-compression"
    method = Method.POLYNOMIAL
    running_time = "O(n^2 log n)"
    source = "Leung, Yu and Wei (1994); Shakhlevich and Strusevich (2005)"
    conditions = "One machine, deadlines and precedence, and release dates if all jobs are preemptive; sum cx."
    handles = WINDOWS | FLEXIBLE | {Feature.PRECEDENCE, Feature.SPEEDS}

    def misfit(self, task: Task) -> str | None:
        if objection := misfit_for_compression(task):
            return objection
        if Feature.RELEASES in task.features and not is_preemptive(task):
            return NEEDS_PREEMPTION
        if task.goal is Goal.FEASIBILITY and not task.sum_limits:
            return None
        if not (measure := sole_sum(task)) or costly_jobs(measure):
            return "it minimises the cost of compression alone, with no bound on a sum"
        return None

    def work(self, task: Task) -> float:
        return 200 * len(task.ids) ** 2

    def solve(self, task: Task, budget: Budget) -> Outcome:
        fastest = verdict_on(task, by_deadlines(task, task.most_compression))
        if not fastest.schedules:
            return fastest
        prices = task.merged_objectives[0].compression_prices if task.objectives else {}
        release, deadlines = inherited_windows(task)
        # The clock counts ticks of work.
        speed = task.speeds[0]
        opens = [time * speed for time in release]
        closes = [(task.horizon if is_infinite(time) else time) * speed for time, _ in deadlines]
        ticks = common_denominator([*opens, *closes, *task.times.base, *task.most_compression])
        windows = sorted((int(opens[job] * ticks), int(closes[job] * ticks), job) for job in task.jobs)
        cuts = [int(most * ticks) for most in task.most_compression]
        lengths = [int(length * ticks) - cut for length, cut in zip(task.times.base, cuts)]
        jobs = sorted((job for job in task.jobs if cuts[job]), key=lambda job: -prices.get(job, 0))
        unsettled = _lengthen(jobs, windows, lengths, cuts, budget)
        compression = [divide(cut, ticks) for cut in cuts]
        schedule = by_deadlines(task, compression)
        if not unsettled or not task.objectives:
            return Outcome([schedule], proved=True)
        settled = jobs[: len(jobs) - unsettled]
        return Outcome([schedule], bound=sum(prices.get(job, 0) * compression[job] for job in settled))


def _lengthen(
    jobs: Sequence[int], windows: Sequence[tuple[int, int, int]], lengths: list[int], cuts: list[int], budget: Budget
) -> int:
    """Move as much as fits from each job's cut to its length. Returns how many jobs there was no time for.

    A run of jobs is tried at once: often all of it fits, or none.
    """
    done, size = 0, 1
    while done < len(jobs) and not budget.expired():
        run, longer = jobs[done : done + size], list(lengths)
        for job in run:
            longer[job] += cuts[job]
        lost = _lost_work(windows, longer)
        if size > 1 and 0 < lost < sum(cuts[job] for job in run):
            size = 1
            continue
        for job in run:
            kept = min(cuts[job], lost)
            lengths[job], cuts[job] = longer[job] - kept, kept
        done, size = done + len(run), 2 * size
    return len(jobs) - done


def _lost_work(windows: Sequence[tuple[int, int, int]], lengths: Sequence[int]) -> int:
    """The least work that misses its window: run the most urgent job, and drop what is left of it at its deadline."""
    ready: list[tuple[int, int]] = []
    time, lost = windows[0][0], 0
    never = max(close for _, close, _ in windows) + 1
    for release, close, job in (*windows, (never, never, 0)):
        while ready and time < release:
            due, left = heappop(ready)
            done = min(left, due - time, release - time)
            time += done
            if time == due:
                lost += left - done
            elif left > done:
                heappush(ready, (due, left - done))
        time = release
        heappush(ready, (close, lengths[job]))
    return lost
