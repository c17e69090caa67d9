"""The rules for one machine against exhaustive search."""

import random

import pytest

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from tests.oracle import assert_exact, draw, task_of, value_of

NAMES = ["wspt", "smith", "edd", "lawler", "moore", "spt", "positional-weights", "makespan-order"]
RULES = [registry.named(name) for name in NAMES]

SEEDS = 10
ORDER_FREE_LAWS = ["p_j=b_j t", "p_j=b_j(a+bt)", "p_j=b_j(1-bt)", "p_j=p_j(1+S)", "p_j=p_j(1+S/P)", "p_j=p_j-beta r"]

PROBLEMS = {
    "wspt": [
        "1||sum wC",
        "1|ND|alpha sum wC^A + beta sum L^B",
        "1|p_j=b_j(a+bt)|sum wC",
        "1|p_j=b_j(1-bt)|sum wC",
        "1|ND|alpha sum wC^A + beta Cmax^B",
        "1|ND|alpha Cmax^A + beta Cmax^B + gamma Cmax^C",
        "1|CO|alpha Cmax^A + beta Cmax^B + gamma sum wC^C",
        "1|ND, p_j=b_j(a+bt)|alpha Cmax^A + beta Cmax^B + gamma sum wC^C",
        "1|ND, p_j=b_j t|Lex(sum wC^A, sum C^B, sum wC^C)",
        "1|GT|sum wC",
        "1|CO, GT, p_j=b_j(a+bt), s_f=b_f(a+bt)|sum wC^A",
    ],
    "smith": [
        "1|ND, fmax^B<=Q|sum C^A",
        "1|ND, deadline_j, Lmax^B<=Q_B, wCmax^C<=Q_C|sum C^A",
        "1|deadline_j, revagr(p,w)|sum wC",
        "1|deadline_j, agr(p,d)|sum T",
        "1|ND|P(sum C^A, fmax^B)",
        "1|ND, sum U^B=0, sum wT^C<=0|sum C^A",
        "1|BI|alpha sum C^A + beta Lmax^B",
        "1|ND, sum C^A<=Q|Lmax^B",
        "1|CO|Lex(sum C^A, Lmax^B)",
        *(f"1|ND, {law}, fmax^B<=Q|sum C^A" for law in ORDER_FREE_LAWS),
    ],
    "moore": [
        "1||sum U",
        "1|revagr(p,w)|sum wU",
        "1|CO, fmax^B<=Q|sum U^A",
        "1|CO, deadline_j^B|sum U^A",
        "1|CO, sum U^B<=Q|fmax^A",
        "1|CO|P(sum U^A, fmax^B)",
        *(f"1|CO, {law}, Lmax^B<=Q|sum U^A" for law in ORDER_FREE_LAWS),
    ],
    "edd": [
        "1||Lmax",
        "1||wCmax",
        "1|r_j|Cmax",
        "1|r_j|Fmax",
        "1|r_j, agr(r,d), Cmax<=Q|P(Tmax, Lmax)",
        "1|deadline_j|-",
        "1|CO, p_j=b_j t|Tmax^A",
    ],
    "lawler": [
        "1|prec|fmax",
        "1|prec, deadline_j|wLmax",
        "1|ND, prec, fmax^B<=Q|fmax^A",
        "1|ND, Tmax^B<=Q|Lmax^A",
        "1|ND, prec, fmax^A<=Q_A, wTmax^B<=Q_B|-",
        "1|ND, prec|P(fmax^A, fmax^B)",
        "1|ND|P(Lmax^A, wTmax^B, Cmax^C)",
        "1|CO|alpha Lmax^A + beta Lmax^B + gamma Lmax^C",
        *(f"1|ND, {law}, fmax^B<=Q|fmax^A" for law in ORDER_FREE_LAWS),
    ],
    "spt": [
        "1|r_j, agr(r,p)|sum C",
        "1|p_j=a_j+bt|P(sum C, Cmax)",
        "1|p_j=p_j r^alpha, agr(p,d)|Lmax",
        "1|p_j=p_j r^alpha, agr(p,d), Cmax<=Q|sum T",
        "1|p_j=p_j(1+S)^alpha, revagr(p,w)|sum wC",
        "1|p_j=p_j(1+S)^2|sum C",
        "1|p_j=p_j(1+S)^alpha/r|sum C",
        "1|p_j=p_j max((1+S)^alpha, 0.3)|Lex(Cmax, sum C)",
        "1|p_j=p_j(0.5+0.5 r^alpha)+r|sum C",
    ],
    "positional-weights": [
        "1|p_j=p_j r^beta|Cmax",
        "1|p_j=p_j r^beta|sum C",
        "1|p_j=p_j(1+(r-3)^2)+1/r|alpha sum C + beta Cmax",
        "1|p_j=a_j+bt|sum L",
        "1|p_j=a_j-bt|sum C",
    ],
    "makespan-order": [
        "1|p_j=a_j+b_j t|Cmax",
        "1|p_j=a_j-b_j t|Cmax",
        "1|CO, p_j=a_j+b_j t|Cmax^A",
        "1|p_j=p_j(1+S)^0.5|Cmax",
        "1|p_j=p_j min(1+S, 5)|Cmax",
    ],
}


@pytest.mark.parametrize(("name", "problem"), [(name, problem) for name in PROBLEMS for problem in PROBLEMS[name]])
def test_rule_matches_exhaustive_search_in_polynomial_time(name, problem):
    for seed in range(SEEDS):
        outcome = assert_exact(registry.named(name), draw(problem, seed, jobs=5))
        assert outcome.method is Method.POLYNOMIAL


@pytest.mark.parametrize(
    "problem",
    [
        "1|ND|alpha sum C^A + beta fmax^B",
        "1|CO, prec|alpha wTmax^A + beta fmax^B",
        "1|CO, Lmax^C<=Q|alpha sum U^A + beta Lmax^B",
        "1|CO, p_j=b_j t|alpha sum C^A + beta Lmax^B",
    ],
)
def test_combination_is_the_best_point_of_the_front(problem):
    for seed in range(SEEDS):
        task = draw(problem, seed, jobs=14, tightness=0.7)
        front = Dispatch(RULES).solve(task.asking(Goal.FRONT, task.objectives, task.limits), Budget())
        outcome = Dispatch(RULES).solve(task, Budget())
        assert outcome.proved
        assert value_of(task, outcome.schedules) == value_of(task, front.schedules)


@pytest.mark.parametrize("roots_first", [True, False])
@pytest.mark.parametrize("law", ["p_j=p_j", "p_j=p_j(1+t)"])
def test_wspt_orders_forests(roots_first, law):
    for seed in range(3 * SEEDS):
        rng = random.Random(seed)
        jobs = [{"id": str(job), "p": rng.randint(0, 4), "w": rng.randint(0, 4)} for job in range(6)]
        arcs = [(str(rng.randrange(job)), str(job)) for job in range(1, 6) if rng.random() < 0.8]
        task = task_of(f"1|prec, {law}|sum wC", jobs, precedence=arcs if roots_first else [arc[::-1] for arc in arcs])
        assert_exact(registry.named("wspt"), task)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("smith", ["k_j(3+t)", "k_j t + 3k_j", "k_j(6+2t)/2", "(t+1)k_j + k_j + k_j"]),
        ("smith", ["p_j(1+S)", "p_j + S p_j", "(2+2S)p_j/2", "p_j(S+r) - p_j(r-1)"]),
        ("smith", ["p_j+2r", "r+p_j+r", "2(r+p_j/2)"]),
        ("spt", ["p_j/r", "p_j r^-1", "(p_j+p_j)/(2r)"]),
        ("spt", ["p_j/(1+S)", "p_j(S+1)^-1"]),
    ],
)
def test_a_law_is_known_by_its_meaning(name, spellings):
    jobs = [{"p": p, "k": p} for p in (3, 1, 4, 1, 5)]
    tasks = [task_of(f"1|p_j={spelling}|sum C", jobs) for spelling in spellings]
    assert len({value_of(task, assert_exact(registry.named(name), task).schedules) for task in tasks}) == 1


@pytest.mark.parametrize(("law", "shortest"), [("p_j^1.5", 1), ("p_j^1.5+r", 2)])
def test_the_rounding_of_long_jobs_does_not_make_a_short_one_late(law, shortest):
    jobs = [{"p": 1, "deadline": shortest}, *({"p": p, "deadline": 10**10} for p in (4, 1_000_003, 700_001))]
    assert assert_exact(registry.named("smith"), task_of(f"1|p_j={law}, deadline_j|sum C", jobs)).schedules


def test_times_that_shrink_below_a_float_still_give_the_first_job_its_end():
    jobs = [{"b": 0.25, "deadline": 0.5}, *({"b": 0.9 + k / 1000, "deadline": 2} for k in range(30))]
    outcome = registry.named("smith").solve(task_of("1|p_j=b_j^0.5(1-t), deadline_j|sum C", jobs), Budget())
    assert outcome.schedules[0][0].job == 0


@pytest.mark.parametrize(
    ("name", "problem"), [("wspt", "1|p_j=p_j^0.5|sum C + Cmax"), ("spt-list", "P2|p_j=p_j^0.5|sum C")]
)
def test_times_with_a_root_are_said_to_be_floats(name, problem):
    assert assert_exact(registry.named(name), task_of(problem, [{"p": 2}, {"p": 3}])).floating


@pytest.mark.parametrize(("alpha", "fits"), [(-1, True), (0, True), (1, False)])
def test_spt_checks_the_sign_of_the_exponent(alpha, fits):
    task = task_of("1|p_j=p_j r^alpha|sum C", [{"p": 1}, {"p": 2}], parameters={"alpha": alpha})
    assert (registry.named("spt").objection(task) is None) == fits


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("smith", "sum C"),
        ("lawler", "Lmax"),
        ("moore", "sum U"),
        ("late-jobs", "sum wU"),
        ("chains", "sum C"),
        ("tardiness-decomposition", "sum T"),
    ],
)
def test_an_infeasible_task_names_the_job_that_cannot_fit(name, objective):
    jobs = [
        {"id": "own", "agent": "A", "p": 1, "d": 1, "w": 2},
        {"id": "first", "agent": "B", "p": 2, "d": 2},
        {"id": "second", "agent": "B", "p": 3, "d": 3},
        {"id": "easy", "agent": "B", "p": 1, "d": 9},
    ]
    outcome = assert_exact(registry.named(name), task_of(f"1|CO, Lmax^B<=1|{objective}^A", jobs))
    assert outcome.reason == (
        "job second must end by 4 to keep Lmax^B within its bound, "
        "but after the job that cannot wait for it, it ends at 5 at the earliest"
    )
