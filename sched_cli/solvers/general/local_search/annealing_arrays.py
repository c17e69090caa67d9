"""Lays out the arrays of an annealing walk."""

import math
from fractions import Fraction
from itertools import accumulate, count
from random import Random

from sched_cli.model.numbers import INFINITY, common_denominator, is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.general.local_search import annealing_state as state
from sched_cli.solvers.general.local_search.annealing_state import ABSENT, Archive, Model, Walk
from sched_cli.solvers.general.local_search.estimates import Estimates
from sched_cli.solvers.general.local_search.lineup import JOINS, Lineup
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.values import front_room

_GEOMETRIC_GROWTH = 1e4  # of the makespan, over what it would be without deterioration
_LARGEST_CAPACITY = 2**50


def model_of(tables: Tables) -> Model:
    task = tables.task
    spare = count(len(tables.measures))
    has_deadlines = any(deadline.time < INFINITY for deadline in task.deadlines)
    is_bottleneck = task.goal is Goal.MINIMUM and [measure.is_sum for measure in task.merged_objectives] == [False]
    is_coupled = bool(task.precedence) and (tables.machines > 1 or task.group is not None)
    return Model(
        machines=tables.machines,
        lanes=1 if is_coupled else tables.machines,
        is_coupled=is_coupled,
        has_choices=Feature.ELIGIBILITY in task.features,
        is_batching=task.batches is not None,
        is_parallel=Feature.PARALLEL_BATCHES in task.features,
        completes_items=Feature.ITEM_AVAILABILITY in task.features,
        is_geometric=_is_geometric(task),
        lateness=next(spare) if has_deadlines else ABSENT,
        splits=next(spare) if task.group is not None else ABSENT,
        excess=next(spare) if is_bottleneck else ABSENT,
        overflow=next(spare) if Feature.SIZES in task.features else ABSENT,
        resolution=float(tables.is_whole),
        capacity=_whole_sizes(task)[1],
        slack=0,
    )


def _whole_sizes(task: Task) -> tuple[list[int], int]:
    """The sizes and the capacity as integers that fit a kernel. Rounding never lets a batch overflow."""
    if task.batches is None or (capacity := task.batches.capacity) is None:
        return [1] * len(task.ids), len(task.ids)
    unit = min(Fraction(common_denominator(task.batches.size)), _LARGEST_CAPACITY / Fraction(capacity))
    return [math.ceil(size * unit) for size in task.batches.size], math.floor(capacity * unit)


def _is_geometric(task: Task) -> bool:
    if not task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}:
        return False
    estimates = Estimates(task)
    steady = max(estimates.releases) + sum(estimates.lengths) + 1
    return is_infinite(task.horizon) or estimates.makespan > _GEOMETRIC_GROWTH * steady


def new_walk(tables: Tables, model: Model, random: Random) -> Walk:
    mode, costs, jobs = tables.mode, tables.costs, len(tables.task.ids)
    criteria = len(tables.measures)
    width = 1 + max(criteria - 1, model.lateness, model.splits, model.excess, model.overflow)
    columns = mode.number_zeros(state.LEAST + 1, width)
    columns[state.IS_SUM] = 1
    columns[state.IS_SUM, :criteria] = costs.is_sum
    columns[state.EMPTY, :criteria] = costs.empty
    columns[state.CEILING, :criteria] = costs.ceiling
    columns[state.WEIGHT, : costs.objectives] = 1
    if model.excess != ABSENT:
        columns[state.WEIGHT, model.excess], columns[state.CEILING, model.excess] = 1, INFINITY
    columns[state.CAP] = columns[state.CEILING]
    families = max(tables.task.group or [-1]) + 1
    lists, predecessors = _lists(tables)
    return Walk(
        lists=lists,
        predecessors=predecessors,
        edits=mode.index_zeros(2, state.COUNT + 1),
        arrivals=mode.index_zeros(2, jobs, state.NEW_MARK + 1),
        facts=mode.number_zeros(jobs, state.TAIL + 1, state.OWN + width),
        columns=columns,
        machines=mode.number_zeros(model.machines, state.VISITED + families),
        dials=mode.numbers([1, INFINITY, 0]),
        chance=mode.indices([random.randrange(1, STATES)]),
    )


def _lists(tables: Tables) -> tuple[Array, Array]:
    task, jobs = tables.task, len(tables.task.ids)
    predecessors: list[list[int]] = [[] for _ in task.jobs]
    for before, after in task.precedence:
        predecessors[after].append(before)
    lists = tables.mode.index_zeros(state.UNFINISHED + 1, max(jobs, tables.machines) + 1)
    lists[state.KIND, :jobs] = task.batches.kind if task.batches else task.group or 0
    by_length = sorted(
        task.jobs, key=list(zip(lists[state.KIND].tolist(), task.times.base, task.times.rate)).__getitem__
    )
    lists[state.BY_LENGTH, :jobs], lists[state.RANK, by_length] = by_length, list(task.jobs)
    lists[state.SIZE, :jobs] = _whole_sizes(task)[0]
    lists[state.FIRST_PREDECESSOR, 1 : jobs + 1] = list(accumulate(map(len, predecessors)))
    return lists, tables.mode.indices([before for own in predecessors for before in own])


def new_archive(tables: Tables) -> Archive:
    mode, jobs = tables.mode, len(tables.task.ids)
    room, axes = (4 * front_room(jobs), tables.costs.objectives) if tables.task.goal is Goal.FRONT else (1, 1)
    return Archive(mode.index_zeros(1), mode.number_zeros(room + 1, axes), mode.index_zeros(room, 2, jobs))


def load(task: Task, model: Model, walk: Walk, lineup: Lineup) -> None:
    """The kernel works out the rest when it next starts."""
    lanes = [list(lineup.jobs)]
    if model.lanes > 1:
        lanes = [[job for batch in order for job in batch] for order in lineup.by_machine(model.machines)]
    walk.lists[state.ORDER, : len(lineup.jobs)] = [job for lane in lanes for job in lane]
    walk.lists[state.FIRST, 1 : model.lanes + 1] = list(accumulate(map(len, lanes)))
    # On machines that are alike, the best machine for each batch in turn does as well as any.
    is_fixed = model.is_coupled and (task.group is not None or not task.has_identical_machines)
    walk.lists[state.MARK, list(lineup.jobs)] = [
        state.JOIN if machine == JOINS else state.ON_MACHINE + machine if is_fixed else state.OPEN
        for machine in lineup.machines
    ]
    if model.splits != ABSENT:
        walk.columns[state.TOTAL, model.splits] = lineup.splits_a_group(task)
