"""The makespan on identical machines as bin packing (Dell'Amico et al., 2008); exponential in the worst case."""

from contextlib import suppress
from heapq import heapreplace
from random import Random
from typing import NamedTuple

from sched_cli.model.numbers import Number
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver
from sched_cli.solvers.parallel.bin_completion import BinCompletion, Packing
from sched_cli.solvers.parallel.list_scheduling import list_orders
from sched_cli.solvers.support.bounds.maxima import identical_bound
from sched_cli.solvers.support.conditions.criteria import NEEDS_MAKESPAN, makespan_jobs
from sched_cli.solvers.support.grid import Grid
from sched_cli.solvers.support.values import is_good_enough
from sched_cli.timing.timetables import jobs_other_than, timetable

_USUAL_STEPS_PER_JOB = 1_000  # the first packing most often meets the bound


class Parameters(NamedTuple):
    """The tuning of the trades, in which two machines share out some of their jobs anew."""

    patience_per_machine: int = 30  # failed trades in a row, after which the loads count as level
    tries_per_machine: int = 150  # trades to meet a capacity, before bin completion takes over
    longest_for_bits: int = 30_000  # up to this length a trade keeps a bit for each sum, and beyond it lists subsets
    most_traded_by_bits: int = 40  # jobs
    most_traded_by_subsets: int = 10


PARAMETERS = Parameters()


class MakespanPacking(Solver):
    """Machines trade jobs to meet a capacity. Where that fails, bin completion finds a packing or refutes it."""

    name = "packing"
    method = Method.EXPONENTIAL
    running_time = "exponential; a bound often proves the first schedule optimal"
    source = "Dell'Amico, Iori, Martello and Monaci (2008); Korf (2003)"
    conditions = "The makespan of any set of jobs on identical machines, without bounds."
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.SPEEDS})
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if task.machines == 1 or not task.has_identical_machines:
            return "it needs several identical machines"
        if not task.has_exact_times:
            return NEEDS_EXACT_TIMES
        return NEEDS_MAKESPAN if makespan_jobs(task) is None else None

    def work(self, task: Task) -> float:
        return _USUAL_STEPS_PER_JOB * len(task.ids)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        search = PackingSearch(task, budget)
        with suppress(OutOfTime):
            search.close_gap()
        return search.outcome()


class PackingSearch:
    """A packing and a lower bound on its makespan, both in ticks. The first ones come at once."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self._task, self._budget, self._grid = task, budget, Grid(task)
        self._jobs = [job for job in makespan_jobs(task) or () if task.times.base[job]]
        self._lengths, machines = [self._grid.length(job, 0) for job in self._jobs], self._grid.machines
        self._bound = identical_bound(self._lengths, machines)
        self._best = _longest_first(self._lengths, machines)
        if not self.is_settled():
            self._best = _Rebalancing(self._best, budget).level(self._bound)

    def is_settled(self) -> bool:
        value, bound = self._value(_makespan(self._best)), self._value(self._bound)
        self._budget.report(value, bound)
        return is_good_enough(value, bound, self._budget.epsilon)

    def close_gap(self) -> None:
        """Try to beat the best packing; after each success, halve the gap. Raises OutOfTime."""
        if not self.is_settled() and (incumbent := self._budget.incumbent()):
            self._best = min(self._best, self._packing_of(incumbent.schedule), key=_makespan)
        machines, has_failed = self._grid.machines, True
        while not self.is_settled():
            highest = _makespan(self._best) - 1
            capacity = highest if has_failed else (self._bound + highest) // 2
            found = _Rebalancing(self._best, self._budget).fit(capacity)
            self._budget.check()
            found = found or BinCompletion(self._lengths, machines, capacity, self._budget).search(self._best)
            has_failed = found is None
            if found is None:
                self._bound = capacity + 1
            else:
                self._best = _Rebalancing(found, self._budget).level(self._bound)

    def outcome(self) -> Outcome:
        task = self._task
        by_length: dict[int, list[int]] = {}
        for job, length in zip(reversed(self._jobs), reversed(self._lengths)):
            by_length.setdefault(length, []).append(job)
        orders = [[by_length[length].pop() for length in sorted(own, reverse=True)] for own in self._best]
        others = jobs_other_than(task, self._jobs)
        orders[0][:0] = [job for job in others if not task.times.base[job]]
        schedule = timetable(task, list_orders(task, [job for job in others if task.times.base[job]], orders))
        bound = self._value(self._bound)
        return Outcome([schedule], self._value(_makespan(self._best)) == bound, bound)

    def _value(self, ticks: int) -> Number:
        return next(iter(self._task.objectives[0].costs.values())).at(self._grid.time(ticks))

    def _packing_of(self, schedule: Schedule) -> Packing:
        counted = dict(zip(self._jobs, self._lengths))
        by_machine: dict[int, list[int]] = {}
        for piece in schedule:
            if piece.job in counted:
                by_machine.setdefault(piece.machine, []).append(counted[piece.job])
        return [*by_machine.values(), *([] for _ in range(self._grid.machines - len(by_machine)))]


def _longest_first(lengths: list[int], machines: int) -> Packing:
    """Graham's LPT rule."""
    packing: Packing = [[] for _ in range(machines)]
    free = [(0, machine) for machine in range(machines)]
    for length in sorted(lengths, reverse=True):
        load, machine = free[0]
        packing[machine].append(length)
        heapreplace(free, (load + length, machine))
    return packing


def _makespan(packing: Packing) -> int:
    return max(map(sum, packing))


class _Rebalancing:
    """A copy of a packing, which random trades change."""

    def __init__(self, packing: Packing, budget: Budget) -> None:
        self._budget, self._random = budget, Random(budget.seed)
        self._packing, self._loads = [own[:] for own in packing], [sum(own) for own in packing]
        self._fullest_subset, self._most_traded = _by_all_subsets, PARAMETERS.most_traded_by_subsets
        if all(length <= PARAMETERS.longest_for_bits for own in packing for length in own):
            self._fullest_subset, self._most_traded = _by_reachable_sums, PARAMETERS.most_traded_by_bits

    def level(self, bound: int) -> Packing:
        """Even out the fullest machine with others, until it meets the bound or the trades keep failing."""
        loads, failures, patience = self._loads, 0, PARAMETERS.patience_per_machine * len(self._loads)
        while (highest := max(loads)) > bound and failures < patience and not self._budget.expired():
            fullest, other = loads.index(highest), self._random.randrange(len(loads))
            if other != fullest:
                self._trade(other, fullest, (highest + loads[other]) // 2)
            failures = 0 if max(loads[fullest], loads[other]) < highest else failures + 1
        return [own[:] for own in self._packing]

    def fit(self, capacity: int) -> Packing | None:
        """Fill machines to the brim, so that the spare room gathers where an overfull one can use it."""
        loads, random = self._loads, self._random
        for _ in range(PARAMETERS.tries_per_machine * len(loads)):
            overfull = [machine for machine, load in enumerate(loads) if load > capacity]
            if not overfull or self._budget.expired():
                break
            first, second = random.sample(range(len(loads)), 2)
            if random.random() < 0.5:
                first = random.choice(overfull)
            if random.random() < 0.5:
                first, second = second, first
            if first != second:
                self._trade(first, second, capacity)
        return [own[:] for own in self._packing] if max(loads) <= capacity else None

    def _trade(self, first: int, second: int, capacity: int) -> None:
        """Fill the first machine as far as the capacity allows with some jobs of both, and give the second the rest."""
        packing, random = self._packing, self._random
        offered: list[int] = []
        for machine in sorted((first, second), key=lambda machine: len(packing[machine])):
            own = packing[machine]
            # The machine with fewer jobs offers up to half, and the other makes up the number.
            for _ in range(min(len(own), self._most_traded - (len(offered) or self._most_traded // 2))):
                index = random.randrange(len(own))
                own[index], own[-1] = own[-1], own[index]
                offered.append(own.pop())
                self._loads[machine] -= offered[-1]
        random.shuffle(offered)
        chosen = self._fullest_subset(offered, max(0, capacity - self._loads[first]))
        for bit, length in enumerate(offered):
            machine = first if chosen >> bit & 1 else second
            packing[machine].append(length)
            self._loads[machine] += length


def _by_reachable_sums(lengths: list[int], room: int) -> int:
    """The subset, as bits, with the largest sum that fits the room. Each sum has a bit too."""
    reachable, mask = [1], (2 << min(room, sum(lengths))) - 1
    for length in lengths:
        reachable.append((reachable[-1] | reachable[-1] << length) & mask)
    total, subset = reachable[-1].bit_length() - 1, 0
    for bit in reversed(range(len(lengths))):
        if not reachable[bit] >> total & 1:
            total, subset = total - lengths[bit], subset | 1 << bit
    return subset


def _by_all_subsets(lengths: list[int], room: int) -> int:
    """The subset, as bits, with the largest sum that fits the room, for a few lengths of any size."""
    sums = [0]
    for length in lengths:
        sums += [total + length for total in sums]
    return sums.index(max([total for total in sums if total <= room]))
