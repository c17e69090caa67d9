"""Lays out the arrays of an annealing walk."""

import math
from fractions import Fraction
from itertools import accumulate, count
from random import Random

from sched_cli.model.numbers import INFINITY, denominator, is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.local.annealing import state
from sched_cli.solvers.local.annealing.state import ABSENT, Archive, Model, Trial, Walk
from sched_cli.solvers.local.chance import STATES
from sched_cli.solvers.local.lineup import JOINS, Lineup
from sched_cli.solvers.local.rules.estimates import Estimates
from sched_cli.solvers.local.worker import front_room

_GEOMETRIC_GROWTH = 1e4
_LARGEST_CAPACITY = 2**50


def model_of(tables: Tables) -> Model:
    task, mode = tables.task, tables.mode
    spare = count(len(tables.measures))
    has_deadlines = any(deadline.time < INFINITY for deadline in task.deadlines)
    is_bottleneck = task.goal is Goal.MINIMUM and [measure.is_sum for measure in task.merged_objectives] == [False]
    predecessors: list[list[int]] = [[] for _ in task.jobs]
    for before, after in task.precedence:
        predecessors[after].append(before)
    sizes, capacity = _whole_sizes(task)
    return Model(
        machines=tables.machines,
        is_coupled=bool(task.precedence) and (tables.machines > 1 or task.group is not None),
        is_batching=task.batches is not None,
        is_parallel=Feature.PARALLEL_BATCHES in task.features,
        completes_items=Feature.ITEM_AVAILABILITY in task.features,
        is_geometric=_is_geometric(task),
        lateness=next(spare) if has_deadlines else ABSENT,
        splits=next(spare) if task.group is not None else ABSENT,
        excess=next(spare) if is_bottleneck else ABSENT,
        resolution=float(tables.is_whole),
        capacity=float(capacity),
        size=mode.numbers(sizes),
        kind=mode.indices(task.batches.kind if task.batches else task.group or [0] * len(task.ids)),
        first_predecessor=mode.indices([0, *accumulate(map(len, predecessors))]),
        predecessors=mode.indices([before for own in predecessors for before in own]),
    )


def _whole_sizes(task: Task) -> tuple[list[int], float]:
    """Integers that floats hold exactly. Where that takes rounding, no batch can overflow by it."""
    if task.batches is None or (capacity := task.batches.capacity) is None:
        return [1] * len(task.ids), INFINITY
    unit = min(math.lcm(*{denominator(size) for size in task.batches.size}), _LARGEST_CAPACITY / Fraction(capacity))
    return [math.ceil(size * unit) for size in task.batches.size], math.floor(capacity * unit)


def _is_geometric(task: Task) -> bool:
    if not task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}:
        return False
    estimates = Estimates(task)
    steady = max(estimates.releases) + sum(estimates.lengths) + 1
    return is_infinite(task.horizon) or estimates.makespan > _GEOMETRIC_GROWTH * steady


def new_walk(tables: Tables, model: Model, random: Random) -> tuple[Walk, Trial]:
    mode, costs, jobs = tables.mode, tables.costs, len(tables.task.ids)
    criteria = len(tables.measures)
    width = 1 + max(criteria - 1, model.lateness, model.splits, model.excess)
    columns = mode.number_zeros(state.TRIED + 1, width)
    columns[state.IS_SUM] = 1
    columns[state.IS_SUM, :criteria] = costs.is_sum
    columns[state.EMPTY, :criteria] = costs.empty
    columns[state.CEILING, :criteria] = costs.ceiling
    columns[state.WEIGHT, : costs.objectives] = 1
    if model.excess != ABSENT:
        columns[state.WEIGHT, model.excess], columns[state.CEILING, model.excess] = 1, INFINITY
    columns[state.CAP] = columns[state.CEILING]
    walk = Walk(
        order=mode.index_zeros(jobs),
        first=mode.index_zeros(2 if model.is_coupled else model.machines + 1),
        mark=mode.index_zeros(jobs),
        facts=mode.number_zeros(jobs, state.OWN + width),
        head=mode.number_zeros(jobs, width),
        tail=mode.number_zeros(jobs, width),
        columns=columns,
        dials=mode.numbers([1, INFINITY, 0]),
        chance=mode.indices([random.randrange(1, STATES)]),
    )
    families = int(max(model.kind)) + 1 if model.splits != ABSENT else 0
    trial = Trial(
        edits=mode.index_zeros(2, state.COUNT + 1),
        jobs=mode.index_zeros(2, jobs),
        marks=mode.index_zeros(2, jobs),
        sums=mode.number_zeros(2, width),
        facts=mode.number_zeros(jobs, state.OWN + width),
        unfinished=mode.number_zeros(jobs),
        machines=mode.number_zeros(model.machines, state.GROUP + 1),
        visited=mode.number_zeros(model.machines, families),
    )
    return walk, trial


def new_archive(tables: Tables) -> Archive:
    mode, jobs = tables.mode, len(tables.task.ids)
    room, axes = (4 * front_room(jobs), tables.costs.objectives) if tables.task.goal is Goal.FRONT else (1, 1)
    points = mode.number_zeros(room + 1, axes)
    return Archive(mode.index_zeros(1), points, mode.index_zeros(room, jobs), mode.index_zeros(room, jobs))


def load(task: Task, model: Model, walk: Walk, lineup: Lineup) -> None:
    """The kernel works out the rest when it next starts."""
    if model.is_coupled:
        walk.order[:], walk.first[1] = lineup.jobs, len(lineup.jobs)
        # On machines that are alike, the best machine for each batch in turn does as well as any.
        is_free = not task.features & {Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.GROUPS}
        opening = [state.OPEN if is_free else state.ON_MACHINE + machine for machine in lineup.machines]
    else:
        lanes = [[job for batch in order for job in batch] for order in lineup.by_machine(model.machines)]
        walk.order[:], walk.first[1:] = [job for lane in lanes for job in lane], list(accumulate(map(len, lanes)))
        opening = [state.OPEN] * len(lineup.jobs)
    walk.mark[list(lineup.jobs)] = [state.JOIN if own == JOINS else mark for own, mark in zip(lineup.machines, opening)]
    if model.splits != ABSENT:
        walk.columns[state.TOTAL, model.splits] = lineup.splits_a_group(task)
