import math

import numpy as np
import pytest

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.single.time_indexed import TimeIndexed
from sched_cli.solvers.single.time_indexed.cost_grid import CostGrid
from sched_cli.solvers.single.time_indexed.labels import search_labels
from sched_cli.solvers.single.time_indexed.network import Lattice
from sched_cli.solvers.single.time_indexed.prices import Prices
from sched_cli.solvers.support.kernels.mode import Mode
from sched_cli.solvers.support.values import objective_of
from sched_cli.timing.timetables import sequence_schedule
from tests.oracle import assert_exact, draw, optimum, task_of, value_of

PLAIN = [
    "1||sum wT",
    "1|r_j|sum wF",
    "1|r_j, deadline_j|sum f",
    "1|ND, Lmax^B<=Q|sum wC^A",
    "1|CO, r_j, fmax^B<=Q|sum wU^A",
    "1|ND|alpha sum wY^A + beta sum L^B",
]
CONSTRAINED = [
    "1|CO, sum wC^B<=Q|sum wC^A",
    "1|ND, sum C^B<=Q|sum U^A",
    "1|CO, r_j, sum wT^B<=Q_B, sum U^C<=Q_C|sum C^A",
    "1|CO, r_j, prec, sum C^B<=Q|sum wT^A",
    "1|prec|sum wC",
]


def fitting(problem, seeds, **recipe):
    tasks = [draw(problem, seed, **recipe) for seed in range(seeds)]
    tasks = [task for task in tasks if TimeIndexed().objection(task) is None]
    assert tasks
    return tasks


def networks(problem):
    """Networks cut down as far as the optimum allows, under arbitrary prices."""
    random = np.random.default_rng(1)
    for task in fitting(problem, 14, jobs=5):
        if (best := optimum(task)) is None:
            continue
        budget = Budget(path="compiled")
        grid = CostGrid(task, budget)
        prices = Prices.of(grid, random.normal(0, 20, grid.idle), random.random(len(grid.costs) - 1))
        lattice, target = Lattice(grid, Mode.choose(budget, 0, 0)), grid.below(best) + 1
        assert lattice.shortest(prices).bound <= target
        lattice.reduce(prices, target)
        network = lattice.linked(prices, target)
        network.reduce(prices, target)
        assert network.shortest(prices).bound <= target
        yield network, prices, target


@pytest.mark.parametrize("problem", [*PLAIN, *CONSTRAINED])
def test_matches_exhaustive_search(problem):
    for task in fitting(problem, 14, jobs=5):
        assert_exact(TimeIndexed(), task, "compiled")
    for task in fitting(problem, 4, jobs=4, step=1, times=(1, 4)):
        assert_exact(TimeIndexed(), task, "interpreted")


def test_gives_a_front_through_strict_limits():
    for seed in range(6):
        assert_exact(TimeIndexed(), draw("1|CO|P(sum wT^A, sum wC^B)", seed, jobs=5), "compiled")


@pytest.mark.parametrize("problem", [*PLAIN, *CONSTRAINED])
def test_matches_the_subset_search_on_more_jobs(problem):
    for task in fitting(problem, 4, jobs=11, times=(1, 20)):
        found, wanted = (solver.solve(task, Budget(path="compiled")) for solver in (TimeIndexed(), SubsetSearch()))
        assert found.proved
        assert value_of(task, found.schedules) == value_of(task, wanted.schedules)


@pytest.mark.parametrize("problem", [*PLAIN, *CONSTRAINED])
def test_labels_find_the_optimum_in_a_reduced_network_or_say_what_they_missed(problem):
    for network, prices, target in networks(problem):
        grid = network.grid
        wide, narrow = (search_labels(network, prices, target, width) for width in (1000, 1))
        assert wide.bound == INFINITY
        assert value_of(grid.task, [grid.schedule(wide.order)]) == grid.objective(target)
        assert narrow.order is not None or narrow.bound <= target


@pytest.mark.parametrize("problem", PLAIN)
def test_the_shortest_path_is_optimal_once_every_job_is_tracked(problem):
    for network, prices, target in networks(problem):
        jobs = list(range(network.grid.idle))
        assert network.track(jobs[:2], prices, target)
        assert network.track(jobs[2:], prices, target)
        assert math.ceil(network.shortest(prices).bound) == target


def test_improves_on_a_poor_incumbent_and_reports_only_true_bounds():
    for task in fitting("1|r_j|sum wT", 10, jobs=6, times=(1, 9)):
        schedule, bounds = sequence_schedule(task, task.jobs), []
        incumbent = Incumbent(objective_of(task, schedule), schedule)
        budget = Budget(
            path="compiled",
            heuristic=lambda _, incumbent=incumbent: incumbent,
            listener=lambda _, bound, bounds=bounds: bounds.append(bound),
        )
        outcome = TimeIndexed().solve(task, budget)
        assert outcome.proved
        assert value_of(task, outcome.schedules) == optimum(task) == max(b for b in bounds if b is not None)


def test_proves_a_hundred_jobs():
    task = draw("1||sum wT", 3, jobs=100, step=1, times=(1, 20))
    outcome = TimeIndexed().solve(task, Budget())
    assert outcome.proved
    assert value_of(task, outcome.schedules) == outcome.bound


def test_gives_way_when_the_grid_outgrows_the_memory():
    with pytest.raises(MemoryError):
        TimeIndexed().solve(draw("1||sum wT", 3, jobs=40, step=1, times=(1, 50)), Budget(memory=10_000))


def test_declines_costs_that_floats_cannot_add_exactly():
    task = task_of("1||sum wT", [{"p": 2, "d": 1, "w": 2**60 + 1}, {"p": 3, "d": 1, "w": 2**60}])
    outcome = TimeIndexed().solve(task, Budget())
    assert not outcome.proved
    assert "digits" in outcome.reason
