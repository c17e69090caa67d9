"""The labels of `forward.py`: the time, and then the criteria."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from sched_cli.model.task import Task
from sched_cli.solvers.batching.chains import Chain, positions, strides
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.tables import Costs, Tables, cost_at
from sched_cli.solvers.support.labels import (
    LABEL_COUNT,
    OPEN_STATE,
    Labels,
    append,
    close_sorted_state,
    is_dominated,
    is_full,
    move_label,
    offer,
    sift,
)
from sched_cli.solvers.support.labels.search import answers, fill, moves_to
from sched_cli.timing.rule import Timing
from sched_cli.timing.timetables import batch_timetable


class Lattice(NamedTuple):
    kind_first: Array  # by kind, and one more: its first chain
    first: Array  # by chain, and one more: its first block
    stride: Array  # by chain
    host: Array  # by block: the job that stands for it
    rank: Array  # by job
    has_sums: bool
    begin: Array  # scratch, by chain: the batch at hand has the blocks from `begin` up to `end`
    end: Array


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


@kernel
def fill_forward(alarm: Array, labels: Labels, lattice: Lattice, timing: Timing, costs: Costs) -> None:
    """A move is the state that it comes from."""
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        for chain in range(len(lattice.stride)):
            taken = state // lattice.stride[chain] % (lattice.first[chain + 1] - lattice.first[chain] + 1)
            lattice.end[chain] = lattice.first[chain] + taken
        if state == 0:
            labels.candidate[0] = timing.start
            for criterion in range(len(costs.empty)):
                labels.candidate[1 + criterion] = costs.empty[criterion]
            append(labels, -1, 0)
        for kind in range(len(lattice.kind_first) - 1):
            _try_batches(alarm, labels, lattice, timing, costs, state, kind)
        if is_full(labels) or alarm[0]:
            return
        sift(labels)
        _look_ahead(labels, lattice, timing, costs, state)
        sift(labels)
        close_sorted_state(labels)


@inlined
def _try_batches(
    alarm: Array, labels: Labels, lattice: Lattice, timing: Timing, costs: Costs, state: int, kind: int
) -> None:
    """Larger batches first: they start earlier, so their labels dominate many of the others."""
    low, high, source = lattice.kind_first[kind], lattice.kind_first[kind + 1], state
    for chain in range(low, high):
        lattice.begin[chain] = lattice.first[chain]
        source -= (lattice.end[chain] - lattice.first[chain]) * lattice.stride[chain]
    while source < state and not alarm[0]:
        if labels.first[source] < labels.first[source + 1]:
            _extend(labels, lattice, timing, costs, source, low, high)
        chain = low
        while lattice.begin[chain] == lattice.end[chain]:
            source -= (lattice.end[chain] - lattice.first[chain]) * lattice.stride[chain]
            lattice.begin[chain] = lattice.first[chain]
            chain += 1
        lattice.begin[chain] += 1
        source += lattice.stride[chain]


@inlined
def _extend(labels: Labels, lattice: Lattice, timing: Timing, costs: Costs, source: int, low: int, high: int) -> None:
    """Put the batch at hand, from the chains `low` up to `high`, after every label of the source."""
    longest, release, setup = -1, timing.start, timing.start * 0
    for chain in range(low, high):
        if lattice.begin[chain] < lattice.end[chain]:
            # Along a chain release dates rise, and lengths either rise or fall.
            first, last = lattice.host[lattice.begin[chain]], lattice.host[lattice.end[chain] - 1]
            own = first if lattice.rank[first] > lattice.rank[last] else last
            if longest < 0 or lattice.rank[own] > lattice.rank[longest]:
                longest = own
            release, setup = max(release, timing.release[last]), max(setup, timing.setup_base[last])
    values, candidate = labels.values, labels.candidate
    for label in range(labels.first[source], labels.first[source + 1]):
        for column in range(len(candidate)):
            candidate[column] = values[label, column]
        candidate[0] = end = _end_of(timing, longest, max(candidate[0] + setup, release))
        if not lattice.has_sums and is_dominated(labels):
            continue
        for chain in range(low, high):
            for block in range(lattice.begin[chain], lattice.end[chain]):
                if end > timing.deadline[lattice.host[block]]:
                    return
        # Once the batch decides every criterion, later labels can only make it worse.
        decides_all = not lattice.has_sums
        for criterion in range(len(costs.empty)):
            value = candidate[1 + criterion]
            for chain in range(low, high):
                value = _charged(lattice, costs, criterion, value, lattice.begin[chain], lattice.end[chain], end)
            decides_all &= value > candidate[1 + criterion]
            candidate[1 + criterion] = value
        offer(labels, label, source)
        if decides_all:
            return


@inlined
def _end_of(timing: Timing, job: int, start: Value) -> Value:
    return start + timing.base[0, job] + timing.rate[0, job] * start


@inlined
def _charged(lattice: Lattice, costs: Costs, criterion: int, value: Value, begin: int, end: int, time: Value) -> Value:
    is_sum = costs.is_sum[criterion]
    for block in range(begin, end):
        cost = cost_at(costs, criterion, lattice.host[block], time)
        value = value + cost if is_sum else max(value, cost)
    return value


@subroutine
def _look_ahead(labels: Labels, lattice: Lattice, timing: Timing, costs: Costs, state: int) -> None:
    """Let each other job end as early as it could: drop labels that break a limit even so, and raise the maxima."""
    kept, least = labels.first[state], labels.candidate
    for label in range(labels.first[state], labels.cursor[LABEL_COUNT]):
        time, is_hopeless = labels.values[label, 0], False
        for criterion in range(len(costs.empty)):
            least[criterion] = labels.values[label, 1 + criterion]
        for chain in range(len(lattice.stride)):
            for block in range(lattice.end[chain], lattice.first[chain + 1]):
                job = lattice.host[block]
                end = _end_of(timing, job, max(time + timing.setup_base[job], timing.release[job]))
                is_hopeless |= end > timing.deadline[job]
                for criterion in range(len(costs.empty)):
                    least[criterion] = _charged(lattice, costs, criterion, least[criterion], block, block + 1, end)
        for criterion in range(len(costs.empty)):
            is_hopeless |= least[criterion] > costs.ceiling[criterion]
            if not costs.is_sum[criterion]:
                labels.values[label, 1 + criterion] = least[criterion]
        if not is_hopeless:
            move_label(labels, label, kept)
            kept += 1
    labels.cursor[LABEL_COUNT] = kept
