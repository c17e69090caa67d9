"""The makespan on identical machines: bounds, bin completion and the whole method."""

from functools import cache
from random import Random

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.parallel import bin_completion
from sched_cli.solvers.parallel.bin_completion import BinCompletion
from sched_cli.solvers.parallel.packing import MakespanPacking
from sched_cli.solvers.support.bounds.maxima import identical_bound, makespan_bound
from tests.oracle import assert_exact, draw, optimum, task_of, value_of


def least_makespan(lengths, machines):
    @cache
    def best(done, loads):
        if done == len(lengths):
            return loads[-1]
        options = ([*loads[:i], loads[i] + lengths[done], *loads[i + 1 :]] for i in range(machines))
        return min(best(done + 1, tuple(sorted(option))) for option in options)

    return best(0, (0,) * machines)


def packing_problems(count):
    random = Random(0)
    for _ in range(count):
        low, machines = random.choice([1, 10, 30]), random.randint(2, 4)
        yield [random.randint(low, 40) for _ in range(random.randint(machines, 9))], machines


@pytest.mark.parametrize("problem", ["P2||Cmax", "P3||Cmax", "P3|CO|Cmax^A", "P9||Cmax"])
def test_it_matches_exhaustive_search(problem):
    for seed in range(10):
        assert_exact(MakespanPacking(), draw(problem, seed, jobs=4 if "9" in problem else 6))


@pytest.mark.parametrize("few_jobs", [0, 100], ids=["with patterns", "without"])
def test_bin_completion_fits_the_optimum_and_nothing_less(few_jobs, monkeypatch):
    monkeypatch.setattr(bin_completion, "_FEW_JOBS", few_jobs)
    for lengths, machines in packing_problems(80):
        least = least_makespan(lengths, machines)
        assert identical_bound(lengths, machines) <= least
        packing = BinCompletion(lengths, machines, least, Budget()).search([])
        assert (len(packing), max(map(sum, packing))) == (machines, least)
        assert sorted(length for own in packing for length in own) == sorted(lengths)
        if least > max(lengths):
            assert BinCompletion(lengths, machines, least - 1, Budget()).search([]) is None


def test_long_numbers_are_packed_exactly():
    for lengths, machines in packing_problems(10):
        lengths = [length * 10**25 + job for job, length in enumerate(lengths)]
        task = task_of(f"P{machines}||Cmax", [{"p": length} for length in lengths])
        outcome = MakespanPacking().solve(task, Budget())
        assert outcome.proved
        assert value_of(task, outcome.schedules) == least_makespan(lengths, machines)


def test_counting_beats_the_average_load():
    assert identical_bound([10] * 7, 3) == 30


@pytest.mark.parametrize("problem", ["P3|r_j|Cmax", "Q3|prec|Cmax", "R3||Cmax", "R2|CO, r_j|Cmax^A"])
def test_the_bound_is_never_above_the_optimum(problem):
    for seed in range(10):
        task = draw(problem, seed, jobs=5)
        assert makespan_bound(task) <= optimum(task)
