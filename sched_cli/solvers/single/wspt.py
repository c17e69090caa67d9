"""Smith's (1956) ratio rule for sum wC, for jobs, groups and forests (Horn, 1972), in O(n log n)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from heapq import heapify, heappop, heappush
from itertools import combinations, permutations
from typing import NamedTuple

from sched_cli.model.formula import START_TIME, linear_form
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, divide, sortable
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.single.rules import optimal_order
from sched_cli.solvers.support.conditions.criteria import is_makespan
from sched_cli.solvers.support.conditions.order_free import are_proportional
from sched_cli.solvers.support.values import best_of
from sched_cli.timing.timetables import sequence_schedule

_STEPS_PER_JOB = 1000


class WeightedShortestFirst(Solver):
    """Sort by length over weight. A group is one job, once its own jobs are sorted.

    An agent's makespan is the completion of a job of length 0 that all its jobs precede, which makes a forest. If
    agents share jobs, each order of their makespans is tried, and a shared job precedes the first of them.
    """

    name = "wspt"
    method = Method.POLYNOMIAL
    running_time = "O(n log n), for each order of the makespans if their agents share jobs"
    source = "Smith (1956); Horn (1972) for trees"
    conditions = (
        "Sums of weighted completion times without bounds, with one of: makespans in the combination, Lex, group"
        " technology, precedence that is an in-forest or an out-forest; fixed times or b_j(a+bt)."
    )
    handles = frozenset({Feature.LINEAR_TIMES, Feature.PRECEDENCE, Feature.GROUPS, Feature.SETUPS})

    def misfit(self, task: Task) -> str | None:
        if task.goal not in (Goal.MINIMUM, Goal.LEXICOGRAPHIC) or task.limits:
            return "it finds a minimum without bounds"
        if any(cost.breaks for measure in task.objectives for cost in measure.costs.values()):
            return "it needs costs that are linear in the completion time"
        makespans = _makespans(task)
        if not all(map(is_makespan, makespans)):
            return "of the max criteria it takes only makespans"
        if sum(map(bool, (makespans, task.precedence, task.group, task.goal is Goal.LEXICOGRAPHIC))) > 1:
            return "it takes makespans, precedence, groups or Lex, but not two of them"
        if task.precedence and _forest(task) is None:
            return "it needs every job to have at most one successor, or every job at most one predecessor"
        if not _are_proportional_with_setups(task):
            return "it needs times and setups that are all fixed, or all multiples of one a+bt"
        return None

    def work(self, task: Task) -> float:
        makespans = _makespans(task)
        orders = 1 if _are_disjoint(makespans) else math.factorial(min(len(makespans), 100))
        return float(_STEPS_PER_JOB * len(task.ids) * orders)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if task.goal is Goal.LEXICOGRAPHIC:
            ratios = list(zip(*([block.ratio for block in _job_blocks(task, [own])] for own in task.objectives)))
            return optimal_order(task, sorted(task.jobs, key=ratios.__getitem__))
        blocks = _job_blocks(task, task.objectives)
        if makespans := _makespans(task):
            return _best_order(task, _orders_with_makespans(task, blocks, makespans), budget)
        if task.precedence and (forest := _forest(task)):
            parent, roots_first = forest
            order = _order_of_forest(blocks, parent, roots_first=roots_first)
        else:
            order = order_by_ratio(blocks)
        return optimal_order(task, order if task.group is None else _grouped(task, blocks, order))


class Block(NamedTuple):
    """Jobs that run back to back, taken as one.

    Started t after the machine's start, it takes length + rate * t, and costs weight * t more than at that start.
    """

    length: Number
    rate: Number
    weight: Number

    def then(self, later: "Block") -> "Block":
        return Block(
            self.length * (1 + later.rate) + later.length,
            self.rate * (1 + later.rate) + later.rate,
            self.weight + later.weight * (1 + self.rate),
        )

    @property
    def ratio(self) -> tuple[float, Number]:
        """Of two neighbours under fixed or proportional times, the one with the lower ratio is better first."""
        if not self.weight:
            return (INFINITY, INFINITY) if self.length else (0, 0)
        return sortable(divide(self.length, self.weight))


def order_by_ratio(blocks: Sequence[Block]) -> list[int]:
    """The blocks' indices. Equal blocks are common, and share one costly ratio."""
    rank = {block: rank for rank, block in enumerate(sorted(set(blocks), key=lambda block: block.ratio))}
    return sorted(range(len(blocks)), key=[rank[block] for block in blocks].__getitem__)


def _order_of_forest(blocks: Sequence[Block], parent: Sequence[int | None], *, roots_first: bool) -> list[int]:
    """The best order in which every block runs after its parent or, unless `roots_first`, before it (Horn, 1972).

    The block that most wants to be at the roots' end of the order can run next to its parent, so the two become one.
    """
    count, sign = len(blocks), 1 if roots_first else -1
    merged = [*blocks, Block(0, 0, 0)]  # the last is the parent of the roots
    # Blocks that have become one form a list, from the roots' end on. The first stands for them all.
    head = list(range(count + 1))  # leads towards the first of the block's list
    tail = list(range(count + 1))  # for the first of a list: its last
    follower = [-1] * (count + 1)

    def entry(block: int) -> tuple[float, Number, int, int]:
        rough, exact = merged[block].ratio
        return sign * rough, sign * exact, block, tail[block]

    heap = [entry(block) for block in range(count)]
    heapify(heap)
    while heap:
        *_, block, last = heappop(heap)
        if head[block] != block or tail[block] != last:
            continue  # it has joined another or grown since this entry
        host = count if (own := parent[block]) is None else own
        while head[host] != host:
            head[host] = host = head[head[host]]
        head[block], follower[tail[host]], tail[host] = host, block, last
        if host < count:
            merged[host] = merged[host].then(merged[block]) if roots_first else merged[block].then(merged[host])
            heappush(heap, entry(host))
    order = [follower[count]]
    while follower[order[-1]] >= 0:
        order.append(follower[order[-1]])
    return order[::sign]


def _are_proportional_with_setups(task: Task) -> bool:
    base, rate = list(task.times.base), list(task.times.rate)
    for setup in set(task.setup):
        if (line := linear_form(setup, START_TIME)) is None:
            return False
        base.append(line[0])
        rate.append(line[1])
    return are_proportional(base, rate)


def _makespans(task: Task) -> list[Measure]:
    return [measure for measure in task.objectives if not measure.is_sum]


def _are_disjoint(measures: list[Measure]) -> bool:
    return all(one.costs.keys().isdisjoint(other.costs) for one, other in combinations(measures, 2))


def _job_blocks(task: Task, measures: Sequence[Measure]) -> list[Block]:
    """Each job as a block, with its weight in the sums among these measures."""
    weights: list[Number] = [0] * len(task.ids)
    for measure in measures:
        if measure.is_sum:
            for job, cost in measure.costs.items():
                weights[job] += cost.lines[0].slope
    base, rate, _ = task.times
    return [Block(a + b * task.start, b, weight * (1 + b)) for a, b, weight in zip(base, rate, weights)]


def _forest(task: Task) -> tuple[list[int | None], bool] | None:
    """Each job's parent, and whether parents come first."""
    pairs = set(task.precedence)
    for roots_first in (True, False):
        parent = {after: before for before, after in pairs} if roots_first else dict(pairs)
        if len(parent) == len(pairs):
            return [parent.get(job) for job in task.jobs], roots_first
    return None


def _orders_with_makespans(task: Task, blocks: list[Block], makespans: list[Measure]) -> Iterator[list[int]]:
    """The best order of the jobs for each order of the makespans. A makespan is a block after those of the jobs."""
    jobs, are_disjoint = len(task.ids), _are_disjoint(makespans)
    for measures in [tuple(makespans)] if are_disjoint else permutations(makespans):
        ends = [Block(0, 0, next(iter(measure.costs.values())).lines[0].slope) for measure in measures]
        parent: list[int | None] = [None] * (jobs + len(ends))
        for end, measure in reversed(list(enumerate(measures, jobs))):
            for job in measure.costs:
                parent[job] = end
            if end > jobs and not are_disjoint:
                parent[end - 1] = end
        yield [job for job in _order_of_forest(blocks + ends, parent, roots_first=False) if job < jobs]


def _best_order(task: Task, orders: Iterable[list[int]], budget: Budget) -> Outcome:
    best: list[Schedule] = []
    for order in orders:
        if best and budget.expired():
            return Outcome(best, floating=not task.has_exact_times)
        best = [best_of(task, [*best, sequence_schedule(task, order)])]
    return optimal(*best, floating=not task.has_exact_times)


def _grouped(task: Task, blocks: list[Block], order: Sequence[int]) -> list[int]:
    """The groups by their ratios, setups included, and the jobs of each in this order."""
    assert task.group is not None
    members: defaultdict[int, list[int]] = defaultdict(list)
    for job in order:
        members[task.group[job]].append(job)

    def ratio(jobs: list[int]) -> tuple[float, Number]:
        base, rate = linear_form(task.setup[jobs[0]], START_TIME) or (0, 0)
        return reduce(Block.then, (blocks[job] for job in jobs), Block(base + rate * task.start, rate, 0)).ratio

    return [job for jobs in sorted(members.values(), key=ratio) for job in jobs]
