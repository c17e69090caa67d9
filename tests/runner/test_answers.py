"""What the runner adds to a solver's answer, seen through the Python API."""

import re
from fractions import Fraction

import numpy as np
import pytest

import sched_cli
from sched_cli import InputError, Instance, Job, Status, UnsupportedError
from sched_cli.solvers.budget import interrupt
from tests.command import INSTANCES

PRESS = INSTANCES / "shared-press.yaml"


def test_a_path_a_dict_and_a_model_are_the_same_instance():
    data = {"problem": "1||sum wC", "jobs": [{"p": 0.1, "w": 1}, {"p": "1/3", "w": 6}]}
    model = Instance(problem="1||sum wC", jobs=[Job(p=0.1, w=1), Job(p=Fraction(1, 3), w=6)])
    assert sched_cli.load(data) == model
    assert sched_cli.solve(data).objective == sched_cli.solve(model).objective == Fraction(73, 30)
    assert sched_cli.solve(sched_cli.load(PRESS)).schedule == sched_cli.solve(str(PRESS)).schedule


def test_settings_override_a_model_too():
    assert sched_cli.solve(sched_cli.load(PRESS), settings={"Q": 100}).objective == 41


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("missing.yaml", {}, "no such file"),
        (INSTANCES, {}, "several instances"),
        (3, {}, "a path, a dict"),
        (PRESS, {"timelimit": 1}, "Did you mean 'time_limit'"),
        (PRESS, {"epsilon": -1}, "0 or more"),
        (PRESS, {"problem": "1||sum wC"}, "line 6"),
        (PRESS, {"settings": "Q=3"}, "expected a dict"),
        (PRESS, {"solver": 3}, "expected a string"),
        (PRESS, {"strict": "no"}, "True or False"),
        (PRESS, {"seed": 2**70}, "too large"),
        ("problem: 1||Cmax\njobs: [{p: 1}]", {}, "pass a dict"),
    ],
)
def test_bad_input_raises_our_own_error(source, options, words):
    with pytest.raises(InputError, match=words):
        sched_cli.solve(source, **options)


def test_none_and_infinity_leave_an_option_open():
    assert sched_cli.pareto(PRESS, None, settings=None, columns=None, time_limit=float("inf")).count == 7


def test_arrays_and_ranges_are_lists():
    columns = {"problem": "1||sum wC", "jobs": {"p": np.array([3, 0.1]), "w": range(1, 3)}}
    assert sched_cli.solve(columns).objective == Fraction(33, 10)
    assert sched_cli.solve({"problem": "F2||Cmax", "jobs": [{"p": np.array([3, 4])}]}).objective == 7


@pytest.mark.filterwarnings("error")
def test_models_are_dumped_and_read_back():
    instance = sched_cli.load({"problem": "1||sum wC", "jobs": [{"p": "1/3", "w": 0.5}]})
    for model in instance, sched_cli.solve(instance):
        assert type(model).model_validate_json(model.model_dump_json(exclude_unset=True)) == model


def test_a_result_with_thousands_of_digits_is_dumped_in_full():
    instance = {"problem": "1|p_j=b_j t|Cmax", "start": 1, "jobs": [{"b": Fraction(1, 3**100)}] * 100}
    result = sched_cli.solve(instance)
    assert result.objective.denominator > 10**4300
    assert type(result).model_validate_json(result.model_dump_json()).objective == result.objective
    assert sched_cli.check(instance, result.model_dump()).valid


def test_an_interrupted_dynamic_program_still_gives_schedules():
    jobs = [{"agent": "AB"[k % 2], "p": 1 + k % 7, "d": 3 * k} for k in range(12)]
    interrupt.set()
    try:
        result = sched_cli.solve({"problem": "1|CO, s-batch|P(Lmax^A, sum C^B)", "setup": 2, "jobs": jobs})
    finally:
        interrupt.clear()
    assert (result.status, result.method) == (Status.FEASIBLE, "heuristic")
    assert result.front


def test_bounds_that_clash_in_pairs_name_a_pair():
    jobs = [{"agent": agent, "p": 2} for agent in "ABC"]
    message = sched_cli.solve({"problem": "1|Cmax^A<=2, Cmax^B<=2, Cmax^C<=2|-", "jobs": jobs}).message
    assert "with only Cmax^A bounded as well, the least bound on Cmax^B that can be met is 4, not 2" in message


def test_an_infeasible_bound_names_the_least_that_can_be_met():
    result = sched_cli.solve(PRESS, settings={"Q": -9})
    assert result.status is Status.INFEASIBLE
    assert "the least bound on Lmax^B that can be met is -5, not -9" in result.message


def test_deadlines_that_clash_name_a_job():
    jobs = [{"id": "early", "p": 3, "r": 0, "deadline": 4}, {"id": "urgent", "p": 2, "r": 1, "deadline": 3}]
    result = sched_cli.solve({"problem": "1|r_j, deadline_j|sum C", "jobs": jobs})
    assert result.status is Status.INFEASIBLE
    assert re.search("job (early|urgent) ends at", result.message)


def test_two_bounds_that_both_fail_are_both_named():
    jobs = [{"agent": "A", "p": 3}, {"agent": "B", "p": 2}]
    message = sched_cli.solve({"problem": "1|sum C^A<=1, sum C^B<=1|-", "jobs": jobs}).message
    assert re.search(r"sum C\^A .* is 3, not 1.*sum C\^B .* is 2, not 1", message)


@pytest.mark.parametrize("bound", range(-5, 22, 2))
def test_a_strict_answer_lies_on_the_front(bound):
    jobs = [
        {"agent": "AB"[k % 2], "p": p, "d": d} for k, (p, d) in enumerate([(4, 9), (3, 8), (5, 12), (2, 20), (6, 30)])
    ]
    instance = {"problem": "1|CO, Lmax^B<=Q|sum U^A", "jobs": jobs, "parameters": {"Q": bound}}
    front = [point.criteria for point in sched_cli.pareto(instance).front]
    result = sched_cli.solve(instance, strict=True)
    assert result.criteria in front
    assert result.objective == sched_cli.solve(instance).objective


def test_pareto_keeps_the_bounds_of_other_agents():
    clinics = INSTANCES / "three-clinics.yaml"
    result = sched_cli.pareto(clinics, ["B", "A"], problem="1|CO, Lmax^B<=0, Cmax^C<=80|sum C^A", pick="knee")
    assert result.problem == "1|CO, Cmax^C<=80|P(Lmax^B, sum C^A)"
    assert all(point.criteria["Cmax^C"] <= 80 for point in result.front)
    assert 1 <= result.picked <= result.count


@pytest.mark.parametrize(("agents", "words"), [(["A", "Z"], "choose among A and B"), (["A"], "two criteria")])
def test_pareto_refuses_agents_that_give_no_front(agents, words):
    with pytest.raises(InputError, match=words):
        sched_cli.pareto(PRESS, agents)


def test_an_unsupported_problem_names_the_nearest_that_is_supported(monkeypatch):
    from sched_cli.runner import refusal, solving

    only_subsets = [solving.registry.named("subsets")]
    for module in refusal, solving:
        monkeypatch.setattr(module, "registry", only_subsets)
    with pytest.raises(UnsupportedError, match=r"preemption is not supported.* is 1\|r_j\|sum C$"):
        sched_cli.solve({"problem": "1|r_j, pmtn|sum C", "jobs": [{"p": 3, "r": 0}, {"p": 1, "r": 1}]})


def test_a_root_as_a_coefficient_is_not_cut_to_a_whole_number():
    jobs = [{"agent": "A", "p": 4}, {"agent": "B", "p": 3}]
    result = sched_cli.solve({"problem": "1|CO|2^0.5 sum C^A + sum C^B", "jobs": jobs})
    assert result.objective == pytest.approx(4 * 2**0.5 + 7)
    assert type(result.objective) is Fraction
