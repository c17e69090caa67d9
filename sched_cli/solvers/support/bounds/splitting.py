"""The least weighted completion time under deadlines if jobs may be split (Posner, 1985).

The jobs of least weight for their length take the latest time that their deadlines allow, and a job counts as ending
half its length after its mean busy time. That point meets the deadlines, so the bound is at least the Lagrangian duals
of Agnetis et al. (2014, 3.4.1 and 3.5.1), which put prices on them.
"""

import math
from typing import Any, NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, subroutine

INFINITY = math.inf


class Splitting(NamedTuple):
    """All in floats. A job that ends at C costs weight * C + constant. The deadlines cut time into slots."""

    order: Array  # by rising weight for length
    length: Array
    weight: Array
    constant: Array
    last_slot: Array
    edge: Array  # by slot: where it ends
    slack: float  # more than all rounding of times, so that a deadline that is just met never seems missed
    top: Array  # scratch, by slot: where its free time ends
    skip: Array  # scratch, by slot: the slots after this one, up to itself, are full
    ends: Array  # by job: the result

    def as_lists(self) -> "Splitting":
        """For interpreted code, which is faster on Python's numbers."""
        fields: list[Any] = [field if isinstance(field, float) else field.tolist() for field in self]
        return Splitting(*fields)


@subroutine
def split_cost(jobs: Splitting, done: int, time: float) -> float:
    """For the jobs outside the bit mask, from this time on. It is infinite if they cannot meet their deadlines."""
    end, total, floor = time, 0.0, time - jobs.slack
    for job in jobs.order:
        if not done >> job & 1:
            end += jobs.length[job]
    for slot in range(len(jobs.edge)):
        jobs.top[slot], jobs.skip[slot] = min(jobs.edge[slot], end), slot
    for job in jobs.order:
        if done >> job & 1:
            continue
        left = length = jobs.length[job]
        moment, slot = 0.0, jobs.last_slot[job] + 1
        while left > 0:
            if slot == 0:
                return INFINITY
            slot = jobs.skip[slot - 1]
            bottom = max(floor, jobs.edge[slot - 1]) if slot else floor
            taken = min(left, max(0.0, jobs.top[slot] - bottom))
            moment += taken * (jobs.top[slot] - taken / 2)
            jobs.top[slot] -= taken
            jobs.skip[jobs.last_slot[job]], left = slot, left - taken
        jobs.ends[job] = moment / length + length / 2 if length else time
        total += jobs.weight[job] * jobs.ends[job] + jobs.constant[job]
    return total
