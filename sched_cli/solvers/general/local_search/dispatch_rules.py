"""Tries a few dispatch rules, the most promising first."""

import math
from collections.abc import Iterator, Sequence

from sched_cli.model.measure import Measure
from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.general.local_search.candidate import Candidate
from sched_cli.solvers.general.local_search.estimates import VAST, Estimates, rough
from sched_cli.solvers.general.local_search.list_scheduling import list_schedule
from sched_cli.solvers.general.local_search.priorities import Urgency, backwards, blend, urgency_of

_BLENDS = 6  # steps of a bisection

Tiers = Sequence[Sequence[int]]  # orders of jobs; see `list_schedule`


def rule_candidates(task: Task) -> Iterator[Candidate]:
    """Each takes O(n log n) time, and some may break limits."""
    rules, seen = _Rules(task), set()
    for tiers in rules.orders():
        for largest in rules.batch_sizes:
            lineup = list_schedule(task, tiers, largest, rules.estimates)
            if (key := (tuple(lineup.jobs), tuple(lineup.machines))) not in seen:
                seen.add(key)
                yield Candidate.of(task, lineup)
    yield from rules.blends()


class _Rules:
    def __init__(self, task: Task) -> None:
        self.task, self.estimates = task, Estimates(task)
        self.deadlines = [rough(deadline.time) for deadline in task.deadlines]
        if task.machines > 1 or task.batches:  # where a job ends is then known only to within a job or two
            self.deadlines = [time - 2 * self.estimates.bulk(job) for job, time in enumerate(self.deadlines)]
        self.limited = [limit.measure for limit in task.sum_limits]
        measures = dict.fromkeys([*task.merged_objectives, *self.limited])
        self.urgencies = {measure: urgency_of(task, measure, self.estimates) for measure in measures}
        indifferent = Urgency([VAST] * len(task.ids), [0.0] * len(task.ids))
        self.wanted = blend([(0, indifferent), *((1, self.urgencies[measure]) for measure in task.merged_objectives)])
        jobs = len(task.ids)
        self.batch_sizes = [jobs, math.isqrt(jobs // task.machines) + 1, 2] if task.batches else [1]

    def orders(self) -> Iterator[Tiers]:
        """By the objectives; the jobs with deadlines first; and then each criterion in turn ahead of the others."""
        task = self.task
        usual = self._order(task.jobs, self.wanted)
        yield [usual]
        dated = [job for job in task.jobs if self.deadlines[job] < VAST / 2]
        dated.sort(key=lambda job: (task.deadlines[job], -self.estimates.bulk(job)))
        if dated:
            yield _tiers(dated, usual)
        rivals = task.merged_objectives if task.merged_objectives[1:] else ()
        for measure in (*self.limited, *rivals):
            own = self._own_order(measure)
            yield _tiers(own, *map(self._own_order, self.limited), dated, usual)
            if dated:
                yield [self._order(task.jobs, self.urgencies[measure])]

    def blends(self) -> Iterator[Candidate]:
        """Bisect for the least weight on the limited sums that keeps them."""
        if not self.limited or self.task.goal is Goal.FEASIBILITY:
            return
        guarded = blend((1, self.urgencies[measure]) for measure in self.limited)
        low, high = 0.0, 1.0
        for _ in range(_BLENDS):
            share = (low + high) / 2
            order = self._order(self.task.jobs, blend([(1 - share, self.wanted), (share, guarded)]))
            candidate = Candidate.of(self.task, list_schedule(self.task, [order], self.batch_sizes[0], self.estimates))
            low, high = (share, high) if candidate.faults else (low, share)
            yield candidate

    def _own_order(self, measure: Measure) -> list[int]:
        return self._order(list(measure.costs), self.urgencies[measure])

    def _order(self, jobs: Sequence[int], urgency: Urgency) -> list[int]:
        return backwards(jobs, urgency, self.deadlines, self.estimates)


def _tiers(*orders: Sequence[int]) -> Tiers:
    """Each job stands in the first order that has it."""
    tiers: list[list[int]] = []
    placed: set[int] = set()
    for order in orders:
        tiers.append([job for job in order if job not in placed])
        placed.update(order)
    return tiers
