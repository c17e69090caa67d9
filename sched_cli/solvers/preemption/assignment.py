"""The assignment problem, by shortest augmenting paths."""

from collections.abc import Sequence

from sched_cli.model.numbers import Number
from sched_cli.solvers.budget import Budget


def cheapest_assignment(costs: Sequence[Sequence[Number]], budget: Budget) -> list[int]:
    """The column of each row of a square matrix, in O(n^3) time."""
    size = len(costs)
    prices: list[Number] = [0] * size  # each row holds a column where its cost less the price is least
    row_in: dict[int, int] = {}
    column_of = [0] * size
    for root in range(size):
        budget.check()
        distances = {column: costs[root][column] - prices[column] for column in range(size)}
        reached_from = [root] * size
        settled: dict[int, Number] = {}
        while True:
            column = min(distances, key=distances.__getitem__)
            settled[column] = nearest = distances.pop(column)
            if column not in row_in:
                break
            row = row_in[column]
            own, offset = costs[row], nearest - costs[row][column] + prices[column]
            for other, known in distances.items():
                if (distance := offset + own[other] - prices[other]) < known:
                    distances[other], reached_from[other] = distance, row
        for other, distance in settled.items():
            prices[other] += distance - nearest
        row = -1
        while row != root:
            row = reached_from[column]
            row_in[column] = row
            column_of[row], column = column, column_of[row]
    return column_of
