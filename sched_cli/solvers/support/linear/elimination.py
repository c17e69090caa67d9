"""Sparse Gaussian elimination in exact numbers."""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.linear.expressions import ONE, Linear, Point


def common_zero(equations: Iterable[Linear], budget: Budget) -> Point:
    """A point at which all the expressions are 0, if there is one. Short rows go first, which keeps the rest sparse."""
    rows = {number: dict(equation.terms) for number, equation in enumerate(equations)}
    rows_with: defaultdict[int, set[int]] = defaultdict(set)
    for number, row in rows.items():
        for variable in row:
            rows_with[variable].add(number)
    queue = [(len(row), number) for number, row in rows.items()]
    heapify(queue)
    eliminated: list[tuple[int, Linear]] = []
    while queue:
        length, number = heappop(queue)
        if number not in rows or len(rows[number]) != length:
            continue
        budget.check()
        row = rows.pop(number)
        for variable in row:
            rows_with[variable].discard(number)
        if (pivot := min(row.keys() - {ONE}, key=lambda variable: len(rows_with[variable]), default=None)) is None:
            continue
        factor = divide(-1, row.pop(pivot))
        solved = Linear(row) * factor
        eliminated.append((pivot, solved))
        for other in rows_with.pop(pivot):
            target = rows[other]
            weight = target.pop(pivot)
            for variable, factor in solved.terms.items():
                if factor := simplify(target.pop(variable, 0) + weight * factor):
                    target[variable] = factor
                    rows_with[variable].add(other)
                else:
                    rows_with[variable].discard(other)
            heappush(queue, (len(target), other))
    point: dict[int, Number] = {}
    for variable, solved in reversed(eliminated):
        point[variable] = solved.at(point)
    return point
