import json

import pytest
from click.testing import CliRunner

from sched_cli.cli.main import schedsolve
from sched_cli.generator import Generator, Recipe
from sched_cli.notation import parse
from sched_cli.solvers.registry import registry
from sched_cli.theory.needs import instance_needs, job_needs
from sched_cli.theory.words import meaning
from tests.command import INSTANCES
from tests.notation.random_problems import random_problems


def invoke(*arguments, **keys):
    return CliRunner().invoke(schedsolve, list(map(str, arguments)), **keys)


def explained(*arguments, **keys):
    return json.loads(invoke("explain", *arguments, "--format", "json", **keys).stdout)


def test_json_has_the_canonical_string_the_verdict_and_every_solver():
    answer = explained(r"$1|CO, L_{\max}^B \le Q|\sum C_j^A$")
    assert answer["problem"] == "1|CO, Lmax^B<=Q|sum C^A"
    assert (answer["complexity"], answer["method"]) == ("polynomial", "polynomial")
    assert answer["source"].startswith("Agnetis et al. (2014)")
    assert sorted([answer["solver"], *answer["also_fit"], *answer["do_not_fit"]]) == sorted(s.name for s in registry)


@pytest.mark.parametrize("name", ["ingot-soaking", "shared-press", "oven-front", "joinery"])
def test_the_solver_is_the_one_that_solve_runs(name):
    path = INSTANCES / f"{name}.yaml"
    solved = json.loads(invoke("solve", path, "--format", "json").stdout)
    answer = explained(path)
    assert solved["solver"] in (answer["solver"], *answer["also_fit"])
    assert solved["solver"] == answer["solver"] or answer["method"] == "exponential"


@pytest.mark.parametrize(
    ("problem", "complexity", "phrase"),
    [("Qm||Cmax", "np-hard", "a fixed number"), ("Q||Cmax", "strongly-np-hard", "part of the input")],
)
def test_a_fixed_number_of_machines_is_told_from_one_in_the_input(problem, complexity, phrase):
    answer = explained(problem)
    assert (answer["problem"], answer["complexity"]) == (problem, complexity)
    assert phrase in answer["meaning"][0]


def test_a_result_for_a_fixed_number_of_machines_answers_the_same_problem_without_it(tmp_path):
    instance, result = tmp_path / "a.yaml", tmp_path / "result.json"
    instance.write_text("problem: P||sum C\nmachines: 2\njobs: [{p: 3}, {p: 5}, {p: 4}]\n")
    solved = json.loads(invoke("solve", instance, "--format", "json").stdout)
    result.write_text(json.dumps(solved | {"problem": "Pm||sum C", "objective": 14}))
    outcome = invoke("check", instance, result)
    assert (solved["objective"], outcome.exit_code) == (15, 1), "the false objective must be judged"


def test_a_files_data_can_be_easier_than_its_string():
    answer = explained(
        "-", input='{"problem": "1|r_j|Lmax", "jobs": [{"p": 2, "r": 1, "d": 3}, {"p": 1, "r": 1, "d": 2}]}'
    )
    assert (answer["complexity"], answer["method"]) == ("strongly-np-hard", "polynomial")


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("1|CO, s-batch|P(fmax^A, fmax^B)", "given by their points"),
        ("1|CO|a sum U^A + b sum U^B + c Cmax^C", "equal coefficients"),
    ],
)
def test_an_open_problem_says_why_its_solver_can_be_polynomial(problem, reason):
    answer = explained(problem)
    assert answer["complexity"] == "open"
    assert reason in answer["evidence"][0]["note"]


def test_a_file_that_lacks_data_is_explained_and_then_refused(tmp_path):
    (tmp_path / "a.yaml").write_text("problem: 1||sum wC\njobs: [{p: 1}]\n")
    outcome = invoke("explain", tmp_path / "a.yaml")
    assert outcome.exit_code == 2
    assert "Complexity: polynomial" in outcome.stdout
    assert "line 2" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["1|pmtm|Cmax"], "Did you mean 'pmtn'"),
        (["gone.yaml"], "no such file"),
        (["1||Cmax", "--set", "a=1"], "a file"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    outcome = invoke("explain", *arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_the_text_shows_the_chain_and_fits_the_width():
    assert "do not fit" not in invoke("explain", "1||sum C").stdout
    text = invoke("explain", "1|CO, r_j, Cmax^B<=Q|sum wF^A", "--verbose", env={"COLUMNS": "60"}).stdout
    assert max(map(len, text.splitlines())) <= 60
    for phrase in "Complexity: strongly NP-hard", "It contains 1|r_j|", "plays no part", "These do not fit":
        assert phrase in text


def test_a_string_without_valid_data_is_still_explained():
    answer = explained("1|p_j=-p_j-1|Cmax")
    assert (answer["complexity"], answer["solver"]) == ("unknown", None)


def test_words():
    assert meaning(parse("P2|IN, r_j^B, sum wU^B<=3|Lex(Cmax^A, sum T^B)")) == [
        "Each job runs on one of 2 identical machines.",
        "Agents A and B have nested job sets: each owns all the jobs of the next.",
        "A job of B cannot start before its release date.",
        "The total weight of B's jobs that are late must be at most 3.",
        "Minimise the time at which the last of A's jobs ends; among ties, the total tardiness of B's jobs.",
    ]


def test_the_data_that_is_listed_is_the_data_that_is_generated():
    for text in random_problems(200, seed=9):
        problem = parse(text)
        instance = Generator(problem, Recipe(6)).draw(0).instance
        keys = {key for job in instance.jobs for key in job.model_fields_set} - {"id"}
        listed = {need.key for need in job_needs(problem)}
        assert listed == keys or (listed < keys and problem.promises), text
        assert {need.key for need in instance_needs(problem)} <= instance.model_fields_set, text
        assert all(sentence.endswith(".") for sentence in meaning(problem))
