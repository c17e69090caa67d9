from fractions import Fraction

import pytest

from sched_cli import InputError
from sched_cli.model.binding import horizon
from sched_cli.model.task import Feature
from sched_cli.readers import ReadOptions, from_data
from sched_cli.readers.yaml_tree import load_value
from sched_cli.runner.preparation import prepare


def bound(problem, jobs, keys=""):
    """`jobs` and `keys` are YAML without their outer brackets."""
    data = {"problem": problem, "jobs": load_value(f"[{jobs}]"), **load_value(f"{{{keys}}}")}
    return prepare(from_data(data, ReadOptions()).instance())


TWO = "{p: 1}, {p: 2}"
RIVALS = "{agent: A, p: 1}, {agent: B, p: 2}"

# The instance; then the place, the cause and the cure.
ERRORS = {
    "no-jobs": (("1||Cmax", ""), ("jobs",), "no jobs", "list at least one"),
    "repeated-id": (("1||Cmax", "{id: a, p: 1}, {id: a, p: 1}"), ("jobs", 1, "id"), "a is repeated", "of its own"),
    "id-like-a-default": (("1||Cmax", "{id: J2, p: 1}, {p: 1}"), ("jobs", 1, "id"), "J2 is repeated", "of its own"),
    "no-time": (("1||Cmax", "{p: 1}, {d: 1}"), ("jobs", 1), "'p', which is missing for job J2", "add it"),
    "no-weight": (("1||sum wC", "{p: 1, w: 1}, {p: 1}"), ("jobs", 1), "sum wC needs a weight", "add it"),
    "no-due-date": (("1||sum U", TWO), ("jobs", 0), "jobs J1 and J2", "add it"),
    "no-cost": (("1||fmax", TWO), ("jobs", 0), "cost function", "add it"),
    "no-release": (("1|r_j|Cmax", TWO), ("jobs", 0), "r_j needs", "add it"),
    "no-deadline": (("1|deadline_j^B|Cmax^A", RIVALS), ("jobs", 1), "'deadline'", "add it"),
    "no-family": (("1|GT|Cmax", TWO), ("jobs", 0), "'family'", "add it"),
    "no-size": (("1|p-batch, b=2, size_j|Cmax", TWO), ("jobs", 0), "'size'", "add it"),
    "no-route": (("J2||Cmax", "{p: [1, 2]}"), ("jobs", 0), "'route'", "add it"),
    "no-price": (("1|p_j=p_j-x_j|sum cx", TWO), ("jobs", 0), "compression cost", "add it"),
    "no-symbol": (("1|p_j=b_j t|Cmax", TWO), ("jobs", 0), "'b'", "add it"),
    "text-for-a-symbol": (("1|p_j=b_j t|Cmax", "{b: x}"), ("jobs", 0, "b"), "not a number", "such as 4"),
    "no-entry-for-the-agent": (
        ("1||Lmax^A + Lmax^B", "{agent: [A, B], p: 1, d: {A: 1}}"),
        ("jobs", 0, "d"),
        "Lmax^B needs",
        "add one for agent B",
    ),
    "no-bound": (("1|Cmax<=Q|sum C", TWO), ("parameters",), "parameter 'Q'", "--set Q="),
    "no-coefficient": (("1||alpha Cmax + sum C", TWO), ("parameters",), "coefficient of Cmax", "--set alpha="),
    "negative-coefficient": (("1||(1-a) Cmax + sum C", TWO, "parameters: {a: 2}"), ("parameters",), "-1", "0 or more"),
    "no-capacity": (("1|p-batch, b<n|Cmax", TWO), ("problem",), "capacity", "--set capacity="),
    "two-capacities": (("1|p-batch, b=2|Cmax", TWO, "capacity: 3"), ("capacity",), "b=2", "write b<n"),
    "job-above-capacity": (
        ("1|p-batch, b=2, size_j|Cmax", "{p: 1, size: 3}"),
        ("jobs", 0, "size"),
        "job J1",
        "raise the capacity",
    ),
    "no-setup-entry": (("1|s-batch|Cmax", RIVALS, "setup: {A: 1}"), ("setup",), "job J2", "add one"),
    "no-family-value": (("1|GT, s_f=b_f t|Cmax", "{p: 1, family: G}"), ("families",), "'b' of family G", "add it"),
    "no-machines": (("P||Cmax", TWO), ("problem",), "number of machines", "--set machines="),
    "no-speeds": (("Q2||Cmax", TWO), ("speeds",), "'speeds'", "list one for each"),
    "two-machine-counts": (("P2||Cmax", TWO, "machines: 3"), ("machines",), "2 by the problem", "make them agree"),
    "list-of-times": (("1||Cmax", "{p: [1, 2]}"), ("jobs", 0, "p"), "is a list", "give one number"),
    "short-list": (("F2||Cmax", "{p: [1, 2]}, {p: [1]}"), ("jobs", 1, "p"), "wrong length", "2 machines"),
    "route-astray": (("J2||Cmax", "{p: [1], route: [3]}"), ("jobs", 0, "route"), "not there", "1 to 2"),
    "p-min-above-p": (("1|p_j=p_j-x_j|Cmax", "{p: 1, p_min: 2}"), ("jobs", 0, "p_min"), "above 'p'", "lower it"),
    "no-precedence": (("1|prec|Cmax", TWO), ("problem",), "'precedence'", "[] for none"),
    "unknown-predecessor": (("1|prec|Cmax", TWO, "precedence: [[J1, j2]]"), ("precedence", 0), "j2", "mean 'J2'"),
    "cycle": (("1|prec|Cmax", TWO, "precedence: [[J1, J1]]"), ("precedence", 0), "J1 before J1", "remove one"),
    "agent-without-jobs": (("1||Cmax^C", RIVALS), ("problem",), "agent C, which has no job", "A and B"),
    "agents-without-jobs": (("1||Cmax^C + Cmax^D", RIVALS), ("problem",), "agents C and D, which have", "A and B"),
    "job-without-agent": (("1||Cmax^A", "{agent: A, p: 1}, {p: 1}"), ("jobs", 1), "job J2", "agent: A"),
    "agent-in-other-case": (("1||Cmax^A", RIVALS.replace("B", "a")), ("jobs", 1, "agent"), "'a'", "write A"),
    "agents-as-one-name": (
        ("1||Cmax^A + Cmax^B", RIVALS + ", {agent: 'A, B', p: 1}"),
        ("jobs", 2, "agent"),
        "job J3",
        "write [A, B]",
    ),
    "shared-job-under-co": (("1|CO|Cmax^A", "{agent: [A, B], p: 1}"), ("jobs", 0, "agent"), "job J1", "write ND"),
    "own-job-under-bi": (("1|BI|Cmax^A + Cmax^B", RIVALS), ("jobs", 0, "agent"), "jobs J1 and J2", "leave 'agent'"),
    "unequal-times": (("1|p_j=p|Cmax", TWO), ("jobs", 1, "p"), "job J2", "drop p_j=p"),
    "times-not-1": (("1|p_j=1|Cmax", TWO), ("jobs", 1, "p"), "not 1 for job J2", "drop p_j=1"),
    "negative-equal-time": (("1|p_j=p|Cmax", "{}", "parameters: {p: -1}"), ("parameters", "p"), "negative", "0 or"),
    "two-due-dates": (
        ("1|d^A=d^B|Lmax^A + Lmax^B", "{agent: [A, B], p: 1, d: {A: 1, B: 2}}"),
        ("jobs", 0, "d"),
        "job J1",
        "give one",
    ),
    "disagreeable": (("1|agr(r,p)|Cmax", "{r: 0, p: 2}, {r: 1, p: 1}"), ("jobs", 0), "J1 and J2", "drop agr(r,p)"),
    "not-reversed": (("1|revagr(r,p)|Cmax", "{r: 0, p: 1}, {r: 1, p: 2}"), ("jobs", 0), "J1 and J2", "drop revagr"),
    "turns-negative": (("1|p_j=p_j-0.5t|Cmax", "{p: 9}, {p: 1}"), ("jobs", 1), "negative for job J2", "max("),
    "negative-constant": (("1|p_j=p_j-2|Cmax", TWO), ("jobs", 0), "negative for job J1", "change the values"),
    "overtakes": (("1|p_j=max(1, p_j-2t)|Cmax", "{p: 9}, {p: 9}"), ("jobs", 0), "finish earlier", "change the"),
    "undefined": (("1|p_j=1/b_j|Cmax", "{b: 0}"), ("jobs", 0), "divides by zero", "change it"),
    "too-many-digits": (("1|p_j=p_j t^2|Cmax", "{p: 1}, " * 40, "start: 1"), ("problem",), "limit", "fewer jobs"),
}

WARNINGS = {
    "release": (("1||Cmax", "{p: 1, r: 2}"), "'r' does not constrain job J1", "r_j"),
    "release-of-another-agent": (("1|r_j^A|Cmax", "{agent: A, p: 1, r: 1}, {agent: B, p: 1, r: 2}"), "job J2", "r_j"),
    "deadline": (("1||Cmax", "{p: 1, deadline: 2}"), "'deadline'", "deadline_j"),
    "family": (("1|p-batch|Cmax", "{p: 1, family: G}"), "'family' is ignored", "'families'"),
    "size": (("1|p-batch, b=2|Cmax", "{p: 1, size: 2}"), "'size' is ignored", "size_j"),
    "route": (("F2||Cmax", "{p: [1, 2], route: [2, 1]}"), "'route' is ignored", "'J'"),
    "capacity": (("1|p-batch|Cmax", TWO, "capacity: 1"), "'capacity' is ignored", "b<n"),
    "setup": (("1||Cmax", TWO, "setup: 1"), "'setup' is ignored", "s-batch"),
    "speeds": (("P2||Cmax", TWO, "speeds: [1, 2]"), "'speeds' is ignored", "'Q'"),
    "precedence": (("1||Cmax", TWO, "precedence: [[J1, J2]]"), "'precedence' is ignored", "'prec'"),
    "unknown-job-key": (("1||Cmax", "{p: 1, famly: G}"), "'famly' is unknown", "mean 'family'"),
    "unknown-key": (("1||Cmax", TWO, "strat: 3"), "'strat' is unknown", "mean 'start'"),
    "spare-parameter": (("1||Cmax", TWO, "parameters: {Q: 3}"), "does not use", "'Q'"),
    "unnamed-agent": (("1||Cmax^A", RIVALS), "agent B", "no criterion"),
}


@pytest.mark.parametrize("kind", ERRORS)
def test_an_error_gives_place_cause_and_cure(kind):
    instance, path, cause, cure = ERRORS[kind]
    with pytest.raises(InputError) as caught:
        bound(*instance)
    fault = caught.value.faults[0]
    assert (fault.path, cause in fault.message, cure in fault.message) == (path, True, True), fault


@pytest.mark.parametrize("kind", WARNINGS)
def test_nothing_is_dropped_in_silence(kind):
    instance, cause, cure = WARNINGS[kind]
    (warning,) = bound(*instance).warnings
    assert cause in warning
    assert cure in warning


def test_all_missing_data_is_named_at_once():
    with pytest.raises(InputError) as caught:
        bound("1|r_j, Lmax<=Q|sum wC", TWO)
    assert len(caught.value.faults) == 4


def test_costs_that_the_problem_does_not_use_need_no_warning():
    assert bound("1||Cmax", "{p: 1, d: 2, w: 3}").warnings == ()


def test_agents_nest_in_natural_order_and_share_under_bi():
    nested = bound("1|IN|Cmax^1 + Cmax^2 + Cmax^10", "{agent: 10, p: 1}, {agent: 2, p: 1}, {agent: 1, p: 1}")
    assert nested.agents == [{"1", "2", "10"}, {"1", "2"}, {"1"}]
    assert bound("1|BI|Cmax^A + sum C^B", TWO).agents == [{"A", "B"}] * 2


def test_values_that_are_given_once():
    task = bound("1|p_j=p, Cmax^B<=Q_B|Cmax^A", "{agent: A}, {agent: B}", "parameters: {p: 3, Q: 7}")
    assert (task.times.base, task.limits[0].value, task.warnings) == ([3, 3], 7, ())


def test_a_time_law_is_known_by_its_meaning():
    laws = [bound(f"1|p_j={law}|Cmax", "{k: 2}").times for law in ("k_j(3+0.1t)", "k_j t/10 + 3k_j")]
    assert laws[0] == laws[1] == ([6], [Fraction(1, 5)], None)


def test_features_come_from_the_data():
    assert not bound("P1|r_j, pmtn, prec|Cmax", "{p: 1, r: 4}, {p: 1, r: 4}", "precedence: []").features
    assert bound("1|p-batch, b=2|Cmax", TWO).features == {Feature.PARALLEL_BATCHES}


@pytest.mark.parametrize("law", ["p_j r^0.5", "p_j(1+S)^(-0.3)", "p_j(1-S/P)^2", "p_j + t^0.5", "p_j-r/4"])
def test_judging_jobs_together_changes_no_verdict(law, monkeypatch):
    def verdict():
        try:
            task = bound(f"1|p_j={law}|Cmax", ", ".join(f"{{p: {p}}}" for p in range(12)))
        except InputError as error:
            return error.faults
        time = earlier = 0
        for job in task.jobs:
            time, earlier = time + task.duration(job, 0, time, job + 1, earlier), earlier + job
        return time <= task.horizon

    alone = verdict()
    monkeypatch.setattr(horizon, "_FEW_JOBS", 1)
    assert verdict() == alone
    assert alone
