import math
import subprocess
import sys
import threading
from fractions import Fraction

import pytest

from sched_cli.model.measure import Limit
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Plan
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.general.portfolio import Portfolio, methods
from sched_cli.solvers.general.portfolio.race import Race
from sched_cli.solvers.general.subsets import SubsetSearch
from tests.oracle import assert_exact, assert_same, checked_values, draw, optimum, task_of, value_of
from tests.solvers.local.models import MINIMA, OTHER_GOALS


@pytest.fixture
def without_short_cuts(monkeypatch):
    """Small tasks take the way of large ones."""
    monkeypatch.setattr(methods.PortfolioParameters, "quick_work", 0)


def spent_budget():
    event = threading.Event()
    event.set()
    return Budget().until(event)


@pytest.mark.parametrize("problem", MINIMA + OTHER_GOALS)
def test_it_is_exact(problem):
    assert_exact(Portfolio(), draw(problem, 0, jobs=4))


@pytest.mark.parametrize("problem", MINIMA + OTHER_GOALS)
def test_it_is_exact_when_local_search_goes_first(problem, without_short_cuts):
    assert_exact(Portfolio(), draw(problem, 1, jobs=5))


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize(
    "problem",
    ["F3|r_j|sum wT", "J3|CO, Cmax^B<=Q|Cmax^A", "O2|CO|P(Lmax^A, sum C^B)", "F2|CO, Cmax^A<=Q_A, sum T^B<=Q_B|-"],
)
def test_a_race_is_exact_on_shops(problem, first):
    for seed in range(3):
        task = draw(problem, seed, jobs=3)
        outcome = Race(task, Budget(threads=2)).run(methods.first_method(task, Budget()) if first else None)
        assert outcome.proved
        assert_same(task, value_of(task, outcome.schedules), optimum(task))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_repeats_a_shops_answer_over_several_rounds(threads, monkeypatch):
    monkeypatch.setattr(Parameters, "first_effort", 1e-4)
    monkeypatch.setattr(Parameters, "shop_trial", 1e-5)
    task = draw("J5||sum wC", 0, jobs=6, step=1, start=0, times=(1, 99))
    first, second = (Portfolio().solve(task, Budget(seed=7, threads=threads)) for _ in range(2))
    assert first.proved and "cp-sat" in first.solver
    assert first == second


@pytest.mark.parametrize(("jobs", "name"), [(3, "shop-search"), (8, "cp-sat")])
def test_the_shop_search_gives_way_to_cp_sat_unless_the_shop_is_tiny(jobs, name):
    task = draw("F3||sum wT", 0, jobs=jobs)
    first = methods.first_method(task, Budget())
    assert first.name == name
    assert "shop-search" not in [plan.name for plan in methods.later_methods(task, Budget(), first)]


def test_a_small_task_loads_neither_numba_nor_ortools():
    script = (
        "import sys; from tests.oracle import draw; from sched_cli.solvers.budget import Budget\n"
        "from sched_cli.solvers.general.portfolio import Portfolio\n"
        "for problem in ('1||sum wT', 'P2||sum wT', '1|r_j|Lmax', '1|CO|P(sum U^A, sum C^B)'):\n"
        "    assert Portfolio().solve(draw(problem, 0), Budget()).proved\n"
        "for problem in ('F3||sum wT', 'J3|CO|P(Cmax^A, sum C^B)', 'P2|r_j, pmtn|sum wT'):\n"
        "    assert Portfolio().solve(draw(problem, 0, jobs=3), Budget()).proved\n"
        "assert Portfolio().solve(draw('O6||Cmax', 2, jobs=6, step=1, start=0, times=(1, 99)), Budget()).proved\n"
        "assert not {'numba', 'ortools'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "problem", ["1|r_j|sum wT", "P3|prec|sum wC", "1|p-batch, b<n, size_j|Lmax", "J5||sum wC", "P3|r_j, pmtn|sum C"]
)
def test_out_of_time_it_has_a_schedule_and_a_bound_and_claims_nothing(problem):
    task = draw(problem, 0, jobs=80, times=(1, 100))
    outcome = Portfolio().solve(task, spent_budget())
    assert not outcome.proved
    assert outcome.bound < value_of(task, outcome.schedules)


@pytest.mark.parametrize("problem", ["1|CO|P(sum wC^A, sum wC^B)", "1|ND|Lex(sum wT^A, sum wC^B)"])
def test_out_of_time_a_front_or_lex_has_an_incomplete_answer(problem):
    task = draw(problem, 0, jobs=80, times=(1, 100))
    outcome = Portfolio().solve(task, spent_budget())
    assert outcome.schedules and not outcome.proved
    for schedule in outcome.schedules:
        checked_values(task, schedule)


def test_it_stops_once_epsilon_allows():
    task = draw("P3|prec|sum wC", 0, jobs=150, times=(1, 100), arcs=0.3)
    outcome = Portfolio().solve(task, Budget(epsilon=Fraction(1, 2)))
    assert outcome.bound < value_of(task, outcome.schedules) <= outcome.bound * Fraction(3, 2)


def test_it_stops_when_a_schedule_meets_the_bound():
    task = task_of("P4|r_j|sum wT", [{"p": 1 + job % 7, "r": job, "w": 2, "d": job + 30} for job in range(300)])
    outcome = Portfolio().solve(task, Budget())
    assert outcome.proved and value_of(task, outcome.schedules) == outcome.bound == 0
    assert outcome.solver == "local-search+general-bound"


def test_a_bound_out_of_reach_is_refuted_at_any_size():
    task = draw("P3|CO, r_j, prec|P(sum wT^A, sum C^B)", 0, jobs=200, times=(1, 100))
    outcome = Portfolio().solve(
        task.asking(Goal.MINIMUM, task.objectives[:1], [Limit(task.objectives[1], 9)]), Budget()
    )
    assert outcome.proved and not outcome.schedules
    assert outcome.solver == "general-bound"


def test_exact_methods_that_lack_memory_give_way_to_local_search():
    task = draw("1|p-batch, b<n, size_j, p_j=alpha_j(a+bt)|sum wC", 0, jobs=10, times=(1, 100))
    starved, full = (Portfolio().solve(task, budget) for budget in (Budget(memory=2000), Budget()))
    assert full.proved and not starved.proved
    assert starved.bound <= value_of(task, full.schedules) == pytest.approx(value_of(task, starved.schedules))


def test_the_same_seed_gives_the_same_schedule():
    task = draw("1|CO, r_j, sum C^B<=Q|sum C^A", 0, jobs=14, times=(1, 20), step=1, tightness=0.5)
    first, second = (Race(task, Budget(seed=3, threads=threads)).run(None) for threads in (1, 2))
    assert first.proved and first.schedules == second.schedules


def test_the_listener_hears_values_fall_and_bounds_rise():
    task, heard = draw("1|r_j|sum wT", 0, jobs=14, times=(1, 20), step=1), []
    outcome = Race(task, Budget(listener=lambda value, bound: heard.append((value, bound)))).run(None)
    values, bounds = ([number for number in column if number is not None] for column in zip(*heard))
    assert values == sorted(values, reverse=True) and bounds == sorted(bounds)
    assert values[-1] == bounds[-1] == value_of(task, outcome.schedules)


def test_a_method_that_gives_way_is_released_when_the_search_meets_the_bound():
    task = draw("P3||sum wT", 0, jobs=60, times=(1, 100))
    race = Race(task, Budget(threads=2))
    first = race.search.value

    def give_way(budget):
        budget.report(bound=first - 1)
        return Outcome([budget.incumbent(math.inf).schedule])

    race._try(Plan((), Method.EXPONENTIAL, 0, give_way), 1, 0)
    assert race.findings.incumbent.value < first and race.search.spent < race.search.pace.patience / 10


@pytest.mark.parametrize(
    ("problem", "is_tried"),
    [
        ("1|BI, sum wT^B<=Q|sum wC^A", True),
        ("1|BI, sum wC^B<=Q|wTmax^A", True),
        ("1|BI, r_j, sum wT^B<=Q|sum wC^A", False),
    ],
)
def test_the_subset_search_is_tried_beyond_its_sure_sizes_only_where_it_prunes_well(problem, is_tried):
    task = draw(problem, 0, jobs=60, times=(1, 100), step=1)
    assert SubsetSearch().work(task) > 1e12
    plans = methods.later_methods(task, Budget(ends_at=clock.now() + 60), None)
    assert [plan.name for plan in plans].count("subsets") == is_tried
