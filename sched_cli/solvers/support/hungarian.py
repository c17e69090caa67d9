"""The assignment problem, by shortest augmenting paths (Kuhn, 1955; Jonker and Volgenant, 1987).

The solver in OR-Tools takes only 64-bit costs, cannot be stopped, and would need every place of a stack spelt out.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sched_cli.model.numbers import Number, common_unit
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.support.kernels import Array, Value, kernel
from sched_cli.solvers.support.kernels.mode import Mode


class _Places(NamedTuple):
    """By place. Taking it costs `factor` times the job's entry in `column`."""

    column: Array
    factor: Array
    holder: Array  # the job, or -1
    price: Array
    distance: Array  # this and the rest are scratch
    previous: Array
    is_reached: Array


def assign(costs: Sequence[Sequence[Number]], budget: Budget, *, stacks: bool) -> list[list[int]]:
    """The jobs that each column takes at the least total cost. A job has a row of costs, none negative.

    A row that ends early forbids the other columns, and some assignment must exist. A column takes one job or, with
    `stacks`, any number, of which the k-th in its list costs k times its entry.
    """
    jobs, columns = len(costs), max(map(len, costs))
    unit = common_unit(cost for row in costs for cost in row)
    whole = [[*(cost // unit for cost in row), *[0] * (columns - len(row))] for row in costs]
    # No price or distance is larger: a chain has at most n steps, each of at most n times an entry.
    largest = 4 * jobs * jobs * max(map(max, whole))
    mode = Mode.choose(replace(budget, floats_allowed=False), jobs * jobs * (jobs + columns) / 4, largest)
    count = columns + jobs if stacks else columns  # each job that joins a stack opens one more place
    places = _Places(
        column=mode.indices(list(range(count))),
        factor=mode.indices([1] * count),
        holder=mode.indices([-1] * count),
        price=mode.number_zeros(count),
        distance=mode.number_zeros(count),
        previous=mode.index_zeros(count),
        is_reached=mode.index_zeros(count),
    )
    reach = mode.indices([len(row) for row in costs])
    if mode.run(_augment, mode.numbers(whole), reach, stacks, places, mode.infinity) < jobs:
        raise OutOfTime
    taken: list[list[int]] = [[] for _ in range(columns)]
    for column, job in zip(places.column.tolist(), places.holder.tolist()):
        if job >= 0:
            taken[column].append(job)
    return taken


@kernel
def _augment(alarm: Array, costs: Array, reach: Array, stacks: bool, places: _Places, infinity: Value) -> int:
    """Add job after job along the cheapest chain of displacements, and return how many were added.

    Prices keep every job's own place its cheapest, which makes the search Dijkstra's. A stack's next place opens when
    the one before it is taken, since until then it cannot be the better one.
    """
    column, factor, holder, price, distance, previous, is_reached = places
    count = costs.shape[1]
    for newcomer in range(len(costs)):
        if alarm[0]:
            return newcomer
        for place in range(count):
            distance[place], is_reached[place] = infinity, False
        job, origin, offset = newcomer, -1, 0
        while True:
            nearest = -1
            for place in range(count):
                if is_reached[place]:
                    continue
                if column[place] < reach[job]:
                    through = offset + factor[place] * costs[job, column[place]] + price[place]
                    if through < distance[place]:
                        distance[place], previous[place] = through, origin
                # Among equals a free place ends the search soonest.
                if nearest < 0 or (distance[place], holder[place]) < (distance[nearest], holder[nearest]):
                    nearest = place
            job, origin, is_reached[nearest] = holder[nearest], nearest, True
            if job < 0:
                break
            offset = distance[nearest] - factor[nearest] * costs[job, column[nearest]] - price[nearest]
        for place in range(count):
            if is_reached[place]:
                price[place] += distance[nearest] - distance[place]
        if stacks:
            column[count], factor[count] = column[nearest], factor[nearest] + 1
            count += 1
        while previous[nearest] >= 0:
            holder[nearest] = holder[previous[nearest]]
            nearest = previous[nearest]
        holder[nearest] = newcomer
    return len(costs)
