"""Weighted completion time plus compression cost. In any order the cost is linear in each job's compression, so some
optimum compresses every job fully or not at all."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, common_denominator, divide
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.conditions.preemption import NEEDS_COMPRESSION, UNIFORM, shortest_lengths
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.timetables.preemption.one_machine import in_order_of_completion
from sched_cli.solvers.values import is_good_enough, objective_of

_NEEDS_LINEAR_COSTS = "it minimises sum wC + sum cx, and on one machine the makespan with them, without bounds"
_MOST_JOBS = 2000
_BYTES_PER_COST = 100


class _Rates(NamedTuple):
    """By job, the cost of ending a unit of time later, and that of a unit of compression."""

    weights: list[Number]
    prices: list[Number]


def _rates(task: Task) -> _Rates | None:
    if task.goal is not Goal.MINIMUM or task.limits:
        return None
    rates = _Rates([0] * len(task.ids), [0] * len(task.ids))
    for measure in task.merged_objectives:
        if any(cost.breaks for cost in measure.costs.values()):
            return None
        if measure.is_sum:
            for job, cost in measure.costs.items():
                rates.weights[job] += cost.lines[0].slope
            for job, price in measure.compression_prices.items():
                rates.prices[job] += price
        elif task.machines == 1 and len(measure.costs) == len(task.ids) and len(set(measure.costs.values())) == 1:
            saving = divide(measure.costs[0].lines[0].slope, task.speeds[0])
            rates.prices[:] = [price - saving for price in rates.prices]
        else:
            return None
    return rates


class CompressionAssignment(Solver):
    """A job that is k-th from the end of its machine delays k jobs, itself included, wherever the others stand."""

    name = "compression-assignment"
    method = Method.POLYNOMIAL
    running_time = "O(n^3)"
    source = "Vickson (1980)"
    conditions = "Sum C + sum cx without bounds or release dates, on one machine, P, or Q without preemption."
    handles = UNIFORM | {Feature.COMPRESSION, Feature.PREEMPTION}

    def misfit(self, task: Task) -> str | None:
        if Feature.COMPRESSION not in task.features:
            return NEEDS_COMPRESSION
        if {Feature.PREEMPTION, Feature.SPEEDS} <= task.features:
            return "it takes preemption only on identical machines, where it does not help"
        if (rates := _rates(task)) is None:
            return _NEEDS_LINEAR_COSTS
        return "it needs equal weights" if len(set(rates.weights) - {0}) > 1 else None

    def work(self, task: Task) -> float:
        return len(task.ids) ** 2 * (len(task.ids) + 500)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.programming.hungarian import assign

        rates = _rates(task)
        assert rates is not None
        weights, prices = rates
        lengths, most = task.times.base, task.most_compression
        jobs = [job for job in task.jobs if weights[job]]
        machines = sorted(range(task.machines), key=lambda machine: -task.speeds[machine])[: len(task.ids)]
        places = sorted(
            (divide(k * max(weights), task.speeds[i]), i) for i in machines for k in range(1, len(jobs) + 1)
        )
        del places[len(jobs) :]
        budget.reserve(_BYTES_PER_COST * len(jobs) ** 2)
        costs = []
        for job in jobs:
            budget.check()
            row = [rate * lengths[job] + min(0, prices[job] - rate) * most[job] for rate, _ in places]
            costs.append([cost - row[0] for cost in row])
        taken = assign(costs, budget, stacks=False) if jobs else []
        seats = sorted(((*place, jobs[row]) for place, (row,) in zip(places, taken)), reverse=True)
        seats += [(0, machines[0], job) for job in task.jobs if not weights[job]]
        free, pieces = dict.fromkeys(machines, task.start), []
        for rate, machine, job in seats:
            cut, start = most[job] if prices[job] < rate else 0, free[machine]
            free[machine] += divide(lengths[job] - cut, task.speeds[machine])
            pieces.append(Piece(job, machine, start, free[machine], None, cut))
        return optimal(pieces)


class AllOrNothing(Solver):
    """Smith's rule orders the jobs once each is short or long, and then a pair costs min(w_i p_j, w_j p_i).

    Lengthening one job never makes it cheaper to lengthen another. So a job that gains nothing from being long now
    stays short, one that gains even if all the others are long is long, and the single gains add up to a bound.
    """

    name = "all-or-nothing"
    method = Method.EXPONENTIAL
    running_time = "O(2^n n^2)"
    source = "Vickson (1980); Smith (1956)"
    conditions = f"One machine; sum wC + sum cx without bounds or release dates; at most {_MOST_JOBS:,} jobs."
    handles = frozenset({Feature.COMPRESSION})
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if Feature.COMPRESSION not in task.features:
            return NEEDS_COMPRESSION
        if _rates(task) is None:
            return _NEEDS_LINEAR_COSTS
        return f"it takes at most {_MOST_JOBS:,} jobs" if len(task.ids) > _MOST_JOBS else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        rates = _rates(task)
        assert rates is not None
        ticks = common_denominator([*task.times.base, *task.most_compression])
        units = common_denominator([*rates.weights, *rates.prices])
        gains, clashes = _interactions(task, rates, ticks, units, budget)
        all_short = objective_of(task, _smith(task, rates.weights, ()))
        root = _settled(_Node(0, (), gains), clashes)
        best, stack = root, [root]

        def objective(gain: int) -> Number:
            return all_short - divide(gain, ticks * units)

        def bound() -> Number:
            return objective(max([best.gain, *(node.promise for node in stack)]))

        while stack and not budget.expired():
            if budget.epsilon and is_good_enough(objective(best.gain), bound(), budget.epsilon):
                break
            node = stack.pop()
            best = max(best, node, key=lambda node: node.gain)
            if node.promise > best.gain:
                stack += _branches(node, clashes)
        return Outcome([_smith(task, rates.weights, best.long)], proved=not stack, bound=bound())


class _Node(NamedTuple):
    gain: int  # over compressing every job
    long: tuple[int, ...]
    gains: dict[int, int]  # what each undecided job would add

    @property
    def promise(self) -> int:
        return self.gain + sum(self.gains.values())

    def lengthening(self, job: int, clashes: list[list[int]]) -> "_Node":
        gains = {other: gain - clashes[job][other] for other, gain in self.gains.items() if other != job}
        return _Node(self.gain + self.gains[job], (*self.long, job), gains)


def _branches(node: _Node, clashes: list[list[int]]) -> Iterator[_Node]:
    job = max(node.gains, key=node.gains.__getitem__)
    yield _settled(node._replace(gains={other: gain for other, gain in node.gains.items() if other != job}), clashes)
    yield _settled(node.lengthening(job, clashes), clashes)


def _settled(node: _Node, clashes: list[list[int]]) -> _Node:
    while True:
        gains = {job: gain for job, gain in node.gains.items() if gain > 0}
        node = node._replace(gains=gains)
        if not (sure := [job for job, gain in gains.items() if gain >= sum(map(clashes[job].__getitem__, gains))]):
            return node
        for job in sure:
            node = node.lengthening(job, clashes)


def _interactions(
    task: Task, rates: _Rates, ticks: int, units: int, budget: Budget
) -> tuple[dict[int, int], list[list[int]]]:
    """What each job gains if it alone is long, and how much less two gain together."""
    w, c = ([int(rate * units) for rate in column] for column in rates)
    short, long = ([int(time * ticks) for time in column] for column in (shortest_lengths(task), task.times.base))
    gains, clashes = {}, []
    for i in task.jobs:
        budget.check()
        delays = [min(w[j] * long[i], w[i] * short[j]) - min(w[j] * short[i], w[i] * short[j]) for j in task.jobs]
        if_long = [min(w[j] * long[i], w[i] * long[j]) - min(w[j] * short[i], w[i] * long[j]) for j in task.jobs]
        delays[i] = if_long[i] = w[i] * (long[i] - short[i])
        gains[i] = c[i] * (long[i] - short[i]) - sum(delays)
        clashes.append([both - one for both, one in zip(if_long, delays)])
    return gains, clashes


def _smith(task: Task, weights: Sequence[Number], long: Sequence[int]) -> Schedule:
    cuts = list(task.most_compression)
    for job in long:
        cuts[job] = 0
    ratios = [divide(p - cut, w) if w else INFINITY for p, cut, w in zip(task.times.base, cuts, weights)]
    return in_order_of_completion(task, sorted(task.jobs, key=ratios.__getitem__), cuts)
