"""The states of the subset search, kept as layers of sets of one size. Sets without labels take no room."""

from collections import deque
from typing import NamedTuple

import numpy as np

from sched_cli.solvers.general.subsets_kernel import Past, Steps
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.labels.store import Labels

_SETS_AT_ONCE = 2**17


class _Layer(NamedTuple):
    sets: Array
    counts: Array  # of each set's labels
    values: Array


class Layers:
    def __init__(self, mode: Mode, steps: Steps, root: Array) -> None:
        self._mode, self._is_batching = mode, steps.is_batching
        self._predecessors = steps.predecessors.astype(np.int64)
        self._bits = 1 << np.arange(len(steps.size), dtype=np.int64)
        self._frontier = np.zeros(1, dtype=np.int64)
        largest_batch = int((np.cumsum(np.sort(steps.size)) <= steps.capacity).sum())
        self._recent = deque([_Layer(self._frontier, np.ones(1, dtype=np.int64), root)], maxlen=largest_batch)
        self._links = [(np.zeros(1, dtype=np.int64),) * 2]  # by layer, from the oldest: its labels' parents and moves
        self.count = 1  # of all labels so far

    def next_sets(self) -> Array:
        """The sets with one job more that keep the precedence, in rising order."""
        parts: list[Array] = [self._frontier[:0]]
        for begin in range(0, len(self._frontier), _SETS_AT_ONCE):
            self._mode.budget.check()
            sets = self._frontier[begin : begin + _SETS_AT_ONCE, None]
            is_free = sets & (self._bits | self._predecessors) == self._predecessors
            parts.append(_distinct((sets | self._bits)[is_free]))
            if 24 * sum(map(len, parts)) > self.spare_memory():
                raise MemoryError
        return self._for_kernel(_distinct(np.concatenate(parts)))

    def past(self) -> Past:
        sets, counts, values = (part[0] if len(part) == 1 else np.concatenate(part) for part in zip(*self._recent))
        layer_first = np.cumsum([0, *(len(layer.sets) for layer in self._recent)])
        first = np.append(0, np.cumsum(counts))
        return Past(self._for_kernel(layer_first), self._for_kernel(sets), self._for_kernel(first), values)

    def add(self, sets: Array, labels: Labels) -> None:
        sets, counts, used = sets.astype(np.int64), np.diff(labels.first).astype(np.int64), int(labels.first[-1])
        self._recent.appendleft(_Layer(sets[counts > 0], counts[counts > 0], labels.values[:used].copy()))
        self._links.append((labels.parent[:used].astype(np.uint32), labels.move[:used].astype(np.int64)))
        self.count += used
        # A batch can pass through a set that has no label of its own.
        self._frontier = sets if self._is_batching else self._recent[0].sets

    def spare_memory(self) -> int:
        entry_bytes = 8 if self._mode.compiled else 40
        used = 12 * self.count + sum(entry_bytes * layer.values.size + 24 * len(layer.sets) for layer in self._recent)
        self._mode.budget.reserve(used)
        return int(self._mode.budget.memory - used)

    def moves_to(self, label: int) -> list[int]:
        """The moves from the empty set to a label of the newest layer."""
        moves, layer = [], len(self._links) - 1
        while layer:
            parent, move = self._links[layer]
            moves.append(int(move[label]))
            label, layer = int(parent[label]), layer - 1
            while label >= (size := len(self._links[layer][0])):
                label, layer = label - size, layer - 1
        return moves[::-1]

    def _for_kernel(self, indices: Array) -> Array:
        return indices if self._mode.compiled else indices.astype(object)


def _distinct(numbers: Array) -> Array:
    """Sorting in place is many times faster than `np.unique`."""
    numbers.sort()
    distinct: Array = numbers[np.diff(numbers, prepend=-1) != 0]
    return distinct
