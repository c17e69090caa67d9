"""Good packings of identical machines: two machines at a time trade jobs, by subset sums."""

from heapq import heapreplace
from random import Random

from sched_cli.solvers.budget import Budget

_MOST_TRADED = 9  # all subsets of so many jobs are tried

Packing = list[list[int]]  # the lengths on each machine


def longest_first(lengths: list[int], machines: int) -> Packing:
    """Graham's LPT rule."""
    packing: Packing = [[] for _ in range(machines)]
    free = [(0, machine) for machine in range(machines)]
    for length in sorted(lengths, reverse=True):
        load, machine = free[0]
        packing[machine].append(length)
        heapreplace(free, (load + length, machine))
    return packing


def makespan_of(packing: Packing) -> int:
    return max(map(sum, packing))


class Rebalancing:
    def __init__(self, packing: Packing, budget: Budget) -> None:
        self._budget, self._random = budget, Random(budget.seed)
        self._packing, self._loads = [own[:] for own in packing], [sum(own) for own in packing]

    def level(self, bound: int, patience: int) -> Packing:
        """Even out the fullest machine with others, until it meets the bound or so many tries in a row fail."""
        loads, failures = self._loads, 0
        while (highest := max(loads)) > bound and failures < patience and not self._budget.expired():
            fullest, other = loads.index(highest), self._random.randrange(len(loads))
            if other != fullest:
                self._trade(other, fullest, (highest + loads[other]) // 2)
            failures = 0 if max(loads[fullest], loads[other]) < highest else failures + 1
        return [own[:] for own in self._packing]

    def fit(self, capacity: int, tries: int) -> Packing | None:
        """Fill machines to the brim, so that the spare room gathers where an overfull one can use it."""
        loads, random = self._loads, self._random
        for _ in range(tries):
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
        for machine, most in (
            (first, max(_MOST_TRADED // 2, _MOST_TRADED - len(packing[second]))),
            (second, _MOST_TRADED),
        ):
            own = packing[machine]
            for _ in range(min(len(own), most - len(offered))):
                index = random.randrange(len(own))
                own[index], own[-1] = own[-1], own[index]
                offered.append(own.pop())
                self._loads[machine] -= offered[-1]
        random.shuffle(offered)
        sums, room = [0], capacity - self._loads[first]  # by subset
        for length in offered:
            sums += [total + length for total in sums]
        chosen = sums.index(max([total for total in sums if total <= room], default=0))
        for bit, length in enumerate(offered):
            machine = first if chosen >> bit & 1 else second
            packing[machine].append(length)
            self._loads[machine] += length
