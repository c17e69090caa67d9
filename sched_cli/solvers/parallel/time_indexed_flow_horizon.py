"""How long parallel machines need to run."""

from operator import mul

from sched_cli.solvers.support.grid import Grid

_PRECISION = 2**16


def latest_end(grid: Grid) -> int:
    """A tick by which some best schedule ends, for any criteria.

    The last job could otherwise end sooner on another machine. So it ends by each machine's load plus its own length
    there, and by any weighted mean of these. The weights are the machines' speeds over all jobs.
    """
    rows = [[length for _, length in own] for own in grid.visits]
    copies = grid.machines // len(rows[0])
    totals = [sum(column) for column in zip(*rows)]
    weights = [_PRECISION * max(totals) // total for total in totals]
    shares = [list(map(mul, weights, row)) for row in rows]
    work = sum(map(max, shares)) + max(copies * sum(own) - max(own) for own in shares)
    return min(max(grid.release) + work // (copies * sum(weights)), max(grid.deadline))
