"""The step of the dynamic program over machine loads."""

from typing import NamedTuple

from sched_cli.solvers.support.kernels.compiling import Array, Value, inlined, kernel
from sched_cli.solvers.support.kernels.lookup import Costs, Timing, charged
from sched_cli.solvers.support.labels.store import OPEN_STATE, Labels, append, close_state, is_full


class Lattice(NamedTuple):
    """A label is the time at which each machine is free, in rising order if they are identical, and then the criteria.

    A move is twice the machine's place in the label, plus the chain.
    """

    machines: int
    are_identical: bool
    rows: int  # one more than the jobs of the first chain
    columns: int  # and likewise for the second
    jobs: Array  # by chain and position
    least: Array  # by chain, position and criterion: the rest of the chain adds at least least + weight * t to a sum,
    weight: Array  # if no machine is free before t
    latest: Value  # no machine need run longer
    spread: Value  # the most by which two loads may differ
    cutoff: Value  # the most that the objectives may add up to


@kernel
def fill_loads(alarm: Array, labels: Labels, lattice: Lattice, timing: Timing, costs: Costs) -> None:
    machines, candidate = lattice.machines, labels.candidate
    while labels.cursor[OPEN_STATE] < lattice.rows * lattice.columns:
        state = labels.cursor[OPEN_STATE]
        row, column = divmod(state, lattice.columns)
        if not state:
            for entry in range(len(candidate)):
                candidate[entry] = timing.start if entry < machines else costs.empty[entry - machines]
            append(labels, -1, 0)
        for move in range(2 * machines):
            machine, chain = divmod(move, 2)
            done, source = (column, state - 1) if chain else (row, state - lattice.columns)
            if not done:
                continue
            job = lattice.jobs[chain, done - 1]
            for label in range(labels.first[source], labels.first[source + 1]):
                if alarm[0]:
                    return
                if _extend(labels, label, job, machine, lattice, timing, costs) and _has_hope(
                    candidate, row, column, lattice, costs
                ):
                    append(labels, label, move)
        if is_full(labels):
            return
        close_state(labels)


@inlined
def _extend(labels: Labels, label: int, job: int, machine: int, lattice: Lattice, timing: Timing, costs: Costs) -> bool:
    """Make the candidate that adds the job to the machine, unless that is barred or done by another move."""
    values, candidate, machines = labels.values, labels.candidate, lattice.machines
    end = values[label, machine] + timing.base[machine, job]
    if end > timing.deadline[job] or end > lattice.latest:
        return False
    if lattice.are_identical and machine and values[label, machine - 1] == values[label, machine]:
        return False
    for other in range(machines):
        candidate[other] = values[label, other]
    while lattice.are_identical and machine + 1 < machines and candidate[machine + 1] < end:
        candidate[machine] = candidate[machine + 1]
        machine += 1
    candidate[machine] = end
    for criterion in range(len(costs.is_sum)):
        candidate[machines + criterion] = charged(costs, criterion, values[label, machines + criterion], job, end)
    return not candidate[machines - 1] - candidate[0] > lattice.spread


@inlined
def _has_hope(candidate: Array, row: int, column: int, lattice: Lattice, costs: Costs) -> bool:
    earliest, total = candidate[0], 0 * candidate[0]
    for machine in range(lattice.machines):
        earliest = min(earliest, candidate[machine])
    for criterion in range(len(costs.is_sum)):
        value = candidate[lattice.machines + criterion]
        value += lattice.least[0, row, criterion] + lattice.least[1, column, criterion]
        value += (lattice.weight[0, row, criterion] + lattice.weight[1, column, criterion]) * earliest
        if value > costs.ceiling[criterion]:
            return False
        if criterion < costs.objectives:
            total += value
    return not total > lattice.cutoff
