"""Lays out the labels of the subset search, runs it and builds its schedules."""

import math

from sched_cli.model.numbers import INFINITY, Number, denominator
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.exact.subset_kernel import Layout, Steps, fill_subsets
from sched_cli.solvers.kernels.mode import LARGEST_WHOLE
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.labels.search import answers, fill, moves_to
from sched_cli.solvers.timetable import batch_timetable

_TIME_FOLLOWS_FROM_SUBSET = {Feature.DEADLINES, Feature.PRECEDENCE, Feature.GROUPS}
_ROUNDING = 1e-14


def search_subsets(task: Task, budget: Budget, work: float, ordered: bool, cutoff: Number = INFINITY) -> Outcome:
    """For a minimum, schedules whose objective is above the cutoff do not count."""
    tables = Tables(task, budget, work)
    mode, (layout, keys) = tables.mode, _layout(tables)
    steps = _steps(tables, ordered, cutoff)
    width = layout.criteria + len(tables.measures)
    labels = fill(
        mode,
        2 ** len(task.ids),
        width,
        keys,
        lambda labels: mode.run(fill_subsets, labels, layout, steps, tables.timing, tables.costs),
    )
    best = answers(tables, labels, range(layout.criteria, width))
    return Outcome([_schedule(tables, moves_to(labels, label), ordered) for label in best], True, None, mode.floating)


def _layout(tables: Tables) -> tuple[Layout, int]:
    """The columns, and how many of them are keys."""
    task, machines = tables.task, tables.machines
    # Machines fill one after another, unless a job on one can wait for a job on another.
    lanes = machines if task.precedence else 1
    sizes = {
        "machine": int(lanes < machines),
        "position": lanes * (task.times.formulas is not None and not task.batches),
        "earlier": lanes * (task.times.formulas is not None and not task.batches),
        "group": lanes * (task.group is not None),
        "groups": lanes * (task.group is not None),
        "time": lanes,
        "ready": len(task.ids) * (lanes > 1),
    }
    starts, column = {}, 0
    for name, size in sizes.items():
        starts[name] = column if size else -1
        column += size
    keys = starts["time"] + (task.features <= _TIME_FOLLOWS_FROM_SUBSET and not tables.mode.floating)
    return Layout(lanes=lanes, criteria=column, **starts), keys


def _steps(tables: Tables, ordered: bool, cutoff: Number) -> Steps:
    task, mode, batches = tables.task, tables.mode, tables.task.batches
    predecessors, members = [0] * len(task.ids), [0] * len(task.ids)
    for before, after in task.precedence:
        predecessors[after] |= 1 << before
    for job, group in enumerate(task.group or ()):
        members[group] |= 1 << job
    sizes, capacity = whole_sizes(task)
    return Steps(
        machines=tables.machines,
        are_identical=not task.features & {Feature.SPEEDS, Feature.UNRELATED_MACHINES},
        is_batching=batches is not None,
        is_parallel=Feature.PARALLEL_BATCHES in task.features,
        completes_items=Feature.ITEM_AVAILABILITY in task.features,
        is_ordered=ordered,
        capacity=capacity,
        size=mode.indices(sizes),
        kind=mode.indices(batches.kind if batches else list(task.jobs)),
        group=mode.indices(task.group or [0] * len(task.ids)),
        group_members=mode.indices(members),
        predecessors=mode.indices(predecessors),
        cutoff=mode.number(tables.most(cutoff * tables.units[0]) if cutoff < INFINITY else INFINITY),
        rounding=mode.number(_ROUNDING if mode.floating else 0),
        batch=mode.index_zeros(len(task.ids) + 1),
        ends=mode.number_zeros(len(task.ids)),
    )


def whole_sizes(task: Task) -> tuple[list[int], int]:
    """The jobs' sizes and the capacity as integers that fit a kernel. Without batching one job fills a batch."""
    if task.batches is None or task.batches.capacity is None:
        return [1] * len(task.ids), len(task.ids) if task.batches else 1
    unit = math.lcm(*map(denominator, task.batches.size))
    if task.batches.capacity * unit > LARGEST_WHOLE:
        raise MemoryError
    return [int(size * unit) for size in task.batches.size], int(task.batches.capacity * unit)


def _schedule(tables: Tables, moves: list[int], ordered: bool) -> Schedule:
    jobs = tables.task.jobs
    orders: list[list[list[int]]] = [[] for _ in range(tables.machines)]
    for move in moves:
        code, machine = divmod(move, tables.machines)
        batch = [] if ordered else [job for job in jobs if code >> job & 1]
        while ordered and code:
            code, digit = divmod(code, len(jobs) + 1)
            batch.insert(0, digit - 1)
        orders[machine].append(batch)
    return batch_timetable(tables.task, orders)
