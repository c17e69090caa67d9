"""Runs a kernel over a store of labels, and reads the answer from the last state."""

from collections.abc import Callable, Sequence

import numpy as np

from sched_cli.model.problem import Goal
from sched_cli.solvers.kernels.mode import Mode
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.labels.store import LABEL_COUNT, OPEN_STATE, Labels
from sched_cli.solvers.values import nondominated

_FIRST_ROOM = 256


def fill(mode: Mode, states: int, width: int, keys: int, advance: Callable[[Labels], None]) -> Labels:
    """Call `advance` until every state is closed, with more room whenever it runs out.

    Raises OutOfTime or MemoryError.
    """
    label_bytes = (width + 2) * (8 if mode.compiled else 40)
    mode.budget.reserve(8 * states)
    labels = Labels(
        keys=keys,
        values=mode.number_zeros(_FIRST_ROOM, width),
        parent=mode.index_zeros(_FIRST_ROOM),
        move=mode.index_zeros(_FIRST_ROOM),
        first=mode.index_zeros(states + 1),
        cursor=mode.index_zeros(2),
        candidate=mode.number_zeros(width),
    )
    while True:
        advance(labels)
        if labels.cursor[OPEN_STATE] == states:
            return labels
        mode.budget.check()
        labels.cursor[LABEL_COUNT] = used = labels.first[labels.cursor[OPEN_STATE]]
        room = len(labels.parent)
        # Pages that no label has reached take no memory, so the last step can go straight to the limit.
        most = (mode.budget.memory - 8 * states) // label_bytes
        larger = min(4 * room, most) if 8 * room < most else most
        if larger <= room:
            raise MemoryError
        grown = [np.zeros((larger, *old.shape[1:]), old.dtype) for old in (labels.values, labels.parent, labels.move)]
        for new, old in zip(grown, (labels.values, labels.parent, labels.move)):
            new[:used] = old[:used]
        labels = labels._replace(values=grown[0], parent=grown[1], move=grown[2])


def moves_to(labels: Labels, label: int) -> list[int]:
    """The moves from the first label to this one."""
    moves = []
    while labels.parent[label] >= 0:
        moves.append(int(labels.move[label]))
        label = labels.parent[label]
    return moves[::-1]


def answers(tables: Tables, labels: Labels, columns: Sequence[int]) -> list[int]:
    """The labels of the last state that answer the task. Criterion k of the tables stands in `columns[k]`."""
    costs, begin = tables.costs, int(labels.first[-2])
    ceilings = costs.ceiling.tolist()
    points = [
        (row[: costs.objectives], label)
        for label, row in enumerate(labels.values[begin : labels.first[-1], list(columns)].tolist(), begin)
        if not any(value > ceiling for value, ceiling in zip(row, ceilings))
    ]
    if tables.task.goal is Goal.MINIMUM and points:
        return [min(points, key=lambda point: sum(point[0]))[1]]
    best = [label for _, label in nondominated(points)]
    return best if tables.task.goal is Goal.FRONT else best[:1]
