"""Runs a kernel over a store of labels, and reads the answer from the last state."""

from collections.abc import Callable, Sequence
from operator import gt

import numpy as np

from sched_cli.model.problem import Goal
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.labels import LABEL_COUNT, OPEN_STATE, SIFTED_COUNT, Labels
from sched_cli.solvers.support.values import nondominated

_FIRST_ROOM = 256
_LEAST_COMPILED_ROOM = 2**16
_ROOM_PER_LABEL_IN_USE = 6
_BYTES_PER_ANSWER, _BYTES_PER_PIECE = 500, 300  # as Python objects, up to the result


def fill(
    mode: Mode, states: int, width: int, keys: int, advance: Callable[[Labels], None], reach: int | None = None
) -> Labels:
    """Call `advance` until every state is closed, with more room whenever it runs out.

    If a state reads only the `reach` states before it, the labels of earlier ones are kept only as parents, and
    labels may be renumbered between two calls. Raises OutOfTime or MemoryError.
    """
    mode.budget.reserve(8 * states)
    most = (mode.budget.memory - 8 * states) // ((width + 2) * (8 if mode.compiled else 40))
    room = min(most, _LEAST_COMPILED_ROOM if mode.compiled else _FIRST_ROOM)
    labels = Labels(
        keys=keys,
        first=mode.index_zeros(states + 1),
        cursor=mode.index_zeros(3),
        candidate=mode.number_zeros(width),
        **_rows(mode, room, width),
    )
    while True:
        advance(labels)
        state = labels.cursor[OPEN_STATE]
        if state == states:
            return labels
        mode.budget.check()
        unfinished = labels.cursor[LABEL_COUNT] - labels.first[state]
        if reach is not None and state > reach:
            _recycle(labels, state - reach)
        labels.cursor[LABEL_COUNT] = labels.cursor[SIFTED_COUNT] = used = labels.first[state]
        if _ROOM_PER_LABEL_IN_USE * (used + unfinished) > room:
            # Pages that no label has reached take no memory, so steps can be large, and the last go to the limit.
            larger = room * (16 if mode.compiled and reach is None else 4)
            larger = larger if 2 * larger < most else most
            if larger > room:
                old, room = labels, larger
                labels = labels._replace(keys=keys, **_rows(mode, room, width))
                _copy_rows(old, slice(used), labels, 0)
            elif 2 * (used + unfinished) + 2 > room:
                raise MemoryError


def _rows(mode: Mode, room: int, width: int) -> dict[str, Array]:
    indices = {name: mode.index_zeros(room) for name in ("parent", "move", "order", "spare")}
    return {"values": mode.number_zeros(room, width), **indices}


def _copy_rows(source: Labels, rows: slice | Array, target: Labels, begin: int) -> None:
    for old, new in (source.values, target.values), (source.parent, target.parent), (source.move, target.move):
        taken = old[rows]
        new[begin : begin + len(taken)] = taken


def _recycle(labels: Labels, oldest: int) -> None:
    """Drop the labels before this state from which no later one descends."""
    first, parent, state = labels.first, labels.parent, labels.cursor[OPEN_STATE]
    begin, end = int(first[oldest]), int(first[state])
    is_kept = np.zeros(begin + 1, dtype=bool)
    is_kept[-1] = True  # stands for "no parent"
    found = parent[begin:end].astype(np.int64)
    found = found[found < begin]
    while len(found := np.unique(found[~is_kept[found]])):
        is_kept[found] = True
        found = parent[found].astype(np.int64)
    ancestors = np.flatnonzero(is_kept[:-1])
    dropped = begin - len(ancestors)
    _copy_rows(labels, ancestors, labels, 0)
    _copy_rows(labels, slice(begin, end), labels, len(ancestors))
    parents = parent[: end - dropped]
    is_old = (parents >= 0) & (parents < begin)
    places = np.searchsorted(ancestors, parents[is_old].astype(np.int64))
    parents[parents >= begin] -= dropped
    parents[is_old] = places
    first[oldest : state + 1] -= dropped


def moves_to(labels: Labels, label: int) -> list[int]:
    """The moves from the first label to this one."""
    moves = []
    while labels.parent[label] >= 0:
        moves.append(int(labels.move[label]))
        label = labels.parent[label]
    return moves[::-1]


def states_to(labels: Labels, label: int) -> list[int]:
    """The states from the first label's to this one's. It needs all labels, so `fill` must have had no `reach`."""
    path = [label]
    while (label := labels.parent[label]) >= 0:
        path.append(label)
    return [int(state) - 1 for state in labels.first.searchsorted(path[::-1], "right")]


def answers(tables: Tables, labels: Labels, columns: Sequence[int]) -> list[int]:
    """The labels of the last state that answer the task. Criterion k of the tables stands in `columns[k]`."""
    costs, begin = tables.costs, int(labels.first[-2])
    ceilings, budget = costs.ceiling.tolist(), tables.mode.budget
    budget.reserve(_BYTES_PER_ANSWER * (labels.first[-1] - begin))
    rows = enumerate(labels.values[begin : labels.first[-1], list(columns)].tolist(), begin)
    # In this order, the bounded sums break ties.
    kept = sorted((row, label) for label, row in rows if not any(map(gt, row, ceilings)))
    points = [(row[: costs.objectives], label) for row, label in kept]
    if tables.task.goal is Goal.MINIMUM and points:
        return [min(points, key=lambda point: sum(point[0]))[1]]
    best = [label for _, label in nondominated(points)]
    if tables.task.goal is not Goal.FRONT:
        return best[:1]
    budget.reserve(_BYTES_PER_PIECE * len(best) * len(tables.task.ids))
    return best
