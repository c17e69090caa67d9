"""A bound on a sum in serial batches on one machine, by letting a job be split among batches.

The parts then go in Smith's order, and only the cuts between batches are left to choose (Albers and Brucker, 1993).
"""

from fractions import Fraction

from sched_cli.model.numbers import Number, simplify, to_float
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.bounds.lagrangian import minimises_sum

# Dropping any of these but the batches delays no job.
_FEATURES = {Feature.SERIAL_BATCHES, Feature.SETUPS, Feature.CAPACITY, Feature.SIZES}
_FEATURES |= {Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE}
_CUTS = 1_000
_ROUNDING = 1e-10  # as a share of the numbers that are added; far more than floats lose
_LARGEST = 1e100


def split_batches_bound(task: Task) -> Number | None:
    """Only the jobs whose costs are lines are timed. The others count as ending at the start."""
    if not (task.batches and task.features <= _FEATURES and minimises_sum(task)) or task.horizon > _LARGEST:
        return None
    import numpy as np

    (measure,) = task.merged_objectives
    lines = {job: line for job, cost in measure.costs.items() if (line := cost.as_line()) and task.times.base[job]}
    if not lines or max(line.slope for line in lines.values()) > _LARGEST:
        return None
    lengths, weights = np.array([(to_float(task.times.base[job]), to_float(own.slope)) for job, own in lines.items()]).T
    if lengths.min() < 1 / _LARGEST:
        return None
    order, setup = np.argsort(-weights / lengths), to_float(min(map(task.setup_time, lines)))
    loads, done = (np.append(0, np.cumsum(column[order])) for column in (lengths, weights))
    cuts = np.linspace(0, loads[-1], _CUTS + 1)
    waiting, least = done[-1] - np.interp(cuts, loads, done), np.zeros(_CUTS + 1)
    for cut in reversed(range(_CUTS)):
        least[cut] = ((setup + cuts[cut + 1 :] - cuts[cut]) * waiting[cut] + least[cut + 1 :]).min()
    # Moving each real cut on to the next of these delays no part by more than one step.
    delays = least[0] - done[-1] * (cuts[1] + _ROUNDING * (_CUTS * setup + loads[-1]))
    return simplify(measure.value([task.start] * len(task.ids)) + Fraction(max(0.0, delays)))
