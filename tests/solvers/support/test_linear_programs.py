import random
from fractions import Fraction
from itertools import combinations

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.preemption.interval_timetables import without_overlap
from sched_cli.solvers.support import linear as programs
from sched_cli.solvers.support.linear import Program
from sched_cli.solvers.support.linear.expressions import common_zero, linear_sum

EXACT, FLOATS = Budget(path="interpreted"), Budget(path="compiled")


def random_program(rng):
    program = Program()
    variables = [program.variable() for _ in range(3)]
    for _ in range(4):
        left = linear_sum(variable * Fraction(rng.randint(-3, 3), rng.randint(1, 3)) for variable in variables)
        (program.equal if rng.random() < 0.2 else program.at_most)(left, rng.randint(-3, 4))
    return program, variables, linear_sum(variable * rng.randint(0, 3) for variable in variables)


def is_solution(program, variables, point):
    return all(variable.at(point) >= 0 for variable in variables) and all(
        slack.at(point) == 0 if is_equation else slack.at(point) >= 0 for slack, is_equation in program.rows
    )


def least_over_vertices(program, variables, objective):
    faces = [*variables, *(slack for slack, _ in program.rows)]
    points = [common_zero(tight, EXACT) for tight in combinations(faces, len(variables))]
    return min((objective.at(point) for point in points if is_solution(program, variables, point)), default=None)


def assert_solved(seed, budget):
    program, variables, objective = random_program(random.Random(seed))
    point = program.minimise(objective, budget)
    assert point is None or is_solution(program, variables, point)
    assert (None if point is None else objective.at(point)) == least_over_vertices(program, variables, objective)


@pytest.mark.parametrize("budget", [EXACT, FLOATS])
def test_the_minimum_is_that_of_the_best_vertex(budget):
    for seed in range(150):
        assert_solved(seed, budget)


def test_a_wrong_basis_is_never_believed(monkeypatch):
    rng = random.Random(0)

    def any_basis(size, rows, *_):
        count = rng.randint(0, min(size, len(rows)))
        return programs.Basis(set(rng.sample(range(size), count)), set(rng.sample(range(len(rows)), len(rows) - count)))

    monkeypatch.setattr(programs, "guess_basis", any_basis)
    for seed in range(150):
        assert_solved(seed, FLOATS)


@pytest.mark.parametrize(("excess", "is_feasible"), [(0, True), (Fraction(1, 10**30), False)])
def test_a_miss_too_small_for_floats_is_seen(excess, is_feasible):
    program = Program()
    x = program.variable()
    program.at_most(x * 3, 1)
    program.at_most(Fraction(1, 3) + excess, x)
    assert (program.minimise(x, FLOATS) is not None) == is_feasible


def test_numbers_too_large_for_floats_are_solved_exactly():
    program = Program()
    x = program.variable()
    program.at_most(10**400, x * 3)
    assert x.at(program.minimise(x, FLOATS)) == Fraction(10**400, 3)


def test_shares_become_a_timetable_as_short_as_the_busiest_job_or_machine():
    rng = random.Random(0)
    for _ in range(100):
        times = {
            (job, machine): Fraction(rng.randint(1, 4), 2) for job in range(4) for machine in rng.sample(range(4), 3)
        }
        end = max(sum(time for pair, time in times.items() if pair[side] == own) for side in (0, 1) for own in range(4))
        stretches = list(without_overlap(times, 0, end))
        assert all(0 <= since < until <= end for _, since, until in stretches)
        assert {pair: sum(b - a for own, a, b in stretches if own == pair) for pair in times} == times
        for (first, a, b), (second, c, d) in combinations(stretches, 2):
            assert b <= c or d <= a or (first[0] != second[0] and first[1] != second[1])
