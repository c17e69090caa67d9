"""One machine under precedence: the makespan with release dates, and sum wC on a series-parallel graph."""

from graphlib import TopologicalSorter
from heapq import merge
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.result import Method
from sched_cli.model.series_parallel import decomposition
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver
from sched_cli.solvers.single.rules import optimal_order
from sched_cli.solvers.support.conditions.criteria import NEEDS_MAKESPAN, makespan_jobs, sole_objective, weights_of


class EarliestRelease(Solver):
    """Once each job's release allows for its predecessors, first come, first served keeps the precedence."""

    name = "earliest-release"
    method = Method.POLYNOMIAL
    running_time = "O(n log n + the arcs)"
    source = "Lawler (1973)"
    conditions = "Cmax of any agent, with release dates and precedence, without bounds."
    handles = frozenset({Feature.RELEASES, Feature.PRECEDENCE})

    def misfit(self, task: Task) -> str | None:
        return NEEDS_MAKESPAN if makespan_jobs(task) is None else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        before, lengths = task.predecessors, task.times.base
        order = list(TopologicalSorter({job: before.get(job, ()) for job in task.jobs}).static_order())
        release, counts = list(task.release), set(makespan_jobs(task) or ())
        for job in order:
            release[job] = max([release[job], *(release[other] + lengths[other] for other in before.get(job, ()))])
        for job in reversed(order):
            counts.update(before.get(job, ()) if job in counts else ())
        return optimal_order(task, sorted(order, key=lambda job: (job not in counts, release[job])))


class _Block(NamedTuple):
    """Jobs that some best schedule runs in a row."""

    weight: Number
    length: Number
    jobs: list[int]

    def ratio(self) -> Number:
        return divide(self.weight, self.length) if self.length else INFINITY


class SeriesParallel(Solver):
    """Each part is a list of blocks by falling ratio. Unrelated parts merge; in series, blocks out of order fuse."""

    name = "series-parallel"
    method = Method.POLYNOMIAL
    running_time = "O(n + the arcs) for each level of the graph"
    source = "Lawler (1978); Sidney (1975)"
    conditions = "A weighted completion time under chains, trees or any series-parallel precedence, without bounds."
    handles = frozenset({Feature.PRECEDENCE})

    def misfit(self, task: Task) -> str | None:
        measure = sole_objective(task)
        if task.limits or not (measure and measure.is_sum) or weights_of(measure) is None:
            return "it needs one sum of linear costs as the objective, and no bound"
        if not task.has_exact_times:
            return NEEDS_EXACT_TIMES
        return None if decomposition(len(task.ids), task.precedence) else "it needs series-parallel precedence"

    def solve(self, task: Task, budget: Budget) -> Outcome:
        parts, weights = decomposition(len(task.ids), task.precedence), weights_of(task.merged_objectives[0])
        assert parts is not None and weights is not None
        blocks: dict[int, list[_Block]] = {}
        for place, (job, in_series, inner) in reversed(list(enumerate(parts))):
            budget.check()
            lists = [blocks.pop(other) for other in inner]
            if job is not None:
                blocks[place] = [_Block(weights.get(job, 0), task.times.base[job], [job])]
            elif in_series:
                blocks[place] = _fused([block for own in lists for block in own])
            else:
                blocks[place] = list(merge(*lists, key=_Block.ratio, reverse=True))
        return optimal_order(task, [job for block in blocks[0] for job in block.jobs])


def _fused(blocks: list[_Block]) -> list[_Block]:
    kept: list[_Block] = []
    for block in blocks:
        while kept and kept[-1].ratio() < block.ratio():
            weight, length, jobs = kept.pop()
            jobs += block.jobs
            block = _Block(weight + block.weight, length + block.length, jobs)
        kept.append(block)
    return kept
