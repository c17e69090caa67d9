"""Good packings of identical machines: two machines at a time trade jobs, by subset sums."""

from heapq import heapreplace
from random import Random

from sched_cli.solvers.budget import Budget

# A trade of short jobs keeps a bit for each sum. One of long jobs lists all subsets, and so takes fewer.
_LONGEST_FOR_BITS = 30_000
_MOST_TRADED_BY_BITS, _MOST_TRADED_BY_SUBSETS = 40, 10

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
    """A copy of a packing, which random trades change."""

    def __init__(self, packing: Packing, budget: Budget) -> None:
        self._budget, self._random = budget, Random(budget.seed)
        self._packing, self._loads = [own[:] for own in packing], [sum(own) for own in packing]
        self._fullest_subset, self._most_traded = _by_all_subsets, _MOST_TRADED_BY_SUBSETS
        if all(length <= _LONGEST_FOR_BITS for own in packing for length in own):
            self._fullest_subset, self._most_traded = _by_reachable_sums, _MOST_TRADED_BY_BITS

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
    """The same for a few lengths of any size."""
    sums = [0]
    for length in lengths:
        sums += [total + length for total in sums]
    return sums.index(max([total for total in sums if total <= room]))
