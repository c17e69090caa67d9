from dataclasses import replace
from fractions import Fraction

import pytest

import sched_cli
from sched_cli.generator import Generator, Recipe
from sched_cli.model.binding import bind
from sched_cli.model.errors import InputError
from sched_cli.model.task import Feature
from sched_cli.notation import parse
from tests.notation.random_problems import random_problems
from tests.oracle import can_search, optimum


def drawn(text, jobs=6, seed=0, **choices):
    problem = parse(text)
    return bind(problem, Generator(problem, Recipe(jobs, **choices)).draw(seed).instance)


@pytest.mark.parametrize("text", random_problems(200, seed=3))
def test_any_string_gets_data_that_keeps_its_promises_and_can_meet_its_bounds(text):
    task = drawn(text, jobs=3 if text[0] in "FJO" else 5, tightness=1)
    assert [warning for warning in task.warnings if "'r' does not constrain" not in warning] == []
    assert not can_search(task) or optimum(task) is not None
    assert len(drawn(text, jobs=60).ids) == 60


@pytest.mark.parametrize(
    "text",
    [
        "1|p_j=p_j/t|Cmax",
        "1|p_j=p_j-q_j|sum C",
        "1|p_j=p_j/(a-1)|Cmax",
        "1|p_j=p_j a^(r-1)|sum C",
        "1|p_j=p_j r^(a_j)|sum C",
        "1|p_j=a_j+b_j t^2|Cmax",
        "1|p_j=max(p_j-bt,c)|Cmax",
        "1|p_j=p_j(1-S/P)^a|sum C",
        "1|r_j, p_j=a_j-b_j t|Lmax",
        "1|p_j=(p_j+bt)r^a|sum T",
        "1|ND, p_j^A=b_j t, p_j^B=p_j r^a|P(Cmax^A, sum C^B)",
        "1|ND, p_j^A=1, p_j^B=2|P(Cmax^A, sum C^B)",
        "1|CO|(1-a-b) Cmax^A + a sum C^B + b Lmax^C",
        "1|CO, p_j=p_j r^alpha|alpha Cmax^A + (1-alpha) sum C^B",
        "1|CO, Cmax^B<=Q, sum C^C<=Q|Lmax^A",
        "1|agr(r,p), revagr(r,p)|Cmax",
        "1|agr(p,d), revagr(d,w), agr(r,w)|sum wT",
        "1|CO, p_j^B=p, w_j^A=2, agr(p,w)|P(sum wC^A, sum wC^B)",
        "1|CO, r_j^A, agr(r,d), sum U^B=0|Lmax^A",
        "F2|p_j=1|Cmax",
        "1|GT, prec, r_j|sum wC",
        "1|p-batch, b=2.5, size_j|Cmax",
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_unusual_formulas_and_promises_get_valid_data(text, seed):
    assert optimum(drawn(text, jobs=4, seed=seed)) is not None


@pytest.mark.parametrize(
    "text",
    ["1|CO, sum U^B=0|sum C^A", "1|ND, Lmax^B<=-3|sum T^A", "1|BI, fmax^B<=0|sum C^A", "1|agr(p,d), sum T<=0|sum wC"],
)
def test_a_bound_in_the_string_is_met_by_later_due_dates(text):
    assert all(optimum(drawn(text, seed=seed, tardiness=1)) is not None for seed in range(5))


def test_a_bound_that_may_be_out_of_reach_is_reported():
    _, doubtful, _ = Generator(parse("1|Cmax<=3|sum C"), Recipe(6)).draw(0)
    assert list(map(str, doubtful)) == ["Cmax"]


@pytest.mark.parametrize(
    "text", ["1|CO, Lmax^B<=Q|sum C^A", "1|CO, sum C^B<=Q|sum wC^A", "P2|CO, Cmax^B<=Q|sum C^A", "1|BI, Lmax<=Q|sum C"]
)
def test_bounds_bind_and_tightness_makes_them_bind_more(text):
    for seed in range(5):
        half, tight = (drawn(text, seed=seed, tightness=tightness) for tightness in (0.5, 1))
        assert optimum(replace(half, limits=())) < optimum(half) <= optimum(tight)


def test_a_seed_fixes_the_draw():
    text = "Q2|ND, r_j, prec, deadline_j^A, fmax^B<=Q|sum wT^A"
    assert drawn(text).instance == drawn(text).instance != drawn(text, seed=1).instance


def test_ranges_hold_and_are_used_up():
    jobs = drawn("1||sum wT", jobs=500, times=(3, 7), weights=(2, 4), step=Fraction(1, 2)).instance.jobs
    assert {2 * job.p for job in jobs} == {3, 4, 5, 6, 7}
    assert {job.w for job in jobs} == {2, 3, 4}


def test_dates_follow_the_tardiness_factor_and_the_ranges():
    task = drawn("P2|r_j|Lmax", jobs=1000, tardiness=0.6, due_range=0.2, release_range=0.1)
    span = sum(task.times.base) / 2
    shares = [job.d / span for job in task.instance.jobs]
    assert (min(shares), max(shares)) == pytest.approx((0.3, 0.5), abs=0.01)
    assert max(task.release) / span == pytest.approx(0.1, abs=0.01)


def test_shares_divide_the_jobs_and_leave_no_agent_without_one():
    def counts(text, jobs, shares):
        return [sum(agent in own for own in drawn(text, jobs, shares=shares).agents) for agent in "AB"]

    assert counts("1|CO|P(Cmax^A, Cmax^B)", 20, (1, 3)) == [5, 15]
    assert counts("1|CO|P(Cmax^A, Cmax^B)", 4, (1, 1000)) == [1, 3]
    assert counts("1|IN|P(Cmax^A, Cmax^B)", 20, (1, 3)) == [20, 15]


def test_formula_parameters_have_the_literatures_signs():
    parameters = drawn("1|CO, p_j^A=p_j r^alpha, p_j^B=p_j r^beta|P(Cmax^A, Cmax^B)").instance.parameters
    assert parameters["alpha"] < 0 < parameters["beta"]
    for law in "b_j t", "b_j(a+bt)", "b_j(1-bt)", "a_j-b_j t":
        task = drawn(f"1|p_j={law}|Cmax", jobs=300)
        assert Feature.LINEAR_TIMES in task.features
        assert 1 < task.horizon < 1e9


def test_due_dates_spread_out_under_slow_deterioration():
    assert len({job.d for job in drawn("1|p_j=b_j t|sum T", jobs=16).instance.jobs}) > 10


@pytest.mark.parametrize(
    ("text", "jobs", "choices", "message"),
    [
        ("1|CO|P(Cmax^A, Cmax^B)", 1, {}, "at least 2 jobs"),
        ("1|CO|P(Cmax^A, Cmax^B)", 4, {"shares": (1, 2, 3)}, "one share for each agent"),
        ("P2||Cmax", 4, {"machines": 3}, "write Pm"),
        ("1|p-batch, b=2|Cmax", 4, {"capacity": 3}, "write b<n"),
        ("1|p_j=-p_j-1|Cmax", 4, {}, "negative"),
    ],
)
def test_what_cannot_be_drawn_is_explained(text, jobs, choices, message):
    with pytest.raises(InputError, match=message):
        drawn(text, jobs, **choices)


def test_a_tight_bound_on_many_deteriorating_jobs_is_met_exactly():
    task = drawn("1|CO, p_j=b_j(a+bt), Cmax^B<=Q|sum C^A", jobs=400, tightness=1, step=Fraction(1, 1000))
    end = task.start
    for job in task.limits[0].measure.costs:
        end += task.duration(job, 0, end)
    assert end <= task.limits[0].value < end + Fraction(1, 100)


def test_a_bound_on_setup_time_can_be_met():
    for seed in range(5):
        instance = Generator(parse("1|s_jk, TST<=Q|sum C"), Recipe(5, tightness=1)).draw(seed).instance
        assert sched_cli.solve(instance).status == "optimal"
