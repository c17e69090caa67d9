"""The general searches are held to exhaustive search, and every other solver to them on larger instances."""

import os

import pytest

from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from tests.oracle import assert_same, draw, value_of
from tests.solvers.preemption.reference import by_linear_programs, by_time_slots

# SCHEDSOLVE_DRAWS=20 makes a longer trial of it.
DRAWS = int(os.environ.get("SCHEDSOLVE_DRAWS", 1))
X, X_A = "p_j=p_j-x_j", "p_j^A=p_j-x_j"
EVENTS, COMPRESSION, ORDERS = "preemptive-search", "compression-search", "preemptive-subsets"


def answer(name, task, path=None):
    outcome = Dispatch([registry.named(name)]).solve(task, Budget(path=path))
    assert outcome is not None, registry.named(name).objection(task)
    assert outcome.proved
    return value_of(task, outcome.schedules)


def fitting_draws(problem, names, count, jobs, **choices):
    """Data can make a feature vanish, as when all releases are equal; such draws belong to other solvers."""
    tasks = (draw(problem, seed, jobs, **choices) for seed in range(count * DRAWS))
    solvers = [Dispatch([registry.named(name)]) for name in names]
    fitting = [task for task in tasks if all(next(solver.plans(task, Budget()), None) for solver in solvers)]
    assert 2 * len(fitting) >= count * DRAWS
    return fitting


@pytest.mark.parametrize(
    "problem",
    [
        "1|CO, r_j, pmtn, fmax^B<=Q|sum C^A",
        "1|CO, r_j, pmtn^A, sum C^B<=Q|sum wU^A",
        "1|ND, r_j, pmtn^B, prec|P(sum wT^A, fmax^B)",
        "1|r_j, deadline_j, pmtn, prec|Lex(sum U, sum f)",
        "1|CO, r_j, pmtn^A|2 Lmax^A + sum wC^B",
    ],
)
def test_completion_orders_match_every_use_of_time_slots(problem):
    for task in fitting_draws(problem, [ORDERS], 8, 4, step=1, start=0, times=(1, 4)):
        assert_same(task, answer(ORDERS, task), by_time_slots(task))


@pytest.mark.parametrize(
    ("name", "problem", "jobs"),
    [
        (EVENTS, "P2|IN, pmtn, sum C^B<=Q|sum C^A", 4),
        (EVENTS, "Q2|CO, pmtn, fmax^B<=Q|sum wC^A", 4),
        (EVENTS, "R2|r_j, pmtn|sum wC", 3),
        (EVENTS, "P2|pmtn|sum wU", 3),
        (EVENTS, "P2|CO, pmtn^A|Cmax^A + Lmax^B", 3),
        (EVENTS, "P2|pmtn, prec|Cmax", 4),
        (EVENTS, "P2|ND, pmtn|Lmax^A + 2 wLmax^B", 4),
        (EVENTS, "R2|ND, pmtn, prec|sum C^A + Lmax^B", 4),
        (COMPRESSION, f"1|ND, {X}|sum wC^A + Lmax^B + sum cx", 4),
        (EVENTS, f"Q2|{X}, pmtn, sum cx<=Q|sum C", 3),
        (EVENTS, "F2|pmtn|sum C", 3),
        (EVENTS, "O2|CO, pmtn^A|sum wC^A + Cmax^B", 2),
        (EVENTS, "J2|r_j, pmtn|Lmax", 2),
        (COMPRESSION, f"1|CO, {X}, r_j, pmtn^A, Lmax^B<=Q|sum cx + sum wC^A", 3),
        (COMPRESSION, f"1|{X}, sum cx<=Q|sum wT", 3),
        (COMPRESSION, f"Q2|{X}|sum wC + sum cx", 2),
    ],
)
def test_searches_match_every_order_of_events(name, problem, jobs):
    for task in fitting_draws(problem, [name], 3, jobs, times=(1, 6)):
        found, wanted = answer(name, task), by_linear_programs(task)
        assert found == (wanted if wanted is None else pytest.approx(wanted, abs=1e-6))


@pytest.mark.parametrize(
    ("name", "judge", "problem", "jobs"),
    [
        ("preemptive-edd", ORDERS, "1|r_j, pmtn, prec|Lmax", 6),
        ("preemptive-edd", ORDERS, "1|ND, r_j, pmtn, prec, fmax^B<=Q|fmax^A", 6),
        ("preemptive-edd", ORDERS, "1|CO, r_j, deadline_j, pmtn|P(wTmax^A, fmax^B)", 6),
        ("preemptive-portfolio", EVENTS, "F2|pmtn|Cmax", 3),
        ("preemptive-portfolio", EVENTS, "P2|CO, pmtn^A|sum wC", 3),
        ("srpt", ORDERS, "1|r_j, pmtn|sum F", 6),
        ("srpt", EVENTS, "Q3|pmtn|sum C", 5),
        ("preemptive-late-jobs", ORDERS, "1|CO, r_j, pmtn, fmax^B<=Q|sum U^A", 7),
        ("preemptive-late-jobs", ORDERS, "1|r_j, pmtn|sum wU", 7),
        ("preemptive-late-jobs", ORDERS, "1|CO, r_j, pmtn, sum wU^A<=Q_A, Lmax^B<=Q_B|-", 6),
        ("staircase", EVENTS, "P3|BI, pmtn, Cmax<=Q|Lmax", 4),
        ("staircase", EVENTS, "Q2|ND, pmtn, Lmax^B<=Q|fmax^A", 4),
        ("staircase", "preemptive-lp", "Q|pmtn, deadline_j|wTmax", 8),
        ("staircase", "preemptive-lp", "P3|CO, pmtn|Lex(Lmax^A, wCmax^B)", 7),
        ("preemptive-flow", "preemptive-lp", "P|ND, r_j, pmtn, Lmax^B<=Q|fmax^A", 7),
        ("preemptive-flow", "preemptive-lp", "P3|r_j, deadline_j, pmtn|Cmax", 8),
        ("preemptive-flow", "staircase", "P|pmtn|wTmax", 12),
        ("two-machine-spt", EVENTS, "P2|CO, pmtn, fmax^B<=Q|sum C^A", 6),
        ("cheapest-compression", COMPRESSION, f"1|CO, {X_A}, r_j, deadline_j, pmtn, prec, fmax^B<=Q|sum cx^A", 6),
        ("cheapest-compression", "preemptive-lp", f"1|{X}, r_j, deadline_j, pmtn|sum cx", 9),
        ("cheapest-compression", "compression-subsets", f"1|{X}, Lmax<=Q|sum cx", 6),
        ("agreeable-compression", "compression-subsets", f"1|CO, {X_A}, agr^X(p,c), fmax^B<=Q|sum C^A + sum cx^A", 8),
        ("compression-assignment", COMPRESSION, f"Q2|{X}|3 sum C + sum cx", 4),
        ("compression-assignment", EVENTS, f"P2|{X}, pmtn|2 sum C + sum cx", 4),
        ("compression-assignment", "all-or-nothing", f"1|{X}|sum C + sum cx + 2 Cmax", 12),
        ("all-or-nothing", "compression-subsets", f"1|{X}|sum wC + 4 sum cx", 6),
        ("all-or-nothing", COMPRESSION, f"1|CO, {X}|sum wC^A + sum cx + Cmax", 4),
        ("compression-subsets", COMPRESSION, f"1|CO, {X_A}, deadline_j^A, fmax^B<=Q|sum C^A + sum cx^A", 5),
        ("compression-subsets", COMPRESSION, f"1|{X}, r_j, prec|sum f + sum wU + sum cx", 4),
        ("preemptive-lp", EVENTS, "R2|IN, pmtn, Cmax^B<=Q|Cmax^A", 4),
        ("preemptive-lp", EVENTS, "P2|CO, r_j, pmtn, Lmax^B<=Q|fmax^A", 4),
        ("preemptive-lp", EVENTS, "O2|r_j, pmtn|Lmax", 2),
        ("preemptive-lp", EVENTS, f"Q2|{X}, r_j, pmtn|4 Tmax + sum cx", 3),
        ("preemptive-lp", COMPRESSION, f"1|{X}, r_j, pmtn|fmax + sum cx", 5),
        ("preemptive-lp", COMPRESSION, f"1|{X}, sum cx<=Q|wLmax", 5),
        (COMPRESSION, EVENTS, f"1|CO, {X_A}, r_j^A, deadline_j^A, pmtn^A, fmax^B<=Q|sum cx^A", 4),
        (COMPRESSION, EVENTS, f"1|CO, {X}, r_j, pmtn^A, fmax^B<=Q|sum cx + 3 Tmax^A", 4),
        (COMPRESSION, EVENTS, f"1|{X}, r_j, pmtn, prec|sum wU + sum cx", 4),
        (ORDERS, EVENTS, "1|CO, r_j, pmtn^A, prec|sum wT^A + sum wC^B", 4),
    ],
)
def test_solvers_agree(name, judge, problem, jobs):
    for task in fitting_draws(problem, [name, judge], 10, jobs):
        assert_same(task, answer(name, task), answer(judge, task), by=name)


def test_late_jobs_are_chosen_well_where_a_greedy_choice_is_poor():
    names = ["preemptive-late-jobs", ORDERS]
    for task in fitting_draws("1|r_j, pmtn|sum wU", names, 10, 7, tardiness=0.6, release_range=0.3, times=(1, 20)):
        assert_same(task, *(answer(name, task) for name in names))


@pytest.mark.parametrize(
    "problem", ["R3|r_j, pmtn|Lmax", "O3|CO, pmtn, Lmax^B<=Q|Cmax^A", f"P2|{X}, r_j, deadline_j, pmtn|sum cx"]
)
def test_a_float_basis_gives_what_the_exact_simplex_method_does(problem):
    for task in fitting_draws(problem, ["preemptive-lp"], 6, 5):
        assert_same(task, answer("preemptive-lp", task, "compiled"), answer("preemptive-lp", task, "interpreted"))
