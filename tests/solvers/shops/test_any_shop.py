from fractions import Fraction
from random import Random

import pytest

from sched_cli.model.problem import Goal
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.agenda import Agenda
from sched_cli.solvers.general.local_search.agenda_walker import AgendaWalker, agenda_tables
from sched_cli.solvers.general.local_search.annealing import Annealer, FrontAnnealer
from sched_cli.solvers.general.local_search.lineup import Candidate
from sched_cli.solvers.registry import registry
from sched_cli.solvers.shops.dispatch_rules import dispatched, rule_schedules
from sched_cli.solvers.shops.giffler_thompson import ShopSearch
from tests.oracle import assert_exact, checked_values, draw, optimum, task_of, value_of

PROBLEMS = [
    "F3||Cmax",
    "F2|CO, r_j|P(sum C^A, Lmax^B)",
    "F2|CO, Cmax^A<=Q_A, sum T^B<=Q_B|-",
    "J3|CO, Cmax^B<=Q|Cmax^A",
    "J2|prec, r_j|sum wT",
    "J3|CO|alpha sum wU^A + (1-alpha) fmax^B",
    "O3||Cmax",
    "O2|ND, r_j|Lex(Lmax^A, sum C^B)",
    "O2|CO, prec, deadline_j, sum U^B<=Q|fmax^A",
]


def annealed(task, moves, seed=0, path=None):
    budget, start = Budget(path=path), Agenda.of(task, next(rule_schedules(task, seed)))
    walker = AgendaWalker(task, agenda_tables(task, budget, 1e9), Random(seed))
    is_front = task.goal is Goal.FRONT
    annealer = FrontAnnealer(walker, [start], Random(seed)) if is_front else Annealer(walker, start, Random(seed))
    for _ in range(2):
        annealer.advance(budget, 4 * moves * walker.size)
    return [Candidate.of(task, annealer.solution(index)).schedule for index in range(len(annealer.points()))]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_search_matches_exhaustive_search(problem):
    for seed in range(15):
        assert_exact(ShopSearch(), draw(problem, seed, jobs=3))


@pytest.mark.parametrize("problem", ["F5|CO, r_j|P(sum C^A, Lmax^B)", "J5|prec, r_j|sum wT", "O5|prec, r_j|fmax"])
def test_every_dispatch_rule_gives_a_valid_schedule(problem):
    for seed in range(5):
        task = draw(problem, seed, jobs=15)
        schedules = dispatched(task, Budget())
        assert schedules
        for schedule in schedules:
            checked_values(task, schedule)


def test_it_takes_a_shop_whose_numbers_are_too_long_for_cp_sat():
    jobs = [{"p": [10**30 * (job + 2) + 1, 10**30 * (7 - job), 10**30 * (job % 3) + 5]} for job in range(5)]
    assert_exact(ShopSearch(), task_of("F3||Cmax", jobs[:4]))
    task = task_of("F3||Cmax", jobs)
    assert ShopSearch().objection(task) is None
    assert ShopSearch().solve(task, Budget()).proved


@pytest.mark.parametrize("path", ["interpreted", "compiled"])
@pytest.mark.parametrize(
    "problem", ["F3||Cmax", "F2|CO, Cmax^A<=Q_A, sum T^B<=Q_B|-", "J3|CO, Cmax^B<=Q|sum wT^A", "O2|r_j|fmax"]
)
def test_annealing_gives_valid_schedules_and_mostly_the_best(problem, path):
    misses = 0
    for seed in range(5):
        task = draw(problem, seed, jobs=3, tightness=0.5)
        found = annealed(task, 500, path=path)
        misses += value_of(task, found) != optimum(task)
    assert misses <= 1


@pytest.mark.parametrize("problem", ["F4|prec, r_j|sum wT", "J4|CO, prec|sum U^A", "O4|prec, r_j|fmax"])
def test_annealing_keeps_routes_and_precedence(problem):
    for seed in range(5):
        task = draw(problem, seed, jobs=10)
        (found,) = annealed(task, 5_000, seed)
        assert checked_values(task, found) <= checked_values(task, next(rule_schedules(task, seed)))


def test_annealing_fills_a_front_beyond_its_start():
    task = draw("F4|CO|P(sum C^A, sum C^B)", 0, jobs=10, times=(1, 50))
    assert len(value_of(task, annealed(task, 100_000))) > 5


@pytest.mark.parametrize("unit", [10**30, Fraction(1, 10**30)])
def test_local_search_takes_a_shop_with_long_numbers(unit):
    jobs = [
        {"p": [(p * 10**15 + job) * unit for p in row]}
        for job, row in enumerate([(5, 1, 7), (2, 9, 3), (6, 4, 4), (1, 8, 2)])
    ]
    task = task_of("F3||Cmax", jobs)
    found = value_of(task, registry.named("local-search").solve(task, Budget()).schedules)
    assert found <= optimum(task) * (1 + Fraction(1, 10**9))
