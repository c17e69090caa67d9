"""Whether jobs fit identical machines of a given capacity, by filling one machine after another (Korf, 2003)."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from operator import mul, sub

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.bounds.maxima import identical_bound

Packing = list[list[int]]  # the lengths on each machine
_Counts = tuple[int, ...]  # of jobs, by length

# The linear relaxation pays where machines have few jobs, and its knapsack table is small.
_MOST_JOBS_PER_MACHINE = 12
_MOST_CELLS, _BYTES_PER_CELL = 20_000_000, 16
_FEW_JOBS = 14  # are searched sooner than a linear program is solved


class BinCompletion:
    """The longest job left opens a machine. It is tried with every set of jobs that leaves room for no other.

    A branch ends where the room wasted is more than the machines can spare, or where a bound refutes the rest.
    """

    def __init__(self, lengths: list[int], machines: int, capacity: int, budget: Budget) -> None:
        """The lengths are positive, and none is above the capacity."""
        counts = Counter(lengths)
        self._lengths = sorted(counts, reverse=True)
        self._counts = tuple(counts[length] for length in self._lengths)
        self._machines, self._capacity, self._budget = machines, capacity, budget
        self._patterns = None
        has_small_table = len(lengths) * capacity <= min(_MOST_CELLS, budget.memory / _BYTES_PER_CELL)
        if has_small_table and _FEW_JOBS < len(lengths) <= _MOST_JOBS_PER_MACHINE * machines:
            from sched_cli.solvers.parallel.bin_completion_kernel import Patterns

            self._patterns = Patterns(self._lengths, capacity, budget)

    def search(self, near: Packing) -> Packing | None:
        """A packing; None if there is none. The machines of `near` give first patterns. Raises OutOfTime."""
        if self._patterns is not None:
            for own in map(Counter, (own for own in near if sum(own) <= self._capacity)):
                self._patterns.add(tuple(own[length] for length in self._lengths))
        path = [(self._counts, self._fillings(self._counts, self._machines))]
        seen: dict[_Counts, int] = {}  # the most machines with which these jobs were left
        while path:
            counts, fillings = path[-1]
            if (filling := next(fillings, None)) is None:
                path.pop()
                continue
            left, machines = tuple(map(sub, counts, filling)), self._machines - len(path)
            if not any(left):
                stages = [*(counts for counts, _ in path), left]
                filled = [self._jobs(tuple(map(sub, *pair))) for pair in pairwise(stages)]
                return filled + [[] for _ in range(machines)]
            if machines > seen.get(left, 0):
                if len(seen) * (100 + 8 * len(left)) > self._budget.memory / 2:
                    seen.clear()
                seen[left] = machines
                path.append((left, self._fillings(left, machines)))
        return None

    def _fillings(self, counts: _Counts, machines: int) -> Iterator[_Counts]:
        """What the next machine may take: first what the relaxation suggests, and then every full set."""
        if identical_bound(self._jobs(counts), machines) > self._capacity:
            return
        longest = next(kind for kind, count in enumerate(counts) if count)
        if self._patterns is not None and sum(counts) > _FEW_JOBS:
            if (suggested := self._patterns.cover(counts, machines)) is None:
                return
            yield from (tuple(map(min, pattern, counts)) for pattern in suggested if pattern[longest])
        spare = machines * self._capacity - sum(map(mul, counts, self._lengths))
        yield from self._full_machines(counts, longest, spare)

    def _full_machines(self, counts: _Counts, longest: int, spare: int) -> Iterator[_Counts]:
        lengths = self._lengths
        work_from = [*accumulate(map(mul, counts[::-1], lengths[::-1]), initial=0)][::-1]
        # The numbers taken of the longer kinds, the room left, and the most room that may be left in the end.
        partial = [((0,) * longest, self._capacity, spare)]
        while partial:
            self._budget.check()
            taken, room, waste = partial.pop()
            kind = len(taken)
            if room - work_from[kind] > waste:
                continue
            if kind == len(counts):
                yield taken
                continue
            for count in range(kind == longest, min(counts[kind], room // lengths[kind]) + 1):
                allowed = waste if count == counts[kind] else min(waste, lengths[kind] - 1)
                partial.append(((*taken, count), room - count * lengths[kind], allowed))

    def _jobs(self, counts: _Counts) -> list[int]:
        return [length for length, count in zip(self._lengths, counts) for _ in range(count)]
