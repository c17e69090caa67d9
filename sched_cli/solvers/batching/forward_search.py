"""Runs the forward lattice and builds its schedules."""

from itertools import accumulate, pairwise

from sched_cli.model.task import Task
from sched_cli.solvers.batching.chains import Chain, positions, strides
from sched_cli.solvers.batching.forward_kernel import Lattice, fill_forward
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.labels.search import answers, fill, moves_to
from sched_cli.solvers.support.sequences import batch_timetable


def search_forward(task: Task, kinds: list[list[Chain]], rank: list[int], budget: Budget, work: float) -> Outcome:
    chains = [chain for kind in kinds for chain in kind]
    budget.reserve(8 * positions(chains))
    tables, (*stride, states) = Tables(task, budget, work), strides(chains)
    mode, width = tables.mode, 1 + len(tables.measures)
    lattice = Lattice(
        kind_first=mode.indices([0, *accumulate(map(len, kinds))]),
        first=mode.indices([0, *accumulate(map(len, chains))]),
        stride=mode.indices(stride),
        host=mode.indices([block[0] for chain in chains for block in chain]),
        rank=mode.indices(rank),
        has_sums=any(measure.is_sum for measure in tables.measures),
        begin=mode.index_zeros(len(chains)),
        end=mode.index_zeros(len(chains)),
    )
    labels = fill(
        mode, states, width, 0, lambda labels: mode.run(fill_forward, labels, lattice, tables.timing, tables.costs)
    )

    def batch(source: int, target: int) -> list[int]:
        return [
            job
            for chain, step in zip(chains, stride)
            for block in chain[source // step % (len(chain) + 1) : target // step % (len(chain) + 1)]
            for job in block
        ]

    paths = [[*moves_to(labels, label), states - 1] for label in answers(tables, labels, range(1, width))]
    schedules = [batch_timetable(task, [[batch(*step) for step in pairwise(path)]]) for path in paths]
    return Outcome(schedules, True, None, mode.floating)
