"""Equal jobs and precedence of a special shape."""

from itertools import combinations, permutations
from random import Random

import pytest

from sched_cli.model.errors import InputError
from sched_cli.model.problem import Graph
from sched_cli.model.series_parallel import has_shape
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.registry import registry
from sched_cli.solvers.single import sidney
from tests.oracle import assert_exact, draw, optimum, task_of


@pytest.mark.parametrize(
    ("solver", "problem"),
    [
        ("earliest-release", "1|r_j, prec|Cmax"),
        ("earliest-release", "1|CO, r_j, prec|Cmax^A"),
        ("series-parallel", "1|sp-graph|sum wC"),
        ("series-parallel", "1|CO, tree|sum wC^A + sum L^B"),
        ("sidney", "1|prec|sum wC"),
        ("sidney", "1|CO, prec|sum wC^A + sum L^B"),
        ("sidney", "1|CO, prec|sum C^A"),
        ("hu", "P3|p_j=p, tree|Cmax"),
        ("hu", "P2|p_j=p, outtree|sum C"),
        ("coffman-graham", "P2|p_j=p, prec|Cmax"),
        ("coffman-graham", "P2|p_j=p, prec|sum C"),
        ("barriers", "1|r_j, p_j=3, prec|Lmax"),
        ("barriers", "1|r_j, deadline_j, p_j=4, prec|sum C"),
        ("barriers", "P2|r_j, p_j=5|wTmax"),
        ("barriers", "P2|CO, r_j, p_j=3, Lmax^B<=Q|sum C"),
    ],
)
def test_a_rule_matches_exhaustive_search(solver, problem):
    for seed in range(30):
        assert_exact(registry.named(solver), draw(problem, seed, jobs=5 if problem[0] == "P" else 6))


@pytest.mark.parametrize("problem", ["1|r_j, p_j=1|sum wT", "P2|CO, r_j, p_j=1, Lmax^B<=Q|sum wU^A"])
def test_unit_jobs_with_release_dates_are_an_assignment(problem):
    for seed in range(30):
        task = draw(problem, seed, jobs=5, step=1, start=0, release_range=1.0)
        assert_exact(registry.named("released-assignment"), task)


@pytest.mark.parametrize(
    "problem",
    [
        "1|r_j, p_j=7|sum wC",
        "1|r_j, p_j=9|sum T",
        "1|CO, r_j, p_j=6|sum wF^A + sum C^B",
        "1|CO, r_j, p_j=8|sum C^A + sum T^B",
        "P2|r_j, p_j=11|sum wC",
        "P2|r_j, p_j=10|sum T",
    ],
)
def test_cuts_know_when_equal_jobs_should_wait_for_an_urgent_one(problem):
    waits = 0
    for seed in range(40):
        weights, spread = (1, 100 if seed % 4 else 10**13), 0.3 + 0.3 * (seed % 3)
        task = draw(problem, seed, jobs=5, weights=weights, release_range=spread, tardiness=0.7, due_range=1.0)
        (schedule,) = assert_exact(registry.named("released-cuts"), task).schedules
        waits += min(piece.start for piece in schedule) > min(task.release)
    assert waits


def test_blocks_too_large_to_search_leave_a_bound(monkeypatch):
    monkeypatch.setattr(sidney, "_MOST_JOBS_IN_BLOCK", 1)
    tasks = [draw("1|prec|sum wC", seed, arcs=1.5) for seed in range(30)]
    bounds = [(sidney.Sidney().solve(task, Budget()).bound, optimum(task)) for task in tasks]
    assert all(bound <= least for bound, least in bounds if bound is not None)
    assert sum(bound is not None and bound > 0.8 * least for bound, least in bounds) > 15


def test_a_shape_is_recognised_whatever_arcs_are_redundant():
    random, seen = Random(0), set()
    for _ in range(400):
        arcs = {arc for arc in combinations(range(6), 2) if random.random() < 0.3}
        order = set(arcs)
        for middle in range(6):
            order |= {(a, b) for a, b in combinations(range(6), 2) if {(a, middle), (middle, b)} <= order}
        direct = [(a, b) for a, b in order if not any({(a, c), (c, b)} <= order for c in range(6))]
        is_in, is_out = (len({arc[end] for arc in direct}) == len(direct) for end in (0, 1))
        has_n = any(
            {pair for pair in permutations((a, b, c, d), 2) if pair in order} == {(a, c), (b, c), (b, d)}
            for (a, c) in order
            for (b, d) in order
            if len({a, b, c, d}) == 4
        )
        shapes = {"chains": is_in and is_out, "intree": is_in, "outtree": is_out, "sp-graph": not has_n}
        assert {name: has_shape(Graph(name), 6, arcs) for name in shapes} == shapes, arcs
        seen |= shapes.items()
    assert len(seen) == 8


@pytest.mark.parametrize(
    ("problem", "words"), [("1|chains|sum C", "chains is broken.*job J1"), ("1|prec, d_j=d|sum T", "d_j=d is broken")]
)
def test_data_that_breaks_a_promise_is_refused(problem, words):
    with pytest.raises(InputError, match=words):
        task_of(problem, [{"p": 1, "d": due} for due in (2, 2, 3)], precedence=[["J1", "J2"], ["J1", "J3"]])
