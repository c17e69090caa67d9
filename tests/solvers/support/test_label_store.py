"""The label store against a plain quadratic filter."""

import random

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.support.kernels import kernel
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.labels import OPEN_STATE, append, close_state, is_full, offer
from sched_cli.solvers.support.labels.search import fill, moves_to


@kernel
def add_up(alarm, labels, steps, offering):
    """State s + 1 has every label of state s plus every row of steps[s]."""
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        if state == 0:
            for column in range(len(labels.candidate)):
                labels.candidate[column] = 0
            append(labels, -1, 0)
        for move in range(steps.shape[1] if state else 0):
            for label in range(labels.first[state - 1], labels.first[state]):
                for column in range(len(labels.candidate)):
                    labels.candidate[column] = labels.values[label, column] + steps[state - 1, move, column]
                if offering:
                    offer(labels, label, move)
                else:
                    append(labels, label, move)
        if is_full(labels) or alarm[0]:
            return
        close_state(labels)


def filled(steps, keys, compiled, offering, budget=None, reach=1):
    mode = Mode(budget or Budget(), compiled, floating=False)
    table = mode.numbers(steps)
    return fill(
        mode, len(steps) + 1, table.shape[2], keys, lambda labels: mode.run(add_up, labels, table, offering), reach
    )


def assert_paths_add_up(labels, steps, ends):
    for label in ends:
        taken = [rows[move] for rows, move in zip(steps, moves_to(labels, label), strict=True)]
        assert list(map(sum, zip(*taken))) == list(labels.values[label])


def plain_front(steps, keys):
    def dominates(a, b):
        return a != b and a[:keys] == b[:keys] and all(x <= y for x, y in zip(a, b))

    front = {(0,) * len(steps[0][0])}
    for rows in steps:
        sums = {tuple(map(sum, zip(point, row))) for point in front for row in rows}
        front = {point for point in sums if not any(dominates(other, point) for other in sums)}
    return sorted(front)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(("keys", "free"), [(0, 1), (0, 2), (0, 3), (0, 4), (1, 0), (1, 1), (1, 2), (1, 3), (2, 4)])
def test_a_state_keeps_just_its_nondominated_labels_and_their_paths(keys, free, compiled):
    for seed in range(4):
        draw = random.Random(seed).randrange
        steps = [[[*(draw(2) for _ in range(keys)), *(draw(7) for _ in range(free))] for _ in "abcd"] for _ in range(5)]
        labels = filled(steps, keys, compiled, offering=seed % 2 == 0)
        last = range(labels.first[-2], labels.first[-1])
        assert [tuple(labels.values[label]) for label in last] == plain_front(steps, keys)
        assert_paths_add_up(labels, steps, last)


def test_labels_that_nothing_descends_from_make_room_for_others():
    draw = random.Random(0).randrange
    steps = [[[draw(300), draw(300)] for _ in range(6)] for _ in range(200)]
    kept, recycled = (filled(steps, 0, True, False, reach=reach) for reach in (None, 1))
    assert recycled.first[-1] < kept.first[-1]
    for labels in kept, recycled:
        last = range(labels.first[-2], labels.first[-1])
        assert labels.values[last].tolist() == kept.values[kept.first[-2] : kept.first[-1]].tolist()
        assert_paths_add_up(labels, steps, last[::50])


def test_a_store_past_the_memory_limit_gives_way():
    steps = [[[0, 2**stage], [2**stage, 0]] for stage in range(20)]
    with pytest.raises(MemoryError):
        filled(steps, 0, True, False, Budget(memory=2**20))
