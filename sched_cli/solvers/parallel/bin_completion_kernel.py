"""The linear relaxation of bin packing over patterns, by column generation (Gilmore and Gomory, 1961)."""

from collections.abc import Sequence
from operator import mul

import numpy as np
from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from sched_cli.solvers.budget import Budget

Pattern = tuple[int, ...]  # how many jobs of each length one machine takes

_PRICE_UNITS = 2**30
_TOLERANCE = 1e-6
_PATTERNS_PER_RUN = 10


class Patterns:
    """Floats only suggest prices for the jobs. The proof is exact: all jobs cost more than the machines can hold."""

    def __init__(self, lengths: Sequence[int], capacity: int, budget: Budget) -> None:
        self._lengths, self._capacity, self._budget = lengths, capacity, budget
        self._program = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would lose the basis between two runs.
        self._program.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._demands = [self._program.Constraint(0, self._program.infinity()) for _ in lengths]
        self._uses: dict[Pattern, pywraplp.Variable] = {}
        for kind in range(len(lengths)):
            self.add(tuple(int(other == kind) for other in range(len(lengths))))

    def add(self, pattern: Pattern) -> bool:
        """Whether the pattern is new."""
        if pattern in self._uses:
            return False
        self._uses[pattern] = use = self._program.NumVar(0, self._program.infinity(), "")
        self._program.Objective().SetCoefficient(use, 1)
        for demand, count in zip(self._demands, pattern):
            if count:
                demand.SetCoefficient(use, count)
        return True

    def cover(self, counts: Pattern, machines: int) -> list[Pattern] | None:
        """The patterns of a fractional packing, the most used first; None if it is proved that there is none."""
        for demand, count in zip(self._demands, counts):
            demand.SetLb(count)
        while True:
            self._budget.check()
            if self._program.Solve() != pywraplp.Solver.OPTIMAL:
                return []
            if self._program.Objective().Value() <= machines + _TOLERANCE:
                used = {pattern: use.solution_value() for pattern, use in self._uses.items()}
                return sorted((p for p in used if used[p] > _TOLERANCE), key=used.__getitem__, reverse=True)
            prices = [max(0, round(demand.dual_value() * _PRICE_UNITS)) for demand in self._demands]
            best = self._most_valuable(counts, prices)
            if sum(map(mul, counts, prices)) > machines * sum(map(mul, best[0], prices)):
                return None
            if not sum(map(self.add, best)):
                return []

    def _most_valuable(self, counts: Pattern, prices: list[int]) -> list[Pattern]:
        """The pattern of the highest total price, by the knapsack recursion, and then others that improve the LP."""
        capacity = self._capacity
        jobs = [
            kind
            for kind in reversed(range(len(counts)))
            for _ in range(min(counts[kind], capacity // self._lengths[kind]) if prices[kind] else 0)
        ]
        worth = np.zeros((len(jobs) + 1, capacity + 1), dtype=np.int64)  # by the jobs so far and the room
        for row, kind in enumerate(jobs):
            length = self._lengths[kind]
            worth[row + 1, :length] = worth[row, :length]
            with_job = worth[row, : capacity + 1 - length] + prices[kind]
            np.maximum(worth[row, length:], with_job, out=worth[row + 1, length:])
        # Each job, as the longest of its pattern.
        values = [prices[kind] + worth[row, capacity - self._lengths[kind]] for row, kind in enumerate(jobs)]
        rows = sorted(range(len(jobs)), key=values.__getitem__, reverse=True)[:_PATTERNS_PER_RUN]
        patterns = []
        for last in [row for row in rows if row == rows[0] or values[row] > _PRICE_UNITS * (1 + _TOLERANCE)]:
            pattern, room = [0] * len(counts), capacity
            for row in range(last, -1, -1):
                if row == last or worth[row + 1, room] > worth[row, room]:
                    pattern[jobs[row]] += 1
                    room -= self._lengths[jobs[row]]
            patterns.append(tuple(pattern))
        return patterns or [(0,) * len(counts)]
