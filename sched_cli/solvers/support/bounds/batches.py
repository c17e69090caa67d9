"""A lower bound on how long the parallel batches of some jobs take in all."""

from collections import Counter
from collections.abc import Iterable, Sequence
from operator import add

from sched_cli.model.numbers import Number, divide
from sched_cli.model.task import Batches

_MOST_THRESHOLDS = 6


class BatchTimes:
    """If the jobs of length p or more need k batches, then k batches take at least p (after Uzsoy, 1994).

    The batches are counted as bins, for each kind of job apart. A job that leaves less room than some threshold counts
    as a full batch, and one that is smaller than the threshold counts as nothing (Martello and Toth, 1990).
    """

    def __init__(self, batches: Batches, lengths: Sequence[Number]) -> None:
        self._lengths, self._kind, self._capacity = lengths, batches.kind, batches.capacity or 1
        sizes = batches.size if batches.capacity else [0] * len(lengths)
        useful = sorted({min(size, divide(self._capacity, 2)) for size in set(sizes)})
        thresholds = useful[:: -(-len(useful) // _MOST_THRESHOLDS)]
        rooms = {size: [self._room(size, threshold) for threshold in thresholds] for size in set(sizes)}
        self._rooms = [rooms[size] for size in sizes]  # by job and threshold

    def least_total(self, jobs: Iterable[int]) -> Number:
        total: Number = 0
        filled: dict[int, list[Number]] = {}  # by kind and threshold
        opened = Counter[int]()  # by kind
        for job in sorted(jobs, key=self._lengths.__getitem__, reverse=True):
            kind, rooms = self._kind[job], self._rooms[job]
            filled[kind] = list(map(add, filled[kind], rooms)) if kind in filled else rooms
            if not opened[kind] or max(filled[kind]) > opened[kind] * self._capacity:
                opened[kind] += 1
                total += self._lengths[job]
        return total

    def _room(self, size: Number, threshold: Number) -> Number:
        return self._capacity if size + threshold > self._capacity else size if size >= threshold else 0
